"""Writers of Abaqus files, from the documented layouts. Tensors are passed in fepost's order, with tensor shear."""

import struct
from itertools import product

import numpy as np

NAMES = ("11", "22", "33", "12", "13", "23")
UNIT = np.array([1.0, 1, 1, 0, 0, 0])
CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], dtype=float)
CUBE_POINTS = np.array([point[::-1] for point in product(0.5 + np.array([-0.5, 0.5]) / 3**0.5, repeat=3)])


def hooke(stress, modulus=2e5, poisson=0.3):
    return ((1 + poisson) * stress - poisson * stress[..., :3].sum(axis=-1, keepdims=True) * UNIT) / modulus


def linear_stress(points):
    """A field that an element's shape functions reproduce exactly."""
    gradient = np.array([[40, -20, 10, 30, -15, 5], [-25, 35, 20, -10, 45, 15], [15, 10, -30, 20, 5, -40]])
    return np.array([300.0, -120, 75, 60, -90, 25]) + points @ gradient


def in_abaqus_order(field, tensors):
    return np.asarray(tensors)[..., [0, 1, 2, 3, 5, 4]] * ([1] * 6 if field == "S" else [1, 1, 1, 2, 2, 2])


def columns(components=NAMES, **fields):
    """A report's columns, from tensors (rows, 6) and scalars (rows,) by Abaqus's names."""
    found = {}
    for field, values in fields.items():
        if np.ndim(values) == 1:
            found[field] = values
        else:
            named = zip(NAMES, in_abaqus_order(field, values).T, strict=True)
            found |= {f"{field}.{field}{name}": column for name, column in named if name in components}
    return found


def engineering(value):
    """Six digits, with an exponent that is a multiple of three."""
    if np.isnan(value):
        return "NoValue"
    if value == 0:
        return "0."
    power = int(f"{value:.5e}".split("e")[1])
    shift = power - power % 3
    return f"{value / 10.0**shift:.{5 - power % 3}f}" + (f"E{shift:+03d}" if shift else "")


def rpt_header(frame="Increment      1: Step Time =    1.000", step="Step-1", odb="C:/Temp/Job-1.odb", locations=None):
    locations = locations or ["Nodal values from source 1"]
    listed = "".join(f"Loc {number} : {text}\n" for number, text in enumerate(locations, 1))
    return (
        f"{'*' * 80}\nField Output Report, written Mon Jan 05 10:00:00 2026\n\nSource 1\n---------\n\n"
        f'   ODB: {odb}\n   Step: {step}\n   Frame: {frame}\n\n{listed}\nOutput sorted by column "Node Label".\n\n'
    )


def rpt_table(labels, values, region="PART-1-1.Region_1", footer=False):
    """`labels` maps "Node Label", "Element Label" or "Int Pt" to numbers. A column's name may end in @2 for Loc 2."""
    heads = [name.split() for name in labels]
    heads += [[name.partition("@")[0], f"@Loc {name.partition('@')[2] or 1}"] for name in values]
    lines = [f"Field Output reported at nodes for region: {region}", ""]
    lines += ["".join(f"{head[line]:>16}" for head in heads) for line in (0, 1)] + ["-" * (16 * len(heads) + 1)]
    cells = [*([str(label) for label in column] for column in labels.values())]
    cells += [[engineering(value) for value in column] for column in values.values()]
    lines += ["".join(f"{cell:>16}" for cell in row) for row in zip(*cells, strict=True)]
    if footer:
        extremes = "".join(f"{engineering(max(column)):>16}" for column in values.values())
        lines += ["", "", f"{'  Maximum':<16}{extremes}", f"{'At Node':>16}" + f"{1:>16}" * len(values)]
    return "\n".join(lines) + "\n\n\n"


def _frame_name(state):
    return f"Increment {state + 1:6d}: Step Time = {state + 1:8.3f}"


def _state_columns(state, stress, strain, temperature):
    fields = {"S": stress[state]}
    if strain is not None:
        fields |= {"EE": strain[state], "PE": 0 * strain[state]}
    return fields if temperature is None else {**fields, "NT11": temperature[state]}


def write_rpt(path, node_id, stress, strain=None, temperature=None):
    """A fixed-width nodal report of (states, nodes, ...) arrays, to six digits."""
    tables = (columns(**_state_columns(state, stress, strain, temperature)) for state in range(len(stress)))
    reports = (
        rpt_header(_frame_name(state)) + rpt_table({"Node Label": node_id}, table) for state, table in enumerate(tables)
    )
    path.write_text("".join(reports))
    return path


def csv_table(labels, values, frame=None, instance="PART-1-1", section_point=""):
    names = [name.replace(".", "-") for name in values]
    text = f"ODB Name,Step,Frame,Part Instance Name,{','.join(labels)},X,Y,Z,Section Name,Material Name,Section Point,"
    text += ",".join(f"{name:>13}" for name in names) + "\n"
    for row, keys in enumerate(zip(*labels.values(), strict=True)):
        text += f'C:/Temp/Job-1.odb,Step-1,{frame or _frame_name(0)},"{instance}",{",".join(map(str, keys))},'
        text += f' 0., 1., 2.,"solid < STEEL >","STEEL","{section_point}",'
        text += ",".join(f"{engineering(column[row]):>13}" for column in values.values()) + "\n"
    return text


def write_csv_rpt(path, node_id, stress, strain=None, temperature=None):
    """As `write_rpt`, in the CSV layout."""
    tables = (columns(**_state_columns(state, stress, strain, temperature)) for state in range(len(stress)))
    path.write_text("".join(csv_table({"Node Label": node_id}, t, _frame_name(i)) for i, t in enumerate(tables)))
    return path


def inp_part(name, points, cells, element="C3D8", node_id=None):
    """`cells` holds node labels."""
    labels = range(1, len(points) + 1) if node_id is None else node_id
    nodes = "".join(f"{n}, {', '.join(map(str, point))}\n" for n, point in zip(labels, points, strict=True))
    elements = "".join(f"{n}, {', '.join(map(str, cell))}\n" for n, cell in enumerate(cells, 1))
    return f"*Part, name={name}\n*Node\n{nodes}*Element, type={element}\n{elements}*End Part\n"


def write_inp(path, points=CUBE, cells=(range(1, 9),), element="C3D8", instances=("Part-1-1",)):
    placed = "".join(f"*Instance, name={name}, part=Part-1\n*End Instance\n" for name in instances)
    part = inp_part("Part-1", np.asarray(points).tolist(), cells, element)
    path.write_text(f"*Heading\n{part}*Assembly, name=Assembly\n{placed}*End Assembly\n")
    return path


def fil_model(node_id, points, cells=(), element="C3D8"):
    """Records are lists of a key and its attributes; `cells` holds node labels."""
    records = [[1921, "6.23-1", "05-Jan-2", "026", "10:00:00", len(cells), len(node_id), 1.0]]
    records += [[1900, number, element, *map(int, cell)] for number, cell in enumerate(cells, 1)]
    records += [[1901, int(label), *map(float, point)] for label, point in zip(node_id, points, strict=True)]
    return [*records, [1922, "A *title", *[""] * 9], [2001]]


def fil_increment(increment, procedure=1):
    return [2000, float(increment), float(increment), 0.0, 0.0, procedure, 1, increment, 0, 0.0, 0.0, 1.0, *[""] * 10]


def fil_point(label, point, location=0, section=0, direct=3, shear=3, **fields):
    """A point's header and tensors. Location 0 is an integration point, 1 a centroid, 2 and 4 nodes."""
    keys = {"S": 11, "E": 21, "PE": 22, "CE": 23, "EE": 25, "THE": 88, "LE": 89}
    records = [[1, int(label), point, section, location, "", direct, shear, 0, 0]]
    for field, tensor in fields.items():
        values = in_abaqus_order(field, tensor).tolist()
        records.append([keys[field], *values[:direct], *values[3 : 3 + shear], *([0.0, "no", 0.0] * (field == "PE"))])
    return records


def _ascii_item(item):
    if isinstance(item, str):
        return f"A{item:<8}"
    return f"I{len(str(item)):2d}{item}" if isinstance(item, int) else f"D{item:22.15E}".replace("E", "D")


def _binary_word(item):
    if isinstance(item, str):
        return item.ljust(8).encode()
    return struct.pack("<ii", item, -12345) if isinstance(item, int) else struct.pack("<d", item)


def write_records(path, records, binary=False):
    if binary:
        words = []
        for record in records:
            padding = [0] * (-(len(words) + 2) % 512 if record[0] == 2001 else 0)
            words += map(_binary_word, [len(record) + len(padding) + 1, *record, *padding])
        mark = struct.pack("<i", 4096)
        path.write_bytes(b"".join(mark + b"".join(words[at : at + 512]) + mark for at in range(0, len(words), 512)))
        return path
    text = ""
    for record in records:
        text += "*" + "".join(map(_ascii_item, [len(record) + 1, *record]))
        text += " " * (-len(text) % 80 + 80 if record[0] == 2001 else 0)
    path.write_text("".join(text[at : at + 80] + "\n" for at in range(0, len(text), 80)))
    return path


def write_fil(path, node_id, stress, strain=None, temperature=None, *, points=None, cells=(), binary=False):
    """A results file of (states, nodes, ...) arrays, averaged at the nodes."""
    records = fil_model(node_id, np.zeros((len(node_id), 3)) if points is None else points, cells)
    for state in range(len(stress)):
        records += [fil_increment(state + 1), [1911, 0, "", "C3D8"]]
        fields = _state_columns(state, stress, strain, None)
        for row, label in enumerate(node_id):
            records += fil_point(label, 0, 4, **{name: values[row] for name, values in fields.items()})
        if temperature is not None:
            records += [
                [1911, 1, ""],
                *([201, int(n), float(t)] for n, t in zip(node_id, temperature[state], strict=True)),
            ]
        records.append([2001])
    return write_records(path, records, binary)

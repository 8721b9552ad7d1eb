"""Databases of two bricks, one in turned axes, for the stand-in of odbAccess."""

import json

import numpy as np

from support.abaqus_files import CUBE, CUBE_POINTS, NAMES, UNIT, hooke, in_abaqus_order, linear_stress

INSTANCES = ("DISC-1", "叶片-1")


def repository(**items):
    return {"repository": list(items.items())}


def array(values):
    return {"array": np.asarray(values).tolist()}


def block(instance, field, values, position="INTEGRATION_POINT", quaternion=None, section=None):
    rows, tensor, nodal = len(values), np.ndim(values) == 2, position == "NODAL"
    return {
        "instance": {"name": instance},
        "position": {"constant": position},
        "sectionPoint": section,
        "componentLabels": [field + name for name in NAMES] if tensor else [],
        "elementLabels": None if nodal else array([7] * rows),
        "nodeLabels": array(range(1, rows + 1)) if nodal else None,
        "integrationPoints": None if nodal else array(range(1, rows + 1)),
        "data": array(in_abaqus_order(field, values) if tensor else np.array(values)[:, None]),
        "localCoordSystem": quaternion and array([quaternion] * rows),
    }


def instance(name, points):
    nodes = [{"label": n, "coordinates": array(point), "instanceName": name} for n, point in enumerate(points, 1)]
    elements = [{"label": 7, "type": "C3D8", "connectivity": list(range(1, 9)), "instanceName": name}]
    sets = {"nodeSets": repository(ROOT={"nodes": nodes[:4]}), "elementSets": repository(ALL={"elements": elements})}
    return {"name": name, "nodes": nodes, "elements": elements, **sets}


def turned(tensors):
    """In axes whose 1 is the global -y and whose 2 is the global x."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(tensors, -1, 0)
    return np.stack([yy, xx, zz, -xy, xz, -yz], axis=-1)


def frame(description, scale):
    stress, quarter_turn = scale * linear_stress(CUBE_POINTS), [0, 0, 0.5**0.5, 0.5**0.5]
    thermal = np.tile(1e-3 * UNIT, (8, 1))
    outputs = {
        name: [block(INSTANCES[0], name, values), block(INSTANCES[1], name, turned(values), quaternion=quarter_turn)]
        for name, values in {"S": stress, "LE": hooke(stress) + thermal, "THE": thermal}.items()
    }
    outputs["NT11"] = [block(name, "NT11", 500.0 + np.arange(8), "NODAL") for name in INSTANCES]
    fields = {name: {"bulkDataBlocks": blocks} for name, blocks in outputs.items()}
    return {"description": description, "fieldOutputs": repository(**fields)}


def database(path, frames=None, members=None):
    """`frames` and further `members` are by step."""
    instances = {name: instance(name, CUBE + 5 * number) for number, name in enumerate(INSTANCES)}
    tips = {"nodes": [one["nodes"][-1:] for one in instances.values()]}
    assembly = {"instances": repository(**instances), "nodeSets": repository(TIPS=tips), "elementSets": repository()}
    steps = frames or {
        "Spin": [frame("Increment      1: Step Time =    1.000", 1)],
        "Modes": [frame("Mode         1: Value =  1.20000E+06 Freq =   174.35     (cycles/time)", -0.5)],
    }
    steps = {name: {"name": name, "frames": own, **(members or {}).get(name, {})} for name, own in steps.items()}
    path.write_text(json.dumps({"rootAssembly": assembly, "steps": repository(**steps)}))
    return path

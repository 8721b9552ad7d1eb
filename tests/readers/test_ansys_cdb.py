"""Archives and Mechanical's input files."""

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.elements.midside import EDGES
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.ansys_cdb import AnsysCdb

NUMBERS = [11, 12, 13, 14, 15, 16, 17, 18, 99999999]
POINTS = [[x, y, z] for z in (0, -2.5) for x, y in ((0, 0), (-1, 0), (-1, -1), (0, -1))] + [[-0.5, -0.5, -4]]
CELLS = {"hexahedron": [list(range(8))], "pyramid": [[4, 5, 6, 7, 8]]}
LISTS = [NUMBERS[:8], NUMBERS[4:8] + NUMBERS[8:] * 4]


def rows(*lists):
    return "".join("".join(f"{number:8d}" for number in numbers) + "\n" for numbers in lists)


def node_row(number, point):
    return f"{number:8d}{0:8d}{0:8d}" + "".join(f"{value:20.13E}" for value in np.trim_zeros(point, "b")) + "\n"


NODES = "NBLOCK,6,SOLID,99999999,9\n(3i8,6e20.13)\n" + "".join(map(node_row, NUMBERS, POINTS)) + "N,R5.3,LOC,-1,\n"
SOLID = rows(*([3, 2, 1, 1, 0, 0, 0, 0, 8, 0, number, *nodes] for number, nodes in enumerate(LISTS, start=1)))
ELEMENTS = f"EBLOCK,19,SOLID,2,2\n(19i8)\n{SOLID}      -1\n"
ARCHIVE = f"/PREP7\n/TITLE,叶片 at 650 °C\n/UNITS,MPA\nET,2,185\n{NODES}{ELEMENTS}"
SETS = f"CMBLOCK,ROOT    ,NODE,3 ! a range\n(8i8)\n{rows([11, -13, 18])}CMBLOCK,TIP,ELEM,1\n(8i8)\n{rows([2])}FINISH\n"


@pytest.fixture
def read_text(tmp_path):
    def write_and_read(text, encoding="utf-8"):
        (tmp_path / "blade.cdb").write_bytes(text.encode(encoding, "replace"))
        return read(tmp_path / "blade.cdb")

    return write_and_read


def check(mesh):
    assert mesh.node_id.tolist() == NUMBERS
    np.testing.assert_array_equal(mesh.points, POINTS)
    assert {kind: cells.tolist() for kind, cells in mesh.cells.items()} == CELLS


class TestAnsysCdb(ReaderContract):
    reader = AnsysCdb

    def example(self, folder):
        (folder / "blade.cdb").write_text(ARCHIVE, "utf-8")
        return Example(folder / "blade.cdb", NUMBERS, points=POINTS, cells=CELLS, units="mm-MPa")


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        *((str, encoding) for encoding in ("utf-8-sig", "utf-16", "gbk", "cp1252")),
        (str.lower, "utf-8"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text.replace("\n", "  \n\n"), "utf-8"),
        (lambda text: "Mesh of the blade\n" + text, "utf-8"),
    ],
)
def test_files_as_people_save_them(read_text, change, encoding):
    mesh = read_text(change(ARCHIVE + SETS), encoding).mesh
    check(mesh)
    sets = {name: mesh.node_id[nodes].tolist() for name, nodes in mesh.sets.items()}
    assert sets == {"ROOT": [11, 12, 13, 18], "TIP": NUMBERS[4:], "material_3": NUMBERS}


@pytest.mark.parametrize(
    "types",
    [
        "*set,tid,2\net,tid,SOLID185\n",
        "tid=2 $ et,tid,185\n! was $ et,2,181\n",
        "ETBLOCK,1,1\n(2i9,19a9)\n 2 185 0\n-1\n",
    ],
)
def test_ways_to_define_a_type(read_text, types):
    check(read_text(types + NODES + ELEMENTS).mesh)


def test_compact_blocks_take_the_attributes_in_force(read_text):
    text = NODES + "et,1,185\net,2,200,6\n"
    for number, (kind, nodes) in enumerate([(1, LISTS[0]), (1, LISTS[1]), (2, NUMBERS[:4])], start=1):
        text += f"MAT,{number} $ TYPE,{kind}\neblock,9,COMPACT,,1\n(9i8)\n{rows([number, *nodes])}-1\n"
    solution = read_text(text)
    check(solution.mesh)
    assert solution.mesh.sets["material_2"].tolist() == [4, 5, 6, 7, 8]
    assert "1 MESH200" in solution.notes[0].message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SOLID,2,2", "SOLID,2,3", "line 17: the EBLOCK holds 2 elements, but declares 3"),
        ("99999999,9", "99999999,900000000000", "holds 9 nodes, but declares 900000000000"),
        ("ET,2,185", "ET,1,185", "type 2"),
        ("(19i8)", "(19i9)", "does not fit its format"),
        ("(19i8)", "(99999999i8)", "format"),
        ("      12       0", "      10       0", "uses node 12"),
        ("NODE,3", "NODE,4", "CMBLOCK holds 3"),
        ("/PREP7", "/wb,elem,start", "cut short"),
        (ELEMENTS, "", "no block of elements"),
    ],
)
def test_refusals(read_text, old, new, message):
    with pytest.raises(InputError, match=message):
        read_text((ARCHIVE + SETS).replace(old, new))


@pytest.mark.parametrize(
    ("name", "nodes", "elements", "units"),
    [
        ("HexBeam.cdb", 321, 40, None),
        ("Panel_Transient.dat", 1263 + 2, 160, "m-Pa"),  # two remote points, in a block of their own
        ("academic_rotor.cdb", 786, 524, None),
        ("all_solid_cells.cdb", 52, 4, None),
        ("engineering_data_ds.dat", 2720, 450, "m-Pa"),
        ("etblock.cdb", 4, 1, None),
        ("mixed_missing_midside.cdb", 584, 287, None),
        ("oamc_ds.dat", 4808, 645, "mm-MPa"),
        ("sector.cdb", 655, 105, None),
    ],
)
def test_real_files(solver_files, name, nodes, elements, units):
    solution = AnsysCdb().read(solver_files / "ansys_cdb" / name, None)
    mesh = solution.mesh
    assert (mesh.node_count, mesh.element_count, solution.units) == (nodes, elements, units)
    for kind in mesh.cells.keys() & EDGES.keys():
        cells = mesh.cells[kind]
        ends, middle = mesh.points[cells[:, EDGES[kind]]], mesh.points[cells[:, -len(EDGES[kind]) :]]
        off_centre = np.linalg.norm(middle - ends.mean(axis=2), axis=-1)
        assert (off_centre < 0.25 * np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1)).all()


def test_an_input_file_gives_the_mesh_of_its_result_file(solver_files):
    deck = read(solver_files / "ansys_cdb" / "engineering_data_ds.dat").mesh
    solved = read(solver_files / "ansys_rst" / "engineering_data.rst").mesh
    np.testing.assert_allclose(deck.points, solved.points, atol=1e-9)
    np.testing.assert_array_equal(deck.sets["_FIXEDSU"], solved.sets["_FIXEDSU"])
    order = np.argsort(solved.element_id["hexahedron20"])
    np.testing.assert_array_equal(deck.cells["hexahedron20"], solved.cells["hexahedron20"][order])

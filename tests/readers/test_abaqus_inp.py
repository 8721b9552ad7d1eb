import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.abaqus_common.elements import element_type
from fepost_plugins.readers.abaqus_inp import AbaqusInp
from support.abaqus_files import CUBE, inp_part, write_inp

TRIANGLE = "*Node\n1, 0, 0\n2, 1., 0\n3, , 1\n*Element, type=CPS3, elset=Face\n1, 1, 2, 3\n"


def deck(folder, text):
    (folder / "job.inp").write_text(text)
    return read(folder / "job.inp")


class TestDeck(ReaderContract):
    reader = AbaqusInp

    def example(self, folder):
        path = write_inp(folder / "job.inp", instances=("A", "B"))
        return Example(path, [*range(1, 9)] * 2, points=[*CUBE, *CUBE], cells={"hexahedron": [range(8), range(8, 16)]})


ASSEMBLY = (
    inp_part("Blade", CUBE.tolist(), [range(1, 9)]).replace("*End", "*Nset, nset=Root, generate\n1, 4\n*End")
    + inp_part("Pin", [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)], [(1, 2, 3, 4)], "C3D4")
    + """*Assembly, name=Assembly
*Instance, name="Blade, first", part=blade
10., 0., 0.
10., 0., 0., 10., 0., 1., 90.
*End Instance
*INSTANCE, NAME=Pin-1,
  PART=PIN
0, 0, 5
*END INSTANCE
*Node
1, 7., 7., 7.
*Element, type=SpringA, elset=Spring
1, Pin-1.2, 1
*Nset, nset=Ends, instance=Pin-1
4,
** a comment, 3, between data lines
1
*Nset, nset=Ends, instance="Blade, first"
Root
*Elset, elset=Body, instance=Pin-1
1
*Nset, nset=Nested
Ends, Pin-1.3, Nested
*Nset, nset=OfBody, elset=Body
*End Assembly
*Step
*Include, input=loads-that-are-not-needed.inp
"""
)


def test_instances_are_moved_then_turned_and_keep_their_own_nodes(tmp_path):
    mesh = deck(tmp_path, ASSEMBLY).mesh
    np.testing.assert_allclose(mesh.points[:8], CUBE[:, [1, 0, 2]] * [-1, 1, 1] + [10, 0, 0], atol=1e-14)
    np.testing.assert_allclose(mesh.points[8:], [(0, 0, 5), (2, 0, 5), (0, 2, 5), (0, 0, 7), (7, 7, 7)])
    assert mesh.cells["tetra"].tolist() == [[8, 9, 10, 11]] and mesh.cells["line"].tolist() == [[9, 12]]
    assert mesh.element_id["tetra"].tolist() == [1] and mesh.element_type["tetra"].tolist() == ["C3D4"]
    assert mesh.instances["Pin-1"].tolist() == [8, 9, 10, 11]


def test_sets(tmp_path):
    sets = {name: nodes.tolist() for name, nodes in deck(tmp_path, ASSEMBLY).mesh.sets.items()}
    assert sets["Blade, first.Root"] == [0, 1, 2, 3]
    assert sets["Ends"] == [0, 1, 2, 3, 8, 11] and sets["Nested"] == [0, 1, 2, 3, 8, 10, 11]
    assert sets["Body"] == sets["OfBody"] == [8, 9, 10, 11]


def test_included_files_stand_in_their_places(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh" / "nodes.txt").write_text("1, 0, 0\n2, 1, 0\n*Include, input=last.txt\n")
    (tmp_path / "mesh" / "last.txt").write_text("3, 0, 1\n")
    (tmp_path / "cells.txt").write_text("9, 1, 2, 3\n")
    mesh = deck(tmp_path, "*Node\n*Include, input=mesh\\nodes.txt\n*Element, type=CAX3, input=cells.txt\n").mesh
    assert mesh.cells["triangle"].tolist() == [[0, 1, 2]]
    assert [p.name for p in AbaqusInp().companions(tmp_path / "job.inp")] == ["nodes.txt", "last.txt", "cells.txt"]


def test_an_element_runs_over_lines(tmp_path):
    nodes = "".join(f"{label}, {label}, 0, 0\n" for label in range(1, 21))
    lines = f"1, {', '.join(map(str, range(1, 16)))},\n16, 17, 18, 19, 20\n"
    mesh = deck(tmp_path, f"*Node\n{nodes}*Element, type=C3D20RH\n{lines}").mesh
    assert mesh.cells["hexahedron20"].tolist() == [list(range(20))]


def test_local_and_cylindrical_coordinates(tmp_path):
    text = (
        "*System\n1, 1, 1, 1, 2, 1\n1, 1, 2\n*Node\n1, 2, 3, 4\n*System\n5, 0, 0\n*Node, system=C\n2, 2, 90, 1\n"
        "*System\n*Node\n3, 1, 2, 3\n*Element, type=S3R\n1, 1, 2, 3\n"
    )
    np.testing.assert_allclose(deck(tmp_path, text).mesh.points, [(5, 3, 4), (5, 2, 1), (1, 2, 3)], atol=1e-14)


def test_an_orientation_is_warned_of(tmp_path):
    (note,) = deck(tmp_path, TRIANGLE + "*Orientation, name=Grain\n1, 0, 0, 0, 1, 0\n").notes
    assert note.warning and "local axes" in note.message


def test_a_wide_generated_set_takes_only_the_nodes_that_exist(tmp_path):
    mesh = deck(tmp_path, TRIANGLE + "*Nset, nset=Odd, generate\n1, 999999999, 2\n").mesh
    assert mesh.sets["Odd"].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("*Nset, nset=A, generate\n1, 1000000000000\n", "line 8: '1000000000000'"),
        ("*Include, input=job.inp\n", "loop"),
        ("*Include, input=gone.inp\n", "gone.inp"),
        ("*Ngen\n1, 3\n", "NGEN"),
        ("*Node\n4, <length>, 0\n", "line 8: '<length>'"),
        ("*Node\n3, 5, 5\n", "node 3 is defined twice"),
        ("*Element, type=CPS3\n2, 1, 2, 9\n", "node 9"),
        ("*Element, type=CPS3\n2, 1, 2\n3, 1, 2, 3, 1\n", "element 2 does not have the 3 nodes"),
        ("*Nset, nset=A\nB\n", "'B'"),
        ("*Node\n31, 5, 5\n*Element, type=CPS3\n2, 1, 2, 3", "cut short"),
    ],
)
def test_refusals(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        deck(tmp_path, TRIANGLE + more)


def test_element_names():
    kinds = {
        "tetra10": "C3D10 C3D10M C3D10HS C3D10MT DC3D10",
        "hexahedron": "C3D8R C3D8I C3D8RT SC8R",
        "wedge15": "C3D15H",
        "quad": "CPS4R CPE4H CPEG4 CAX4RT CGAX4 S4 S4R5 M3D4R R3D4",
        "quad8": "CAX8R CPS8 S8R5",
        "triangle6": "CPE6M STRI65",
        "line3": "B32 T3D3",
    }
    for kind, names in kinds.items():
        assert [element_type(name).kind for name in names.split()] == [kind] * len(names.split())
    assert element_type("C3D15V") is None and element_type("SPRINGA") is None


@pytest.mark.parametrize("name", ["adapy_box", "bfe_ibeam", "bfe_tet", "juliafem_beam"])
def test_real_decks_give_every_node_and_element(solver_files, name):
    path = solver_files / "abaqus_inp" / f"{name}.inp"
    counts, keyword = {"*NODE": 0, "*ELEMENT": 0}, ""
    for line in path.read_text().upper().splitlines():
        if line.startswith("*"):
            keyword = keyword if line.startswith("**") else line.split(",")[0].strip()
        elif keyword in counts and line.strip() and not line.strip().endswith(","):
            counts[keyword] += 1
    mesh = read(path).mesh
    assert [mesh.node_count, mesh.element_count] == list(counts.values())


def test_unknown_elements_are_left_out_and_counted_unless_there_are_no_others(tmp_path):
    unknown = "*Element, type=U1\n2, 1, 2, 3, 1\n"
    (note,) = deck(tmp_path, TRIANGLE + unknown).notes
    assert note.code == "left_out" and note.message.startswith("1 elements") and "U1" in note.message
    with pytest.raises(InputError, match="U1 of 4 nodes"):
        deck(tmp_path, TRIANGLE.partition("*Element")[0] + unknown)

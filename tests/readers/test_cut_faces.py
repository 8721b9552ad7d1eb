"""The faces at which a model was cut, where its file or deck says so."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fepost
from support.abaqus_files import CUBE, inp_part, write_inp
from support.odb_databases import INSTANCES, database, frame
from support.odb_scripts import run_script

SOLVED = Path(__file__).parent / "solved"
X0 = np.flatnonzero(CUBE[:, 0] == CUBE[:, 0].min())
LISTED = ",".join(map(str, X0 + 1))


def cuts(solution):
    return {name: nodes.tolist() for name, nodes in solution.mesh.sets.items() if name.startswith("cut_faces")}


def on_plane(mesh, degrees):
    angle = np.degrees(np.arctan2(mesh.points[:, 1], mesh.points[:, 0]))
    return np.flatnonzero(np.abs(angle - degrees) < 1e-2).tolist()


@pytest.mark.parametrize("name", ["sector.inp", "sector.frd.gz"])
def test_the_faces_of_a_cyclic_tie_are_cuts_and_a_clamped_one_is_not(name):
    solution = fepost.read(SOLVED / name)
    expected = {
        "cut_faces_cyclic_low": on_plane(solution.mesh, 0),
        "cut_faces_cyclic_high": on_plane(solution.mesh, 45),
    }
    assert cuts(solution) == expected and not cuts(fepost.read(SOLVED / "ring.frd.gz"))


def test_a_deck_of_another_mesh_gives_no_cuts(tmp_path):
    shutil.copy(SOLVED / "sector.frd.gz", tmp_path)
    (tmp_path / "sector.inp").write_text((SOLVED / "sector.inp").read_text().replace("\n1,20.0", "\n1,19.0"))
    assert not cuts(fepost.read(tmp_path / "sector.frd.gz"))


def test_a_tie_of_element_faces_has_their_midside_nodes(tmp_path):
    deck = (SOLVED / "sector.inp").read_text().replace("TYPE=NODE\nLOW", "TYPE=ELEMENT\n1,S3\n2,S3")
    deck = deck.replace("*SURFACE,NAME=HIGH,TYPE=NODE\nHIGH", "*ELSET,ELSET=E,GENERATE\n3,4\n*SURFACE,NAME=HIGH\nE,S5")
    (tmp_path / "a.inp").write_text(deck)
    assert cuts(fepost.read(tmp_path / "a.inp")) == cuts(fepost.read(SOLVED / "sector.inp"))
    (tmp_path / "a.inp").write_text(deck.replace(",CYCLIC SYMMETRY\n", "\n"))
    assert not cuts(fepost.read(tmp_path / "a.inp"))


@pytest.mark.parametrize(
    ("name", "condition", "is_cut"),
    [
        ("Side", "XSYMM", True),
        ("XSym", "1, 1", True),
        ("Side", "1, 1", False),  # may be a frictionless support
        ("Side", "ENCASTRE", False),
        ("XSym", "1, 3", False),
        ("XSym", "2, 2", False),
        ("XSym", "1, 1, 0.1", False),
    ],
)
def test_only_a_stated_plane_of_symmetry_is_a_cut(tmp_path, name, condition, is_cut):
    write_inp(path := tmp_path / "a.inp", instances=("A-1", "B-1"))
    deck = path.read_text().replace("*End Assembly", f"*Nset, nset={name}, instance=B-1\n{LISTED}\n*End Assembly")
    path.write_text(f"{deck}*Boundary\n{name}, {condition}\n")
    assert cuts(fepost.read(path)) == ({f"cut_faces_symmetry_{name.lower()}": (8 + X0).tolist()} if is_cut else {})


def test_an_export_takes_the_cuts_of_the_deck_beside_it(tmp_path):
    run_script(database(tmp_path / "job.odb"))
    placed = f"*Instance, name={INSTANCES[1]}, part=P\n5, 5, 5\n*End Instance\n"
    assembly = f"*Assembly, name=A\n{placed}*Nset, nset=Mid, instance={INSTANCES[1]}\n{LISTED}\n*End Assembly\n"
    deck = f"{inp_part('P', CUBE.tolist(), [range(1, 9)])}{assembly}*Boundary\nMid, XSYMM\n"
    (tmp_path / "job.inp").write_text(deck, "utf-8")
    assert cuts(fepost.read(tmp_path / "job.fepost.npz")) == {"cut_faces_symmetry_mid": (8 + X0).tolist()}


def test_an_export_of_some_elements_is_cut_where_they_meet_the_rest(tmp_path):
    path = database(tmp_path / "job.odb", {"Spin": [frame("Increment      1: Step Time =    1.000", 1)]})
    content = json.loads(path.read_text())
    disc = dict(content["rootAssembly"]["instances"]["repository"])[INSTANCES[0]]
    disc["nodes"] += [disc["nodes"][0] | {"label": label} for label in range(9, 13)]
    disc["elements"].append(disc["elements"][0] | {"label": 8, "connectivity": list(range(5, 13))})
    path.write_text(json.dumps(content))
    run_script(path, "--sets", f"{INSTANCES[0]}.ALL")
    assert cuts(fepost.read(tmp_path / "job.fepost.npz")) == {"cut_faces_export_disc-1": [4, 5, 6, 7]}


@pytest.mark.parametrize("name", ["cyc12.rst", "file_cyclic.rst"])
def test_the_edges_of_an_ansys_sector_are_cuts(solver_files, name):
    solution = fepost.read(solver_files / "ansys_rst" / name)
    low, high = (cuts(solution).pop(f"cut_faces_cyclic_m01{edge}") for edge in "lh")
    # One is the other turned about the axis, so their nodes are at the same distances from the origin.
    distances = [np.sort(np.linalg.norm(solution.mesh.points[nodes], axis=1)) for nodes in (low, high)]
    np.testing.assert_allclose(*distances, rtol=1e-4)
    assert len(low) > 7 and not set(low) & set(high) and len(cuts(solution)) == 2


@pytest.mark.parametrize(
    ("name", "commands", "is_cut"),
    [
        ("SYM_X", "".join(f"D,{node:8d},UX  ,  0.00000000    ,  0.00000000\n" for node in X0 + 1), True),
        ("SYM_X", "cmsel,s,sym_x\nd,all,ux,0\nnsel,all\n", True),
        ("SYM_X", "d,sym_x,all\n", False),
        ("SYM_X", "d,sym_x,ux,0.1\n", False),
        ("SYM_X", "", False),
        ("_FRICSUX", "d,_fricsux,ux\n", False),
    ],
    ids=range(6),
)
def test_an_archive_needs_both_the_name_and_the_constraint(tmp_path, name, commands, is_cut):
    def row(*numbers):
        return "".join(f"{number:8d}" for number in numbers)

    nodes = "".join(row(n, 0, 0) + "".join(f"{x:20.13E}" for x in point) + "\n" for n, point in enumerate(CUBE, 1))
    text = f"/PREP7\nET,1,185\nNBLOCK,6,SOLID,8,8\n(3i8,6e20.13)\n{nodes}N,R5.3,LOC,-1,\nEBLOCK,19,SOLID,1,1\n(19i8)\n"
    text += f"{row(1, 1, 1, 1, 0, 0, 0, 0, 8, 0, 1, *range(1, 9))}\n      -1\n"
    (tmp_path / "a.cdb").write_text(f"{text}CMBLOCK,{name},NODE,4\n(8i8)\n{row(*X0 + 1)}\n{commands}")
    assert cuts(fepost.read(tmp_path / "a.cdb")) == ({"cut_faces_symmetry_sym_x": X0.tolist()} if is_cut else {})

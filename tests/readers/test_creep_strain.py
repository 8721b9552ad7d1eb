"""Creep strain apart from plastic strain, and which states take time."""

import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

import fepost
from support.abaqus_files import (
    CUBE,
    columns,
    fil_increment,
    fil_model,
    fil_point,
    hooke,
    rpt_header,
    rpt_table,
    write_records,
)
from support.ansys_rst_writer import Element, ResultSet, write_rst
from support.odb_databases import INSTANCES, block, database, frame
from support.odb_scripts import run_script
from support.text_writers import listing

SOLVED = Path(__file__).parent / "solved"
NODES = range(1, 9)
ENGINEERING = np.array([1, 1, 1, 2, 2, 2])
# A stretch of 0.1 %, its reversal by half, and then a shear whose equivalent is 0.2 %.
STRETCH, SHEAR = np.array([1, -0.5, -0.5, 0, 0, 0]), np.array([0, 0, 0, 0, np.sqrt(3) / 2, 0])
CREEP = np.repeat(1e-3 * np.array([0 * STRETCH, STRETCH, STRETCH / 2, STRETCH / 2 + 2 * SHEAR])[:, None], 8, axis=1)
ACCUMULATED = np.repeat([[0], [1e-3], [1.5e-3], [3.5e-3]], 8, axis=1)
STRESS = np.tile([300.0, 20, -30, 40, 5, -6], (4, 8, 1))
PLASTIC = np.tile(4e-3 * STRETCH, (4, 8, 1))


def check(solution, plastic=PLASTIC):
    np.testing.assert_allclose(solution.creep_strain, ACCUMULATED, rtol=1e-4)
    np.testing.assert_allclose(solution.strain, hooke(STRESS) + plastic + CREEP, atol=2e-7)
    assert solution.plastic


def test_calculix_creep_follows_nortons_law_and_static_steps_take_no_time():
    solution = fepost.read(SOLVED / "creep.frd.gz")
    first, second = 1e-11 * 200**3, 1e-11 * 400**3
    expected = np.cumsum([0, 5 * first, 5 * first, 0, 5 * second, 5 * second])
    np.testing.assert_allclose(solution.creep_strain, np.repeat(expected[:, None], 8, axis=1), rtol=1e-3)
    np.testing.assert_allclose(solution.strain[:, 0, 0], solution.stress[:, 0, 0] / 2e5 + expected, rtol=1e-3)
    assert [state.takes_time for state in solution.states] == [False, True, True] * 2 and solution.plastic


def test_what_calculix_yields_in_static_steps_is_not_creep():
    solution = fepost.read(SOLVED / "creep_and_yield.frd.gz")
    inelastic = solution.strain[:, 0, 0] - solution.stress[:, 0, 0] / 2e5
    assert inelastic[3] == pytest.approx((300 - 100) / 1e4, rel=1e-3) and inelastic[5] > inelastic[3] + 5e-5
    np.testing.assert_allclose(solution.creep_strain[:, 0], [0] * 4 + [*(inelastic[4:] - inelastic[3])], atol=1e-6)


def test_without_its_deck_calculix_does_not_tell_creep(tmp_path):
    solution = fepost.read(shutil.copy(SOLVED / "creep.frd.gz", tmp_path))
    assert solution.creep_strain is None and solution.plastic
    assert {state.takes_time for state in solution.states} == {None}


def rst(path, creep, **settings):
    def strains(tensors):
        return np.pad(tensors * ENGINEERING, ((0, 0), (0, 1)))

    parts = [{"stress": STRESS[0], "elastic": strains(hooke(STRESS[0])), "plastic": strains(PLASTIC[0])}] * 4
    sets = [ResultSet([part | {"creep": strains(own)}]) for part, own in zip(parts, creep, strict=True)]
    return fepost.read(write_rst(path / "file.rst", CUBE, [Element(185, list(NODES))], sets, **settings))


def test_ansys_creep_is_summed_along_its_path(tmp_path):
    solution = rst(tmp_path, CREEP)
    check(solution)
    assert {state.takes_time for state in solution.states} == {None}


@pytest.mark.parametrize(
    ("settings", "takes_time"), [({}, False), ({"times": [1, 60, 3600, 3660]}, None), ({"header": {8: 4}}, True)]
)
def test_ansys_times_that_are_step_numbers_only_count(tmp_path, settings, takes_time):
    solution = rst(tmp_path, 0 * CREEP, **settings)
    assert solution.creep_strain is None and {state.takes_time for state in solution.states} == {takes_time}


def test_a_listing_gives_creep_beside_the_total_strain(tmp_path):
    total = hooke(STRESS) + PLASTIC + CREEP
    (tmp_path / "a.lis").write_text(listing(NODES, S=STRESS, EPTO=total, EPCR=CREEP))
    check(fepost.read(tmp_path / "a.lis"))


def report(path, **fields):
    headers = (rpt_header(f"Increment {state:6d}: Step Time = {state:8.3f}") for state in range(4))
    tables = (rpt_table({"Node Label": NODES}, columns(**{k: v[n] for k, v in fields.items()})) for n in range(4))
    path.write_text("".join(header + table for header, table in zip(headers, tables, strict=True)))
    return fepost.read(path)


@pytest.mark.parametrize("more", [{}, {"CEEQ": ACCUMULATED}])
def test_abaqus_creep_alone_makes_a_solution_nonlinear(tmp_path, more):
    check(report(tmp_path / "a.rpt", S=STRESS, EE=hooke(STRESS), PE=0 * PLASTIC, CE=CREEP, **more), plastic=0)


def test_a_strain_that_lacks_its_creep_raises_a_doubt(tmp_path):
    solution = report(tmp_path / "a.rpt", S=STRESS, EE=hooke(STRESS), PE=PLASTIC, CEEQ=ACCUMULATED)
    assert [note.code for note in solution.notes if note.doubt] == ["doubtful_strain"]


def test_a_results_file_tells_static_steps_from_creep_steps(tmp_path):
    records = fil_model(NODES, CUBE, [NODES])
    for state, procedure in enumerate((1, 22, 22, 22)):
        records.append(fil_increment(state + 1, procedure))
        for node in NODES:
            records += fil_point(
                node, 0, 4, S=STRESS[0, 0], EE=hooke(STRESS[0, 0]), PE=PLASTIC[0, 0], CE=CREEP[state, 0]
            )
        records.append([2001])
    write_records(tmp_path / "a.fil", records)
    check(solution := fepost.read(tmp_path / "a.fil"))
    assert [state.takes_time for state in solution.states] == [False, True, True, True]


@pytest.mark.parametrize(("name", "values"), [("CE", CREEP), ("CEEQ", ACCUMULATED)])
def test_an_export_has_creep_in_every_frame_at_its_total_time(tmp_path, name, values):
    frames = [frame(f"Increment      1: Step Time =    {time}", 4 - n) for n, time in enumerate((1, 10, 20, 30))]
    for one, own in zip(frames, values, strict=True):
        one["fieldOutputs"]["repository"].append((name, {"bulkDataBlocks": [block(INSTANCES[0], name, own)]}))
    steps = {"Spin": {"procedure": "*STATIC", "totalTime": 0.0}, "Hold": {"procedure": "*VISCO", "totalTime": 1.0}}
    run_script(database(tmp_path / "job.odb", {"Spin": frames[:1], "Hold": frames[1:]}, steps))
    solution = fepost.read(tmp_path / "job.fepost.npz")
    np.testing.assert_allclose(solution.creep_strain, np.hstack([ACCUMULATED, 0 * ACCUMULATED]), rtol=1e-4)
    assert [(s.time, s.takes_time) for s in solution.states] == [(1, False), (11, True), (21, True), (31, True)]


def test_a_table_and_a_vtu_series_may_give_the_equivalent(tmp_path):
    rows = "".join(f"1,{state},1,2,3,4,5,6,{100 * value}\n" for state, value in enumerate(ACCUMULATED[:, 0]))
    (tmp_path / "a.csv").write_text(f"node,state,sxx,syy,szz,sxy,syz,sxz,CEEQ (%)\n{rows}")
    np.testing.assert_allclose(fepost.read(tmp_path / "a.csv").creep_strain, ACCUMULATED[:, :1])
    for state, values in enumerate(ACCUMULATED):
        grid = meshio.Mesh(CUBE * 1.0, [("hexahedron", [range(8)])], {"stress": STRESS[0], "creep_strain": values})
        grid.write(tmp_path / f"{state}.vtu")
    np.testing.assert_allclose(fepost.read(tmp_path / "*.vtu").creep_strain, ACCUMULATED)

"""Harmonic responses and travelling waves, from each reader that can meet one."""

import gzip
import json
import zipfile
from pathlib import Path

import meshio
import numpy as np
import pytest

import fepost
from fepost.errors import InputError
from fepost.formats.solution_file import write_solution
from fepost.toolkit import von_mises
from support.abaqus_files import CUBE, CUBE_POINTS, columns, hooke, linear_stress, rpt_header, rpt_table
from support.ansys_rst_writer import Element, ResultSet, write_rst
from support.frd_writer import block_header, brick_mesh, rows
from support.jobs import doubts, job_for
from support.odb_databases import INSTANCES, database, frame
from support.odb_scripts import run_script
from support.text_writers import prnsol
from support.vibrating import BASQUIN

SOLVED = Path(__file__).parent / "solved"
A, B, C = np.random.default_rng(0).uniform(-99, 99, (3, 8, 6)).round(2)
MODE = "Mode         1: Value =  1.20000E+06 Freq =   174.35     (cycles/time)"
BRICK = Element(185, list(range(1, 9)))


def at_phases(solution, state, phases):
    real, imaginary = solution.stress[state], solution.stress_imaginary[state]
    return np.multiply.outer(np.cos(phases), real) - np.multiply.outer(np.sin(phases), imaginary)


def peak(solution, state):
    return np.nanmax(von_mises(at_phases(solution, state, np.radians(np.arange(0, 180, 0.25)))))


def warned(solution):
    return [note.code for note in solution.notes if note.warning]


@pytest.mark.parametrize(("diameter", "modes"), [(0, [1]), (1, [2, 3]), (2, [4, 5])])
def test_a_sector_holds_the_loops_of_the_whole_ring(diameter, modes):
    sector, ring = (fepost.read(SOLVED / f"{name}.frd.gz") for name in ("sector", "ring"))
    state = sector.states[1 + diameter]
    assert (state.nodal_diameter, state.is_mode, state.is_complex) == (diameter, True, True)
    assert state.frequency == pytest.approx(ring.states[modes[0]].frequency, rel=1e-6)
    # Modes have unit mass: the wave in one of 8 sectors, and each of the ring's in all of them.
    pair = ring.stress[modes] * np.sqrt(8 / len(modes))
    phases = np.radians(np.arange(0, 180, 0.25))
    turning = pair if not diameter else np.tensordot(np.stack([np.cos(phases), np.sin(phases)], axis=1), pair, 1)
    # On a cut the ring averages the values of two sectors, which lowers a peak there.
    assert 0.9999 < peak(sector, 1 + diameter) / von_mises(turning).max() < 1.015
    # Elsewhere each part is a mixture of the ring's modes, in the same axes and of the same size.
    inner = np.setdiff1d(np.arange(sector.mesh.node_count), np.concatenate(list(sector.mesh.sets.values())))
    basis = pair[:, inner].reshape(len(modes), -1).T
    parts = np.stack([sector.stress[1 + diameter, inner].ravel(), sector.stress_imaginary[1 + diameter, inner].ravel()])
    weights = np.linalg.lstsq(basis, parts.T, rcond=None)[0]
    np.testing.assert_allclose(basis @ weights, parts.T, atol=1e-4 * np.abs(parts).max())
    np.testing.assert_allclose(weights @ weights.T, np.eye(len(modes)), atol=1e-4)
    assert not sector.states[0].is_complex and not sector.stress_imaginary[0].any()


def test_a_calculix_resonance(solver_cases):
    solution = fepost.read(solver_cases / "harmonic.frd")
    assert [(state.is_mode, state.is_complex) for state in solution.states] == [(True, False)] * 3 + [(False, True)] * 3
    assert solution.states[4].frequency == pytest.approx(911.3, abs=0.05)
    assert peak(solution, 4) == pytest.approx(365.6, abs=0.05) and not warned(solution)


def test_calculix_cyclic_modes(solver_cases):
    solution = fepost.read(solver_cases / "cyclic_modal.frd")
    assert [state.nodal_diameter for state in solution.states] == [0, 1, 2, 3, 4]
    assert peak(solution, 0) == pytest.approx(236_300, rel=5e-4) and not warned(solution)


def test_calculix_writes_the_temperature_with_each_part_of_a_response(tmp_path):
    ids = np.arange(1, 9)

    def read(again):
        blocks = [("NDTEMP", np.full((8, 1), 650)), ("STRESS", A), ("NDTEMP", np.full((8, 1), again)), ("STRESSI", B)]
        text = "".join(block_header(name, 1, *values.shape) + rows(values, ids) for name, values in blocks)
        (tmp_path / "job.frd").write_text(f"    1C\n{brick_mesh(ids, CUBE, [ids])}{text} 9999\n")
        return fepost.read(tmp_path / "job.frd")

    np.testing.assert_allclose(read(650).stress_imaginary, [B])
    assert (read(650).temperature == 650).all()
    with pytest.raises(InputError, match="two results for the same nodes"):
        read(20)


def test_a_calculix_mode_without_its_imaginary_part_is_refused(tmp_path):
    text = gzip.decompress((SOLVED / "sector.frd.gz").read_bytes()).replace(b"STRESSI", b"OTHER  ")
    (tmp_path / "job.frd").write_bytes(text)
    with pytest.raises(InputError, match="has no STRESSI"):
        fepost.read(tmp_path / "job.frd")


@pytest.mark.parametrize(("written", "codes"), [(1, ["partial_amplitude"]), (8, [])])
def test_a_forced_response_of_only_some_sectors_raises_a_doubt(tmp_path, written, codes):
    deck = (SOLVED / "sector.inp").read_text().replace("*FREQUENCY", "*STEADY STATE DYNAMICS")
    (tmp_path / "job.inp").write_text(deck.replace("NGRAPH=1", f"NGRAPH={written}"))
    (tmp_path / "job.frd.gz").write_bytes((SOLVED / "sector.frd.gz").read_bytes())
    assert warned(fepost.read(tmp_path / "job.frd.gz")) == codes


def test_an_ansys_harmonic_response(solver_cases):
    solution = fepost.read(solver_cases / "harmonic.rst", units="mm-MPa")
    (state,) = solution.states
    assert (state.frequency, state.is_complex, state.is_mode, state.time) == (343478.2, True, False, None)
    printed = [-1894.3998, -99533.195, -216.08464, -15840.797, 548.12167, -3538.7245]
    np.testing.assert_allclose(solution.stress[0, solution.node_id == 1323][0], printed, rtol=1e-6)
    assert np.array_equal(np.isnan(solution.stress), np.isnan(solution.stress_imaginary))
    assert np.nanmax(np.abs(solution.stress_imaginary)) > 0


@pytest.mark.parametrize(("number", "diameter", "share"), [(7, 1, 0.48), (11, 1, 0.81)])
def test_an_ansys_cyclic_mode_keeps_its_number_and_gains_the_worst_sector(solver_cases, number, diameter, share):
    solution = fepost.read(solver_cases / "cyclic_modal.rst")
    assert solution.state_count == 48 and solution.states[number - 1].nodal_diameter == diameter
    sectors = von_mises(at_phases(solution, number - 1, 2 * np.pi * diameter * np.arange(15) / 15))
    assert np.nanmax(sectors[0]) / np.nanmax(sectors) == pytest.approx(share, abs=0.006)
    assert peak(solution, number) == pytest.approx(peak(solution, number - 1))


def test_modes_of_no_nodal_diameter_and_of_half_the_sectors_are_real(solver_files):
    solution = fepost.read(solver_files / "ansys_rst/file_cyclic.rst")
    assert [state.nodal_diameter for state in solution.states] == np.repeat(range(5), 6).tolist()
    assert [state.is_complex for state in solution.states] == [False] * 6 + [True] * 18 + [False] * 6
    assert not np.nan_to_num(solution.stress_imaginary[[*range(6), *range(24, 30)]]).any()
    assert "partial_amplitude" not in warned(solution)


def modes_of_a_sector(path, stresses, frequencies, copied):
    sets = [ResultSet([{"stress": part} for part in parts], {5: 1, 6: n}) for n, parts in enumerate(stresses, 1)]
    elements, points = [BRICK, Element(185, list(range(9, 17)))][: 1 + copied], np.tile(CUBE, (1 + copied, 1))
    header = {8: 2, 19: 1, 21: 12, 32: 8}
    return write_rst(path, points, elements, sets, header, times=frequencies, indices=[2] * len(sets))


def test_a_mode_without_its_twin_takes_the_copy_of_the_sector(tmp_path):
    path = modes_of_a_sector(tmp_path / "file.rst", [(A, B), (B, -A), (C, A)], [50, 50, 80], copied=True)
    solution = fepost.read(path)
    assert solution.node_id.tolist() == [*range(1, 9)] and not warned(solution)
    np.testing.assert_allclose(solution.stress, [A, B, C])
    np.testing.assert_allclose(solution.stress_imaginary, [B, -A, A])


def test_a_mode_with_neither_twin_nor_copy_has_no_stress(tmp_path):
    solution = fepost.read(modes_of_a_sector(tmp_path / "file.rst", [[C], [A], [B]], [49.999, 50, 50], copied=False))
    assert np.isnan(solution.stress[0]).all() and warned(solution) == ["missing_values"]
    np.testing.assert_allclose(solution.stress_imaginary[1:], [B, -A])
    with pytest.raises(InputError, match="even number of modes"):
        fepost.read(modes_of_a_sector(tmp_path / "file.rst", [[A], [B]], [50, 80], copied=False))


def test_both_parts_of_an_ansys_response_are_turned_to_global_axes(tmp_path):
    parts = [([100.0, 0, 0, 0, 0, 0], 0), ([40.0, 0, 0, 0, 0, 0], 1)]
    sets = [
        ResultSet([{"stress": np.tile(part, (8, 1)), "angles": [90.0, 0, 0]}], {5: 1, 19: mark}) for part, mark in parts
    ]
    solution = fepost.read(write_rst(tmp_path / "file.rst", CUBE, [BRICK], sets, {8: 3, 33: 1}, times=[70, 70]))
    found = [solution.stress[0, 0], solution.stress_imaginary[0, 0]]
    np.testing.assert_allclose(found, [[0, 100, 0, 0, 0, 0], [0, 40, 0, 0, 0, 0]], atol=1e-9)


def test_a_multistage_model_raises_a_doubt_and_its_modes_are_refused(tmp_path):
    sets = [ResultSet([{"stress": A}])]
    static = fepost.read(write_rst(tmp_path / "file.rst", CUBE, [BRICK], sets, stages=2))
    assert "partial_amplitude" in [note.code for note in static.notes if note.doubt]
    with pytest.raises(InputError, match="multistage"):
        fepost.read(write_rst(tmp_path / "file.rst", CUBE, [BRICK], sets, {8: 2}, stages=2))


def response(hertz, real, imaginary):
    both, other = frame(f"Increment      1: Frequency =    {hertz}", real), frame("", imaginary)
    blocks = (dict(one["fieldOutputs"]["repository"])["S"]["bulkDataBlocks"] for one in (both, other))
    for block, conjugate in zip(*blocks, strict=True):
        block["conjugateData"] = conjugate["data"]
    return both


def cyclic_mode(real, imaginary):
    parts = ((real, False), (imaginary, True))
    return [frame(MODE, scale) | {"isImaginary": part, "cyclicModeNumber": 3} for scale, part in parts]


def test_an_export_pairs_its_parts_in_global_axes_and_keeps_the_strain_of_the_rest(tmp_path):
    spin = frame("Increment      1: Step Time =    1.000", 1)
    steps = {"Spin": [spin], "Modes": cyclic_mode(3, 4), "Sweep": [response(90.0, 5, -2), response(95.0, 0, 7)]}
    run_script(database(tmp_path / "job.odb", steps))
    solution, unit = fepost.read(tmp_path / "job.fepost.npz"), np.tile(linear_stress(CUBE), (len(INSTANCES), 1))
    np.testing.assert_allclose(solution.stress, np.multiply.outer([1, 3, 5, 0], unit), rtol=1e-4, atol=1e-3)
    np.testing.assert_allclose(solution.stress_imaginary, np.multiply.outer([0, 4, -2, 7], unit), rtol=1e-4, atol=1e-3)
    np.testing.assert_allclose(solution.strain[0], hooke(unit), atol=1e-8)
    marks = [(state.is_complex, state.frequency, state.nodal_diameter) for state in solution.states]
    assert marks == [(False, None, None), (True, 174.35, 3), (True, 90, None), (True, 95, None)]
    assert not warned(solution) and np.isfinite(solution.temperature[0]).all()


def test_either_frame_of_a_cyclic_mode_brings_the_other_and_one_alone_is_refused(tmp_path):
    run_script(database(tmp_path / "job.odb", {"Modes": cyclic_mode(3, 4)}), "--frames", "last")
    solution = fepost.read(tmp_path / "job.fepost.npz")
    np.testing.assert_allclose(solution.stress_imaginary * 3, solution.stress * 4, rtol=1e-4, atol=1e-2)
    for alone in cyclic_mode(3, 4):
        with pytest.raises(SystemExit, match=r"with no (imaginary frame|real one)"):
            run_script(database(tmp_path / "job.odb", {"Modes": [alone]}))


@pytest.mark.parametrize("name", ["job.fepost.npz", "job.h5"])
def test_a_number_that_meant_another_frame_in_the_first_format_raises_a_doubt(tmp_path, name):
    spin = [frame("Increment      1: Step Time =    1.000", 1)]
    second = [
        one | {"description": MODE.replace("174.35", "174.61"), "cyclicModeNumber": 4} for one in cyclic_mode(1, 2)
    ]
    run_script(database(tmp_path / "job.odb", {"Spin": spin, "Modes": cyclic_mode(3, 4) + second, "Stop": spin}))
    write_solution(fepost.read(tmp_path / "job.fepost.npz", units="mm-MPa"), tmp_path / "job.h5")

    def is_doubted(static, **vibration):
        block = {"states": [0, static], "count": 1, "vibration": {"scale": 0.1, "duration": 1, **vibration}}
        source, analysis = {"units": "mm-MPa"}, {"models": ["basquin"]}
        job = job_for(tmp_path / name, [block], source=source, material=BASQUIN, analysis=analysis)
        return "state_numbers" in doubts(fepost.run(job, threads=1))

    assert not is_doubted(1, state=2) and not is_doubted(1, state=3, frequency=174.61)
    assert is_doubted(1, state=3) and is_doubted(1, state=3, frequency=174.35) and is_doubted(4, state=2)


def test_the_frames_of_a_cyclic_mode_in_the_first_format_keep_their_numbers(tmp_path):
    run_script(database(tmp_path / "job.odb", {"Modes": [frame(MODE, 3), frame(MODE, 4)]}))
    with zipfile.ZipFile(tmp_path / "job.fepost.npz") as new, zipfile.ZipFile(tmp_path / "old.npz", "w") as old:
        contents = json.loads(new.read("contents.json"))
        contents["frames"] = [{key: one[key] for key in ("step", "frame", "blocks")} for one in contents["frames"]]
        changed = {"fepost_odb_format": "1", "contents.json": json.dumps(contents)}
        for name in new.namelist():
            old.writestr(name, changed.get(name) or new.read(name))
    solution = fepost.read(tmp_path / "old.npz")
    assert [state.is_complex for state in solution.states] == [True, True]
    np.testing.assert_allclose(solution.stress_imaginary, solution.stress[::-1])


def vtu(path, **arrays):
    meshio.write(path, meshio.Mesh(CUBE.astype(float), [("hexahedron", [range(8)])], arrays))
    return path


@pytest.mark.parametrize(
    "names",
    [("stress", "stress_imaginary"), ("S_real", "S_imag"), ("Re(Stress)", "Im(Stress)"), ("STRESS", "STRESSI")],
    ids="+".join,
)
@pytest.mark.parametrize("stated", [False, True])
def test_arrays_that_are_named_as_parts_are_paired(tmp_path, names, stated):
    options = {"stress_field": names[0]} if stated else {}
    solution = fepost.read(vtu(tmp_path / "a.vtu", **dict(zip(names, (A, B), strict=True))), **options)
    np.testing.assert_allclose([solution.stress[0], solution.stress_imaginary[0]], [A, B])
    assert solution.states[0].is_complex


@pytest.mark.parametrize(
    "names", [["stress_real"], ["StressImag"], ["stress", "stress_phase"], ["S_amplitude", "S_phase"]], ids="+".join
)
def test_arrays_that_lack_a_part_are_refused(tmp_path, names):
    with pytest.raises(InputError, match="one part of a complex result"):
        fepost.read(vtu(tmp_path / "a.vtu", **dict.fromkeys(names, A)))


def test_a_complex_file_in_a_series_of_real_ones_is_refused(tmp_path):
    paths = [vtu(tmp_path / f"{n}.vtu", stress=A, **({"stress_im": B} if n == 1 else {})) for n in range(3)]
    with pytest.raises(InputError, match="is complex"):
        fepost.read(paths)


@pytest.mark.parametrize(("column", "refused"), [("sxx_imag", True), ("S11 (phase)", True), ("phase", False)])
def test_a_table_with_a_part_of_a_stress_is_refused(tmp_path, column, refused):
    (path := tmp_path / "a.csv").write_text(f"node,sxx,syy,szz,sxy,syz,sxz,{column}\n1,1,2,3,4,5,6,7\n")
    if refused:
        with pytest.raises(InputError, match="stress_imaginary"):
            fepost.read(path)
    else:
        assert fepost.read(path).stress.ravel().tolist() == [1, 2, 3, 4, 5, 6]


def test_a_listing_of_two_parts_at_one_frequency_is_refused(tmp_path):
    text = "".join(prnsol("S", range(1, 9), part, clock="FREQ=    100.00") for part in (A, B))
    (tmp_path / "a.lis").write_text(text)
    with pytest.raises(InputError, match=r"one part of a complex result.*\.rst"):
        fepost.read(tmp_path / "a.lis")


def reported(path, *parts):
    tables = (rpt_table({"Node Label": range(1, 9)}, columns(S=part)) for part in parts)
    path.write_text("".join(rpt_header(MODE) + table for table in tables))
    return path


def test_a_report_of_both_frames_of_a_cyclic_mode_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"two parts of a cyclic.*export the \.odb"):
        fepost.read(reported(tmp_path / "a.rpt", A, B))


def test_a_reported_mode_of_a_sector_raises_a_doubt(tmp_path):
    solution = fepost.read(reported(tmp_path / "a.rpt", linear_stress(CUBE_POINTS)), mesh=SOLVED / "sector.inp")
    assert "partial_amplitude" in [note.code for note in solution.notes if note.doubt]

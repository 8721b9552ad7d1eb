"""Databases of kinds that are easily misread, through a stand-in for odbAccess that has no getSubset."""

import numpy as np
import pytest

import fepost
from support.jobs import job_for, strain_life
from support.odb_scripts import run_script


@pytest.fixture
def exported(solver_cases, tmp_path):
    def export(case):
        (tmp_path / "job.odb").write_text(case)
        run_script(tmp_path / "job.odb", stand_in=solver_cases.parent / "odb")
        return tmp_path / "job.fepost.npz"

    return export


def warnings(solution):
    return [(note.code, note.doubt) for note in solution.notes if note.warning]


@pytest.mark.parametrize(
    ("case", "peaks"),
    [
        ("plain", [0, 800]),
        ("two_materials", [900]),
        ("interface", [900]),
        ("c3d10hs", [900]),
        ("double", [800]),
        ("perturbation", [0, 800, 100]),
    ],
)
def test_the_peak_is_kept_with_no_warning(exported, case, peaks):
    solution = fepost.read(exported(case))
    assert solution.stress.max(axis=(1, 2)) == pytest.approx(peaks, rel=1e-6)
    assert not warnings(solution)
    assert [state.is_perturbation for state in solution.states] == [peak == 100 for peak in peaks]
    assert case != "double" or (solution.temperature == 600).all()


def test_each_material_keeps_its_value_where_they_meet(exported):
    solution = fepost.read(exported("interface"))
    assert solution.stress[0, solution.node_id == 2, 1] == pytest.approx([900, 450])
    assert solution.stress[0, solution.mesh.cells["hexahedron"][1], 1] == pytest.approx([450] * 8)


@pytest.mark.parametrize(
    ("case", "real", "imaginary", "diameter"),
    [
        ("cyclic_mode", [30], [40], 3),
        ("complex_mode", [30], [40], None),
        ("static_and_harmonic", [0, 800, 1], [0, 0, 100], None),
    ],
)
def test_a_complex_result_is_one_state_with_both_parts(exported, case, real, imaginary, diameter):
    solution = fepost.read(exported(case))
    assert solution.stress[:, 0, 0] == pytest.approx(real) and solution.stress_imaginary[:, 0, 0] == pytest.approx(
        imaginary
    )
    last = solution.states[-1]
    assert (last.is_complex, last.nodal_diameter, last.is_mode) == (True, diameter, "mode" in case)
    assert last.frequency == pytest.approx(174.3, abs=0.06) and not warnings(solution)


def test_what_is_left_out_is_counted_and_reaches_the_run(exported):
    case, message = "unknown_element", "1 elements"
    result = fepost.run(job_for(exported(case), [{"states": [0, 2], "count": 1}], source={"units": "mm-MPa"}))
    assert result.worst.life == pytest.approx(strain_life(400 / 207000))
    assert sum(message in warning["message"] for warning in result.summary["warnings"]) == 1


def test_removed_elements_have_no_stress_in_later_frames(exported):
    solution = fepost.read(exported("removed_elements"))
    np.testing.assert_allclose(solution.stress[..., 0], [[800] * 12, [500] * 8 + [np.nan] * 4])
    assert [(note.code, note.nodes) for note in solution.notes if note.warning] == [("left_out", 4)]

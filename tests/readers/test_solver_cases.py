"""ANSYS and CalculiX files whose numbers are not what they seem."""

import shutil
import subprocess

import numpy as np
import pytest

import fepost
from fepost.errors import InputError
from support.jobs import job_for


@pytest.fixture
def cases(solver_files):
    if not (folder := solver_files.parent / "cases" / "solver").is_dir():
        pytest.skip("the folder of solver cases is not beside this checkout")
    return folder


def doubts(solution):
    return [note.code for note in solution.notes if note.doubt]


def warned(solution):
    return [note.code for note in solution.notes if note.warning]


def solved(cases, folder, name, *changes):
    """A case's deck, changed and solved again."""
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    deck = (cases / f"{name}.inp").read_text()
    for old, new in changes:
        assert old in deck
        deck = deck.replace(old, new)
    (folder / "job.inp").write_text(deck)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd"


BINARY = (("*NODE FILE", "*NODE OUTPUT"), ("*EL FILE", "*ELEMENT OUTPUT"))


def test_values_that_ansys_copied_to_the_nodes_raise_a_doubt(cases):
    copied, extrapolated = (fepost.read(cases / f"eresx_{name}.rst") for name in ("no", "yes"))
    assert [np.abs(each.stress).max() for each in (copied, extrapolated)] == pytest.approx([96.6, 166.4], abs=0.1)
    assert (doubts(copied), warned(extrapolated)) == (["not_extrapolated"], [])


def test_one_part_of_a_distributed_solution_is_refused_under_any_name(cases, tmp_path):
    with pytest.raises(InputError, match=r"one part of a distributed solution.*COMBINE"):
        fepost.read(shutil.copy(cases / "distributed_part.rst", tmp_path / "blade.rst"))


def test_cyclic_modes_are_labelled_by_nodal_diameter(cases):
    labels = [state.label for state in fepost.read(cases / "cyclic_modal.frd").states]
    assert labels == [f"step 1, nodal diameter {number}, mode 1" for number in range(5)]


def test_one_point_bricks_raise_a_doubt_without_their_deck(cases, tmp_path):
    assert doubts(fepost.read(shutil.copy(cases / "c3d8r.frd", tmp_path))) == ["not_extrapolated"]


@pytest.mark.parametrize("estimate", ["", ",NOE"])
@pytest.mark.parametrize(("element", "codes"), [("C3D8R", ["not_extrapolated"]), ("C3D8", []), ("C3D8I", [])])
def test_only_one_point_bricks_do(cases, tmp_path, element, codes, estimate):
    path = solved(cases, tmp_path, "c3d8r", ("C3D8R", element), ("PEEQ", f"PEEQ{estimate}"))
    assert warned(fepost.read(path)) == codes


@pytest.mark.parametrize("binary", [False, True])
def test_a_composite_shell_has_a_brick_for_each_layer(cases, tmp_path, binary):
    solution = fepost.read(solved(cases, tmp_path, "composite", *BINARY) if binary else cases / "composite.frd")
    assert solution.mesh.element_count == 2
    np.testing.assert_allclose(solution.stress[0, :, 0], 3000 / (10 * 1), rtol=1e-4)


def test_nodes_that_a_model_change_adds_keep_their_results(cases, tmp_path):
    solution = fepost.read(cases / "model_change.frd")
    assert solution.node_id.tolist() == list(range(1, 13))
    np.testing.assert_allclose(solution.stress[0, :8, 0], 4 * 50, rtol=1e-3)
    assert np.isnan(solution.stress[0, 8:]).all() and np.isfinite(solution.stress[1]).all()
    placed = fepost.read(cases / "model_change.frd", mesh=cases / "model_change.inp")
    assert placed.mesh.points[8].tolist() == [2, 0, 0]
    job = job_for(cases / "model_change.frd", [{"states": [0, 2], "count": 1}], source={"units": "mm-MPa"})
    assert fepost.run(job, out=tmp_path).summary["warnings"]


def test_a_static_perturbation_is_marked_where_its_deck_shows_it(cases, tmp_path):
    solution = fepost.read(cases / "static_perturbation.frd")
    assert [state.is_perturbation for state in solution.states] == [False, True]
    alone = fepost.read(shutil.copy(cases / "static_perturbation.frd", tmp_path))
    assert warned(alone) == ["assumed_input"]
    whole = fepost.read(solved(cases, tmp_path, "static_perturbation", (",PERTURBATION", "")))
    assert not any(state.is_perturbation for state in whole.states)


LAST_STEP = "*STEP,PERTURBATION\n*STATIC"
MODAL = "*STEP,PERTURBATION\n*FREQUENCY,STORAGE=YES\n1\n*END STEP\n*STEP,PERTURBATION\n*MODAL DYNAMIC\n1e-3,1e-3"


@pytest.mark.parametrize(
    ("step", "kinds"),
    [
        ("*Step, perturbation=YES\n*STATIC", "whole change"),
        ("*STEP,PERTURBATION=NO\n*STATIC", "whole change"),  # CalculiX ignores the value
        ("*STEP\n*BUCKLE\n1", "whole change mode"),
        (MODAL, "whole mode change"),
    ],
)
def test_no_other_linear_step_passes_for_a_whole_state(cases, tmp_path, step, kinds):
    path = solved(cases, tmp_path, "static_perturbation", (LAST_STEP, step), ("*ELASTIC", "*DENSITY\n8e-9\n*ELASTIC"))
    solution = fepost.read(path)
    found = ["mode" if s.is_mode else "change" if s.is_perturbation else "whole" for s in solution.states]
    assert (found, warned(solution)) == (kinds.split(), [])


@pytest.mark.parametrize(("output", "with_deck"), [("", True), ("*NODE FILE\n", False)])
def test_a_step_that_wrote_no_stress_is_warned_of(cases, tmp_path, output, with_deck):
    steps = f"*STEP\n*STATIC\n*EL FILE\n{output}*END STEP\n*STEP\n*STATIC"
    path = solved(cases, tmp_path, "static_perturbation", (LAST_STEP, steps))
    if not with_deck:
        path.with_suffix(".inp").unlink()
    assert [note.message[:23] for note in fepost.read(path).notes if note.code == "left_out"] == [
        "Steps 2 wrote no stress"
    ]


@pytest.mark.parametrize(("limit", "plastic", "doubted"), [(350, True, False), (450, None, True), (900, None, False)])
def test_stress_alone_shows_whether_a_plastic_material_yielded(cases, tmp_path, limit, plastic, doubted):
    law = ("*SOLID SECTION", f"*PLASTIC\n** hardening\n{limit},0\n{2 * limit},0.1\n*SOLID SECTION")
    path = solved(cases, tmp_path, "static_perturbation", law, (",PERTURBATION", ""))  # to 400 MPa, then 40
    solution = fepost.read(path)
    assert (solution.plastic, doubts(solution)) == (plastic, ["plastic_strain_ignored"] * doubted)
    if plastic:
        job = job_for(path, [{"states": [0, 2], "count": 1}], source={"units": "mm-MPa", "plasticity": "neuber"})
        with pytest.raises(InputError, match="corrects a linear solution"):
            fepost.run(job, out=tmp_path / "out")


def test_a_deck_shows_output_in_local_axes(cases, tmp_path):
    assert warned(fepost.read(solved(cases, tmp_path, "composite", ("*EL FILE", "*EL FILE,GLOBAL=NO")))) == [
        "local_axes"
    ]


def test_a_wrong_unit_label_is_overridden(cases):
    solution = fepost.read(cases / "pylife_units.vmap", units="mm-MPa")
    assert solution.stress[..., 0].max() == pytest.approx(600)
    assert ("units_overridden" in warned(solution), doubts(solution)) == (True, [])


@pytest.mark.parametrize(
    ("name", "elastic"), [("two_cubes", True), ("shell181", True), ("static_nar", False), ("cyc12", False)]
)
def test_materials_that_cannot_yield_are_known(solver_files, name, elastic):
    from fepost_plugins.readers.ansys_rst.model import read_header, read_model
    from fepost_plugins.readers.ansys_rst.records import Records

    records = Records(solver_files / "ansys_rst" / f"{name}.rst")
    assert read_model(records, read_header(records)).is_elastic is elastic

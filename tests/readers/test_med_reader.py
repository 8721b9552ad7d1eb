import h5py
import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.elements.midside import EDGES
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.med import Med
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE

TURNED = [0, 3, 2, 1, 4, 7, 6, 5]
ASTER = [0, 1, 2, 3, 5, 4]


def write_med(path, fields, code="HE8", points=POINTS, nodes=TURNED, profile=None):
    with h5py.File(path, "w") as file:
        file.create_group("INFOS_GENERALES").attrs["MAJ"] = 4
        step = file.create_group("ENS_MAA/mesh/step")
        step.parent.attrs["ESP"] = 3
        step.attrs.update(NDT=-1, NOR=-1)
        step["NOE/COO"], step[f"MAI/{code}/NOD"] = points.T.ravel(), np.array(nodes) + 1
        if len(points) == 8:
            step["NOE/NUM"] = NODE_ID
        if profile:
            file["PROFILS/some/PFL"] = np.array(profile) + 1
        for name, states in fields.items():
            prefix = "EP" if "EP" in name else "SI"
            labels = ["TEMP"] if states.ndim == 2 else [prefix + axes for axes in ("XX", "YY", "ZZ", "XY", "XZ", "YZ")]
            field = file.create_group(f"CHA/{name}")
            field.attrs.update(NCO=len(labels), NOM="".join(label.ljust(16) for label in labels))
            place = {"ELNO": f"NOE.{code}", "ELGA": f"MAI.{code}"}.get(name[-4:], "NOE")
            for number, values in enumerate(states if states.ndim == 2 else states[..., ASTER]):
                piece = field.create_group(f"{number}/{place}/{'some' if profile else 'MED_NO_PROFILE_INTERNAL'}")
                field[str(number)].attrs.update(NDT=number, NOR=number, PDT=number / 2)
                piece.attrs["NGA"] = 1 if place == "NOE" else len(nodes)
                piece["CO"] = (values if place == "NOE" else values[nodes]).T.ravel()
    return path


class TestMed(ReaderContract):
    reader = Med

    def example(self, folder):
        fields = {"res_____SIGM_ELNO": STRESS, "res_____EPME_NOEU": STRAIN, "ther____TEMP": TEMPERATURE}
        return Example(write_med(folder / "a.rmed", fields), NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS)


def test_midside_nodes_turn_with_their_corners(tmp_path):
    corners = POINTS[[0, 3, 1, 4]]
    points = np.concatenate([corners, corners[EDGES["tetra10"]].mean(axis=1)])
    mesh = read(write_med(tmp_path / "a.med", {}, "T10", points, range(10))).mesh
    element = mesh.points[mesh.cells["tetra10"][0]]
    assert np.linalg.det(element[1:4] - element[0]) > 0
    np.testing.assert_array_equal(element[4:], element[EDGES["tetra10"]].mean(axis=1))


def test_nodes_outside_a_profile_have_no_values(tmp_path):
    stress = read(write_med(tmp_path / "a.rmed", {"SIGM_NOEU": STRESS[:, [6, 1]]}, profile=[6, 1])).stress
    np.testing.assert_array_equal(stress[:, [1, 6]], STRESS[:, [1, 6]])
    assert np.isnan(stress[:, [0, 2, 3, 4, 5, 7]]).all()


def test_steps_that_have_only_displacements_are_warned_of(tmp_path):
    solution = read(write_med(tmp_path / "a.rmed", {"SIGM_NOEU": STRESS[:2], "DEPL": TEMPERATURE}))
    assert [note.code for note in solution.notes if note.warning] == ["left_out"]


def test_one_of_several_results_must_be_named(tmp_path):
    path = write_med(tmp_path / "a.rmed", {"cold____SIGM_NOEU": STRESS[:1], "hot_____SIGM_NOEU": STRESS[1:]})
    with pytest.raises(InputError, match="Set stress_field"):
        read(path)
    np.testing.assert_array_equal(read(path, stress_field="hot_____SIGM_NOEU").stress, STRESS[1:])


def test_complex_parts_are_refused_and_a_phase_of_loading_is_not(tmp_path):
    for name in ("imag____SIGM_NOEU", "reel____SIGM_NOEU"):
        with pytest.raises(InputError, match="one part of a complex result"):
            read(write_med(tmp_path / "a.rmed", {name: STRESS}))
    np.testing.assert_array_equal(read(tmp_path / "a.rmed", stress_field=name).stress, STRESS)
    np.testing.assert_array_equal(read(write_med(tmp_path / "a.rmed", {"PHASE1__SIGM_NOEU": STRESS})).stress, STRESS)
    with h5py.File(tmp_path / "a.rmed", "a") as file:
        file.attrs["descripteur de fichier"] = "DYNA_HARMO"
    with pytest.raises(InputError, match="holds complex stress"):
        read(tmp_path / "a.rmed", modes=False)


def test_gauss_points_alone_and_total_strain_are_refused(tmp_path):
    with pytest.raises(InputError, match="CALC_CHAMP"):
        read(write_med(tmp_path / "a.rmed", {"SIEF_ELGA": STRESS}))
    assert "EPME" in read(write_med(tmp_path / "a.rmed", {"SIGM_NOEU": STRESS, "EPSI_NOEU": STRAIN})).strain_refusal


def test_a_real_cantilever_has_upright_elements_and_shear_in_its_plane_of_bending(solver_files):
    path = solver_files / "med" / "adapy_solid.rmed"
    solution = read(path)
    corners = solution.mesh.points[solution.mesh.cells["hexahedron"]]
    assert (np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]) > 0).all()
    # It lies along x and sags along z, so its web carries xz and next to no yz.
    xx, _, _, _, yz, xz = np.abs(solution.stress[0].mean(axis=0))
    assert xz > 100 * yz
    assert xz > xx
    assert not solution.mesh.points[solution.mesh.sets["bc_nodes"], 0].any()


def test_real_modes_are_marked_with_their_frequencies(solver_cases):
    states = read(solver_cases / "modes.rmed").states
    assert [(state.is_mode, state.time) for state in states] == [(True, None)] * 3
    assert [state.frequency for state in states] == pytest.approx([545728.68, 545728.68, 740042.85])


def test_steps_that_could_be_times_or_frequencies_are_asked_about(tmp_path):
    path = write_med(tmp_path / "a.rmed", {"SIGM_NOEU": STRESS})
    assert not any(state.is_mode for state in read(path).states)
    with h5py.File(path, "r+") as file:
        for number, step in file["CHA/SIGM_NOEU"].items():
            step.attrs["PDT"] = np.pi ** (2 + int(number))
    with pytest.raises(InputError, match="Set modes = true"):
        read(path)
    assert read(path, modes=True).states[0].frequency == read(path, modes=False).states[0].time == np.pi**2

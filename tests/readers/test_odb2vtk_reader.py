from itertools import product

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.odb2vtk import Odb2Vtk
from support.small_solution import CELLS, POINTS, STRAIN, STRESS

ABAQUS = [0, 1, 2, 3, 5, 4]
GAUSS = (np.array(list(product((-1, 1), repeat=3)))[:, ::-1] / 3**0.5 + 1) / 2 * POINTS.max(axis=0)


def linear(table, points):
    """A field that varies linearly in space, which extrapolation must reproduce."""
    return table[0, 0] + points @ table[1, :3]


def frame(path, tensors, cells=CELLS["hexahedron"], points=POINTS, axes=(0, 0, 0)):
    """`tensors` maps names to (cells, points, 6) in fepost's order."""

    def array(name, values, dtype="Float64", labels=()):
        names = "".join(f' ComponentName{index}="{label}"' for index, label in enumerate(labels))
        header = f'type="{dtype}" Name="{name}" NumberOfComponents="{np.size(values[0])}"{names} format="ascii"'
        return f"<DataArray {header}>\n{' '.join(map(str, np.ravel(values)))}\n</DataArray>\n"

    data = array("Material_Orientation", [axes] * len(cells))
    for name, values in tensors.items():
        labels = [f"{name}{axes}" for axes in (11, 22, 33, 12, 13, 23)]
        data += array(f"{name}_Centroid", values.mean(axis=1)[..., ABAQUS], labels=labels)
        data += array(f"{name}_IntegrationPoints", values[..., ABAQUS], labels=labels * values.shape[1])
    topology = {
        "connectivity": np.ravel(cells),
        "offsets": 8 * np.arange(1, len(cells) + 1),
        "types": [12] * len(cells),
    }
    path.write_text(
        '<VTKFile type="UnstructuredGrid" version="1,0" byte_order="LittleEndian">\n<UnstructuredGrid>\n'
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">\n<Points>{array("p", points)}</Points>'
        f"<CellData>{data}</CellData><Cells>{''.join(array(*item, 'Int64') for item in topology.items())}</Cells>"
        "</Piece>\n</UnstructuredGrid>\n</VTKFile>"
    )
    return path


class TestOdb2Vtk(ReaderContract):
    reader = Odb2Vtk

    def example(self, folder):
        engineering = linear(STRAIN, GAUSS)[None] * [1, 1, 1, 2, 2, 2]
        tensors = {"S": linear(STRESS, GAUSS)[None], "EE": engineering * 0.75, "PE": engineering * 0.25}
        path = frame(folder / "Step-1_1.vtu", tensors)
        return Example(path, range(1, 9), [linear(STRESS, POINTS)], [linear(STRAIN, POINTS)], None, POINTS, CELLS)


TWO_CELLS = {"cells": [range(8), range(4, 12)], "points": np.concatenate([POINTS, POINTS[4:] * [1, 1, 2]])}


def test_the_zeros_that_pad_a_reduced_element_are_not_values(tmp_path):
    stress = np.zeros((2, 8, 6))
    stress[0], stress[1, 0] = STRESS[0, 0], STRESS[0, 1]
    solution = read(frame(tmp_path / "a.vtu", {"S": stress}, **TWO_CELLS))
    np.testing.assert_allclose(solution.stress[0, ::4], [STRESS[0, 0], STRESS[0, :2].mean(axis=0), STRESS[0, 1]])


def test_tensors_in_material_axes_are_not_averaged_and_keep_one_element_through_the_frames(tmp_path):
    for number, scales in enumerate([(1, 0.5), (2, 3)]):
        stress = np.array(scales)[:, None, None] * STRESS[0, 0]
        frame(tmp_path / f"Step-1_{number}.vtu", {"S": stress}, axes=(0, 1, 0), **TWO_CELLS)
    solution = read(tmp_path / "*.vtu")
    np.testing.assert_allclose(
        solution.stress[:, ::4] / STRESS[0, 0], np.tile([[[1], [0.5], [0.5]], [[2], [3], [3]]], 6)
    )
    assert any(note.warning and note.nodes == 12 and "material axes" in note.message for note in solution.notes)


def test_creep_is_summed_over_every_frame_of_a_long_series(tmp_path):
    stress, flow = np.tile([300.0, 0, 0, 0, 0, 0], (1, 8, 1)), np.tile([0, 0, 0, 3**0.5 * 1e-3, 0, 0], (1, 8, 1))
    paths = [frame(tmp_path / f"{k}.vtu", {"S": stress, "CE": flow * size}) for k, size in enumerate([1, 3, 2, 2, 4])]
    np.testing.assert_allclose(read(paths).creep_strain[:, 0], [1e-3, 3e-3, 4e-3, 4e-3, 6e-3])


def test_shells_are_refused(tmp_path):
    path = frame(tmp_path / "a.vtu", {"S": STRESS[:1]})
    path.write_text(path.read_text().replace("S_Centroid", "S_CentroidSNEG, (fraction = -1.0)"))
    with pytest.raises(InputError, match="shells"):
        read(path)


def test_a_real_plane_stress_plate_follows_hookes_law(solver_files):
    solution = read(solver_files / "abaqus_vtu" / "odb2vtk_2d_Step-1_*.vtu")
    assert not solution.stress[0].any()
    stress, modulus, poisson = solution.stress[1], 100, 0.3
    hooke = ((1 + poisson) * stress - poisson * stress[:, :3].sum(axis=1)[:, None] * [1, 1, 1, 0, 0, 0]) / modulus
    np.testing.assert_allclose(solution.strain[1], hooke, atol=1e-6)


def test_a_long_series_is_read_frame_by_frame(tmp_path):
    scales = np.array([0, 1, 3, 2, 0.5])
    for number, scale in enumerate(scales):
        frame(tmp_path / f"Step-1_{number}.vtu", {"S": scale * linear(STRESS, GAUSS)[None]})
    np.testing.assert_allclose(
        read(tmp_path / "*.vtu").stress, scales[:, None, None] * linear(STRESS, POINTS), atol=1e-9
    )
    (tmp_path / "Step-1_1.vtu").write_text("not needed")
    solution = Odb2Vtk().read_series(sorted(tmp_path.glob("*.vtu")), None)
    np.testing.assert_allclose(solution.stress[3], 2 * linear(STRESS, POINTS))

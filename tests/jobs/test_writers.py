import csv

import meshio
import numpy as np
import pytest
import pyvista

import fepost
from fepost.toolkit import EDGES
from support.jobs import brick, job_for, strain_life, uniaxial, write_h5


def run(tmp_path, stress, writers, points=None, cells=None, node_id=None, **options):
    job = job_for(write_h5(tmp_path / "part.h5", stress, points, cells, node_id), writers=options)
    job["output"]["writers"] = writers
    return fepost.run(job, tmp_path / "out")


def volumes(path):
    return list(pyvista.read(path).compute_cell_sizes()["Volume"])


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("name", ["life.vtu", "life.xdmf", "life.vtk", "life.msh"])
def test_each_format_reads_back_with_the_same_mesh_and_lives(tmp_path, name, mixed):
    points, cells = brick(3, 3, 3)
    cells |= {"quad": cells["hexahedron"][:1, :4]} if mixed else {}
    stress = uniaxial([np.linspace(0, 1300, 27)])
    result = run(tmp_path, stress, ["xdmf", "meshio"], points, cells, meshio={"formats": ["vtk", "gmsh"]})
    read = meshio.read(result.folder / name, "gmsh" if name.endswith("msh") else None)
    life = read.point_data["life_manson_coffin"].ravel()
    assert np.array_equal(read.points, points)
    assert np.array_equal(read.cells_dict["hexahedron"], cells["hexahedron"])
    assert life[0] == np.inf and np.isnan(life[13])
    assert life[26] == pytest.approx(strain_life(650 / 207000), rel=1e-6)


def test_the_table_has_each_evaluated_node_once_in_numbers_that_a_solver_reads(tmp_path):
    points = np.array([[3.0, 0, 0], [1, 0, 0], [1, 0, 0], [2, 0, 0]])
    result = run(tmp_path, uniaxial([[0, 1000, 1300, np.nan]]), ["csv"], points, node_id=[30, 10, 10, 20])
    with (result.folder / "life.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["node_id"], float(row["x"])) for row in rows] == [("10", 1), ("30", 3)]
    assert [float(row["life_manson_coffin"]) for row in rows] == pytest.approx([strain_life(650 / 207000), 1e30])


def test_a_mesh_that_a_writer_cannot_take_is_refused_before_the_work(tmp_path):
    with pytest.raises(fepost.InputError, match="can't write wedge15"):
        run(tmp_path, uniaxial([np.ones(15)]), ["xdmf"], cells={"wedge15": np.arange(15)[None]})
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("height", [10, -10])
@pytest.mark.parametrize("kind", ["wedge", "wedge15"])
def test_a_wedge_has_its_volume_whichever_way_it_was_numbered(tmp_path, kind, height):
    points = np.array([(x, y, z) for z in (0, height) for x, y in ((0.0, 0), (10, 0), (0, 10))])
    points = np.vstack([points, points[EDGES[kind]].mean(axis=1)]) if kind in EDGES else points
    cells, writers = {kind: np.arange(len(points))[None]}, ["meshio"] if kind == "wedge" else []
    result = run(tmp_path, uniaxial([np.full(len(points), 900)]), writers, points, cells)
    assert [volumes(path) for path in result.folder.glob("life.vt?")] == [pytest.approx([500])] * (1 + len(writers))


def test_a_wedge_from_calculix_has_its_volume(solver_cases, tmp_path):
    fepost.run(solver_cases / "wedge-inside-out" / "job.toml", tmp_path / "out")
    assert volumes(tmp_path / "out" / "life.vtu") == pytest.approx([500])


@pytest.mark.parametrize("peak", [0, np.nan, 1300])
def test_vtks_reader_finds_no_fault_and_colours_by_the_shortest_life(tmp_path, capfd, peak):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    part = write_h5(tmp_path / "part.h5", uniaxial([np.linspace(0, peak, 27)]), *brick(3, 3, 3))
    result = fepost.run(job_for(part, analysis={"models": ["manson-coffin", "swt"]}), tmp_path / "out")
    reader, errors = vtkXMLUnstructuredGridReader(), []
    reader.AddObserver("ErrorEvent", lambda *_: errors.append(1))
    reader.SetFileName(str(result.folder / "life.vtu"))
    reader.Update()
    assert not errors and "ERR" not in capfd.readouterr().err
    colours = reader.GetOutput().GetPointData().GetScalars()
    # Under a tensile mean, swt gives the shorter life.
    assert colours.GetName() == ("log_life_swt" if peak > 0 else "log_life_manson_coffin")
    assert np.isfinite(colours.GetRange()).all()

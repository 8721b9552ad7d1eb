from itertools import product

import h5py
import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.vmap import Vmap
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE

# With the last axis running fastest, unlike Abaqus's points.
NATURAL = np.array(list(product((-1, 1), repeat=3))) / 3**0.5


def table(*rows):
    def dtype(value):
        if isinstance(value, np.ndarray):
            return h5py.vlen_dtype(value.dtype)
        return h5py.string_dtype() if isinstance(value, str) else type(value)

    return np.array([tuple(row.values()) for row in rows], [(name, dtype(value)) for name, value in rows[0].items()])


def write_vmap(path, variables, exporter="Abaqus/Standard", scales=(1e-3, 1e3, 1.0), axes=(0, 1, 2)):
    """`variables` maps names to a location and the values of each state."""
    with h5py.File(path, "w") as file:
        system, part = file.create_group("VMAP/SYSTEM"), file.create_group("VMAP/GEOMETRY/1")
        system["METADATA"] = [["ExporterName", exporter]]
        quantities = enumerate(zip(scales, ("LENGTH", "MASS", "TIME"), strict=True))
        system["UNITSYSTEM"] = table(
            *({"myIdentifier": i, "mySIScale": s, "myUnitQuantity": q} for i, (s, q) in quantities)
        )
        system["COORDINATESYSTEM"] = table(
            {"myIdentifier": 1, "myType": 2, "myAxisVectors": np.eye(3)[list(axes)].ravel()}
        )
        name = "VMAP_ELEM_3D_HEXAHEDRON_8"
        system["ELEMENTTYPES"] = table({"myIdentifier": 0, "myTypeName": name, "myIntegrationType": 5})
        system["INTEGRATIONTYPES"] = table({"myIdentifier": 5, "myNumberOfPoints": 8, "myAbscissas": NATURAL.ravel()})
        part["POINTS/MYIDENTIFIERS"], part["POINTS/MYCOORDINATES"] = NODE_ID[:, None], POINTS
        element = {"myIdentifier": 7, "myElementType": 0, "myCoordinateSystem": 1, "myConnectivity": NODE_ID}
        part["ELEMENTS/MYELEMENTS"] = table(element)
        for name, (location, states) in variables.items():
            for number, values in zip((2, 9, 10), states, strict=False):
                variable = file.create_group(f"VMAP/VARIABLES/STATE-{number}/1/{name}")
                variable.attrs["MYLOCATION"] = location
                variable["MYVALUES"] = values[::-1] if location == 2 else values
                variable["MYGEOMETRYIDS"] = NODE_ID[::-1, None] if location == 2 else [[7]]
    return path


class TestVmap(ReaderContract):
    reader = Vmap

    def example(self, folder):
        variables = {"STRESS_CAUCHY": (6, STRESS), "E": (6, STRAIN * [1, 1, 1, 2, 2, 2])}
        path = write_vmap(folder / "part.vmap", variables | {"TEMPERATURE": (2, TEMPERATURE[..., None])})
        options = {"no_thermal_strain": True}
        return Example(path, NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS, "mm-MPa", options=options)


def test_integration_points_are_taken_in_the_order_that_the_file_gives(tmp_path):
    places = (NATURAL + 1) / 2 * POINTS.max(axis=0)
    solution = read(write_vmap(tmp_path / "a.vmap", {"STRESS_CAUCHY": (4, [places @ STRESS[0, :3]])}))
    np.testing.assert_allclose(solution.stress[0], POINTS @ STRESS[0, :3], atol=1e-8)


def test_si_units_and_strain_depend_on_who_wrote_the_file(tmp_path):
    variables, si = {"STRESS_CAUCHY": (2, STRESS), "STRAIN_TOTAL": (2, STRAIN)}, (1.0, 1.0, 1.0)
    assert read(write_vmap(tmp_path / "a.vmap", variables, scales=si)).units is None
    other = read(write_vmap(tmp_path / "b.vmap", variables, "Another solver", si))
    np.testing.assert_allclose(other.stress, STRESS * 1e-6)
    assert "shear convention" in other.strain_refusal


def test_creep_is_read_and_an_imaginary_part_is_refused(tmp_path):
    creep = 1e-5 * TEMPERATURE
    variables = {"STRESS_CAUCHY": (2, STRESS), "CEEQ": (2, creep[..., None])}
    np.testing.assert_allclose(read(write_vmap(tmp_path / "a.vmap", variables)).creep_strain, creep)
    with pytest.raises(InputError, match="one part of a complex result"):
        read(write_vmap(tmp_path / "b.vmap", variables | {"STRESS_CAUCHY_IMAG": (2, STRESS)}))


def test_local_axes_and_missing_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="local axes"):
        read(write_vmap(tmp_path / "a.vmap", {"STRESS_CAUCHY": (6, STRESS)}, axes=(1, 2, 0)))
    with pytest.raises(InputError, match="has 7 rows, but its elements need 8"):
        read(write_vmap(tmp_path / "a.vmap", {"STRESS_CAUCHY": (6, STRESS[:, :7])}))


@pytest.mark.parametrize("name", ["beam_2d_squ_lin_and_quad", "beam_3d_hex_quad", "beam_at_integration_points"])
def test_real_beams_follow_hookes_law(solver_files, name):
    solution = read(solver_files / "vmap" / f"{name}.vmap")
    stress, modulus, poisson = solution.stress[1], 2e11, 0.3
    hooke = ((1 + poisson) * stress - poisson * stress[:, :3].sum(axis=1)[:, None] * [1, 1, 1, 0, 0, 0]) / modulus
    np.testing.assert_allclose(solution.strain[1], hooke, atol=1e-4 * np.nanmax(np.abs(hooke)))


def test_the_strain_of_a_real_solid_is_the_gradient_of_its_displacement(solver_files):
    path = solver_files / "vmap" / "beam_3d_hex_quad.vmap"
    solution = read(path)
    with h5py.File(path) as file:
        displacement = file["VMAP/VARIABLES/STATE-2/1/DISPLACEMENT/MYVALUES"][()]
    cells = solution.mesh.cells["hexahedron20"]
    nodes = cells[0]
    points = solution.mesh.points[nodes] - solution.mesh.points[nodes].mean(axis=0)
    powers = np.array([power for power in product(range(3), repeat=3) if power.count(2) <= 1])
    weights = np.linalg.solve((points[:, None] ** powers).prod(axis=2), displacement[nodes])
    slopes = [
        powers[:, axis] * (points[:, None] ** (powers - np.eye(3)[axis]).clip(0)).prod(axis=2) for axis in range(3)
    ]
    gradient = np.stack([slope @ weights for slope in slopes], axis=1)
    strain = ((gradient + gradient.swapaxes(1, 2)) / 2)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    # Only nodes of this element alone are free of averaging.
    own = ~np.isin(nodes, cells[1:])
    np.testing.assert_allclose(solution.strain[1, nodes[own]], strain[own], atol=1e-3 * np.abs(strain).max())


def test_the_order_of_shears_is_the_exporters_or_the_users(tmp_path):
    variables = {"STRESS_CAUCHY": (2, STRESS[..., [0, 1, 2, 3, 5, 4]])}
    np.testing.assert_array_equal(read(write_vmap(tmp_path / "a.vmap", variables, "pyLife")).stress, STRESS)
    other = write_vmap(tmp_path / "b.vmap", variables, "Another solver")
    np.testing.assert_array_equal(read(other, components=["xx", "yy", "zz", "xy", "xz", "yz"]).stress, STRESS)


def test_displacements_show_that_an_exporter_did_not_keep_to_the_standard(tmp_path):
    stress = np.tile([0.0, 0, 0, 0, 400, 0], (1, 8, 1))
    variables = {"STRESS_CAUCHY": (2, stress), "DISPLACEMENT": (2, [np.outer(POINTS[:, 0], [0, 0, 0.005])])}
    with pytest.raises(InputError, match="displacements fit xx, yy, zz, xy, xz, yz"):
        read(write_vmap(tmp_path / "a.vmap", variables, "Another solver"))

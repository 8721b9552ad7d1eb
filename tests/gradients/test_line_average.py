"""Closed-form stress fields, laid on meshes of every kind."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

import fepost
from fepost.common.status import Status
from fepost.preparation.gradients.boundary import corner_count
from fepost.preparation.gradients.probing import Probe
from fepost.solution import Mesh
from support.cracked import block
from support.jobs import brick, job_for, rotated, uniaxial, warnings_of, write_h5

E = 200000.0
ALLOY = {
    "youngs_modulus": E,
    "poisson_ratio": 0.3,
    "cyclic_hardening_exponent": 0.1,
    "energy_coefficient": 100.0,
    "energy_exponent": -0.5,
}


def grid(kind, nx, ny, nz=3):
    """Cells of any kind on whole-numbered points."""
    flat = kind.startswith(("quad", "triangle"))
    return block(kind, range(nx), range(ny), None if flat else range(nz))


def kirsch(r, angle, radius, far):
    """Radial, hoop and shear stress round a hole; the plate is pulled at right angles to angle 0."""
    q, cos, sin = (radius / r) ** 2, -np.cos(2 * angle), -np.sin(2 * angle)
    radial = (1 - q) + (1 - 4 * q + 3 * q * q) * cos
    return far / 2 * radial, far / 2 * ((1 + q) - (1 + 3 * q * q) * cos), -far / 2 * (1 + 2 * q - 3 * q * q) * sin


def plate(kind, radius, far=300.0):
    """A quarter of a plate, 2 mm thick where it is solid."""
    counts = (41, 31) if kind in ("quad", "triangle", "hexahedron", "tetra", "wedge") else (21, 13)
    index, cells = grid(kind, *counts)
    r = radius * (1 + 3 / radius) ** (index[:, 0] / (counts[0] - 1))
    angle = np.pi / 2 * index[:, 1] / (counts[1] - 1)
    radial, hoop, shear = kirsch(r, angle, radius, far)
    c, s, stress = np.cos(angle), np.sin(angle), np.zeros((1, len(r), 6))
    stress[0, :, 0] = radial * c * c + hoop * s * s - 2 * shear * c * s
    stress[0, :, 1] = radial * s * s + hoop * c * c + 2 * shear * c * s
    stress[0, :, 3] = (radial - hoop) * c * s + shear * (c * c - s * s)
    return stress, np.column_stack([r * c, r * s, index[:, 2]]), cells


def energy(first, others):
    """Of an elastic cycle from zero: σ1·ε1/2."""
    return first * (first - 0.3 * others) / E / 2


def run(tmp_path, stress, points, cells, options=None, material=ALLOY, analysis=None, memory=None, **tables):
    path = write_h5(tmp_path / "part.h5", stress, points, cells, tables.pop("node_id", None))
    analysis = {"models": ["tensile-energy"], "runout": np.inf, **(analysis or {})}
    job = job_for(path, material=material, analysis=analysis, models={"tensile-energy": options or {}}, **tables)
    return fepost.run(job, memory=memory)


def averaged(result):
    mean = result.field("averaged_parameter")
    assert mean == pytest.approx(100 * result.field("life") ** -0.5, nan_ok=True)
    return mean


@pytest.mark.parametrize("radius", [0.25, 3.0])
@pytest.mark.parametrize(
    "kind",
    ["quad", "quad8", "triangle", "triangle6", "hexahedron", "hexahedron20", "tetra", "tetra10", "wedge", "wedge15"],
)
def test_a_plate_with_a_hole_agrees_with_kirsch(tmp_path, kind, radius):
    stress, points, cells = plate(kind, radius)
    result = run(tmp_path, stress, points, cells)
    expected = quad(lambda r: energy(*kirsch(r, 0, radius, 300)[1::-1]), radius, radius + 0.8)[0] / 0.8
    root = np.flatnonzero(np.hypot(points[:, 0] - radius, points[:, 1]) < 1e-9)
    assert averaged(result)[root] == pytest.approx(expected, rel=0.02)
    assert not result.field("status")[root].any()
    if radius > 1:
        assert np.nanmax(averaged(result)) == pytest.approx(expected, rel=0.02)


def test_an_axisymmetric_cylinder_agrees_with_lame(tmp_path):
    index, cells = grid("quad8", 11, 4)
    points = index * [0.3, 1, 1] + [2, 0, 0]
    stress = np.zeros((1, len(points), 6))
    stress[0, :, 0], stress[0, :, 2] = 100 - 2000 / points[:, 0] ** 2, 100 + 2000 / points[:, 0] ** 2
    expected = quad(lambda r: energy(100 + 2000 / r**2, 100 - 2000 / r**2), 2, 2.8)[0] / 0.8
    assert averaged(run(tmp_path, stress, points, cells))[points[:, 0] == 2] == pytest.approx(expected, rel=0.002)


def slab(slope, spacing=0.25, layers=9):
    """Its face x = 0 has 600 MPa along y. Returns the middle of that face too."""
    points, cells = brick(layers, 5, 5)
    points *= [spacing, 1, 1]
    stress = np.zeros((1, len(points), 6))
    stress[0, :, 1] = 600 + points @ slope
    return stress, points, cells, 12


@pytest.mark.parametrize(
    ("slope", "along"),
    [
        ((-100, 0, 0), -100),
        ((-100, 0, -50), -np.hypot(100, 50)),
        ((100, 0, 0), 100),
        ((20, 0, 30), 20),
        ((0, 0, 30), 0),
    ],
)
def test_the_line_follows_the_steepest_fall_or_else_the_inward_normal(tmp_path, slope, along):
    stress, points, cells, middle = slab(slope)
    expected = quad(lambda s: energy(stress[0, middle, 1] + along * s, 0), 0, 0.8)[0] / 0.8
    result = run(tmp_path, stress, points, cells)
    assert averaged(result)[middle] == pytest.approx(expected, rel=1e-5)
    assert result.field("surface_parameter")[middle] == pytest.approx(energy(stress[0, middle, 1], 0))
    assert result.field("status")[middle] == 0


def test_a_depth_of_zero_gives_the_surface_value(tmp_path):
    *model, middle = slab((-100, 0, 0))
    assert run(tmp_path, *model, {"depth": 0}).field("life")[middle] == pytest.approx((energy(600, 0) / 100) ** -2)


def test_a_line_that_leaves_a_thin_wall_is_flagged_and_averages_what_is_inside(tmp_path):
    *model, middle = slab((-100, 0, 0), 0.1, 5)
    result = run(tmp_path, *model)
    assert result.field("status")[middle] == Status.LINE_LEAVES_PART
    assert energy(560, 0) < averaged(result)[middle] < energy(600, 0)
    assert "leaves the part" in warnings_of(result)


def test_a_coarse_mesh_is_flagged(tmp_path):
    *model, middle = slab((-100, 0, 0), 1.0, 4)
    assert run(tmp_path, *model).field("status")[middle] == Status.MESH_TOO_COARSE


def test_a_nan_under_the_surface_ends_the_line(tmp_path):
    stress, points, cells, middle = slab((-100, 0, 0))
    stress[0, middle + 3 * 25] = np.nan
    result = run(tmp_path, stress, points, cells)
    assert result.field("status")[middle] == Status.LINE_LEAVES_PART
    assert energy(550, 0) < averaged(result)[middle] < energy(600, 0)


def test_without_a_mesh_the_surface_value_is_used_and_said_to_be(tmp_path):
    result = run(tmp_path, uniaxial([[600.0]]), None, None)
    assert averaged(result) == pytest.approx(energy(600, 0))
    assert result.field("status") == Status.LINE_LEAVES_PART
    assert "surface value" in warnings_of(result)
    with pytest.warns(fepost.FepostWarning, match="surface value"):
        fepost.evaluate(uniaxial([[0, 600.0]]), material=ALLOY, model="tensile-energy", plasticity="none")


def test_every_point_of_the_line_is_corrected_and_every_cycle_averaged(tmp_path):
    stress, points, cells, middle = slab((-300, 0, 0))
    material, loop = ALLOY | {"cyclic_strength_coefficient": 800.0}, np.array([0, 1.2, 0.4, 0.9])
    tables = {"source": {"plasticity": "neuber"}, "blocks": [{"states": [0, "a", "b", "c"], "count": 1}]}
    states = {name: {1: weight} for name, weight in zip("abc", loop[1:].tolist(), strict=True)}
    result = run(tmp_path, stress, points, cells, material=material, states=states, **tables)

    def mean_energy(instants):
        histories = uniaxial(np.outer(600 - 300 * (np.arange(400) + 0.5) * 0.002, instants))
        settings = {"material": material, "model": "tensile-energy", "plasticity": "neuber", "runout": np.inf}
        return 1 / fepost.evaluate(histories, depth=0, **settings)

    large = mean_energy(loop[:2])
    small = mean_energy(loop) - large
    expected = 1 / (np.sqrt(large).mean() ** 2 + np.sqrt(small).mean() ** 2)
    assert result.field("life")[middle] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("kind", ["quad8", "hexahedron20", "tetra"])
def test_rotating_renumbering_and_chunking_change_no_life(tmp_path, kind):
    stress, points, cells = plate(kind, 3.0)
    random = np.random.default_rng(5)
    turn, order = Rotation.random(rng=random).as_matrix(), random.permutation(len(points))
    plain = run(tmp_path, stress, points, cells)
    moved = {kind: np.argsort(order)[cells[kind]][random.permutation(len(cells[kind]))]}
    other = run(tmp_path, rotated(stress, turn)[:, order], points[order] @ turn.T + 7, moved, memory=1)
    loaded = averaged(plain)[order] > 0.01
    assert averaged(other)[loaded] == pytest.approx(averaged(plain)[order][loaded], rel=1e-3)


def test_basquin_takes_the_line_as_a_critical_distance_also_under_vibration(tmp_path):
    stress, points, cells, middle = slab((-200, 0, 0))
    vibration = {"state": 1, "scale": 0.1, "cycles": 1000}
    job = job_for(
        write_h5(tmp_path / "part.h5", stress, points, cells),
        [{"states": [0, 1], "count": 1, "vibration": vibration}],
        material={"fatigue_strength_coefficient": 1000.0, "fatigue_strength_exponent": -0.25},
        analysis={"models": ["basquin"]},
        models={"basquin": {"depth": 0.5, "mean_stress": "none"}},
    )
    # A linear stress averages to its value at half the depth.
    damage = 2 * (0.55 * 550 / 1000) ** 4 + 1000 * 2 * (0.1 * 550 / 1000) ** 4
    assert fepost.run(job).field("life")[middle] == pytest.approx(1 / damage, rel=1e-6)


@pytest.mark.parametrize("kind", ["triangle6", "quad8", "tetra", "tetra10", "wedge", "wedge15", "hexahedron20"])
def test_a_point_is_read_from_the_cell_that_it_is_in(kind):
    points, cells = grid(kind, 5, 5, 4)
    random = np.random.default_rng(0)
    points = points @ Rotation.random(rng=random).as_matrix()
    corners = points[cells[kind][:, : corner_count(kind)]]
    within = np.einsum("nk,nkx->nx", random.dirichlet([3] * corners.shape[1], len(corners)), corners)
    cell, values = Probe(Mesh(np.arange(len(points)), points, cells), {"position": points}, 1e-4).at(within)
    assert cell.tolist() == list(range(len(within)))
    assert values["position"] == pytest.approx(within, abs=0.003)


@pytest.mark.parametrize("gap", [0.0, 0.15])
@pytest.mark.parametrize("kind", ["quad8", "hexahedron"])
def test_a_line_stops_at_a_slot_or_a_contact_between_two_of_its_points(tmp_path, kind, gap):
    points, cells = grid(kind, 3, 5, 5)
    wall, beyond = points * [0.16, 1, 1], points + np.array([0.32 + gap, 0, 0])
    stress = np.zeros((1, 2 * len(points), 6))
    stress[0, : len(points), 1] = 600
    both = {kind: np.vstack([cells[kind], cells[kind] + len(points)])}
    result = run(tmp_path, stress, np.vstack([wall, beyond]), both)
    middle = np.linalg.norm(wall - [0, 2, 2], axis=1).argmin()
    assert averaged(result)[middle] == pytest.approx(energy(600, 0))
    assert result.field("status")[middle] == Status.LINE_LEAVES_PART


def test_a_node_under_the_surface_does_not_send_its_line_out_of_the_part(tmp_path):
    points, cells = grid("quad", 21, 5)
    points[:, 0] *= 0.1
    stress = np.zeros((1, len(points), 6))
    stress[0, :, 1] = 600 - 400 * np.abs(points[:, 0] - 0.2)
    under = np.linalg.norm(points - [0.1, 2, 0], axis=1).argmin()
    expected = quad(lambda x: energy(600 - 400 * abs(x - 0.2), 0), 0.1, 0.9, points=[0.2])[0] / 0.8
    assert averaged(run(tmp_path, stress, points, cells))[under] == pytest.approx(expected, rel=0.02)

"""The shipped results are the models that the docs describe, and agree with mechanics worked out by hand."""

import gzip
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fepost
import fepost_samples
from fepost.reading import read

SAMPLES = Path(fepost_samples.__file__).parent
RESULTS = sorted(path.relative_to(SAMPLES).as_posix() for path in SAMPLES.glob("*/*.frd.gz"))

PLATFORM, FILLET_RADIUS, TOP_NECK = 260, 3, 248
NOTCH_ROOT, NET_RADIUS = 865, 3.8
NET_STRESSES = np.array([350, 450, 550, 650, 0, 650, -650, 650])


@cache
def solved(name):
    return read(SAMPLES / f"{name}.frd.gz", units="mm-MPa")


def row(solution, node):
    return np.flatnonzero(solution.node_id == node).item()


def mises(tensor):
    normal = tensor[..., :3] - tensor[..., :3].mean(axis=-1, keepdims=True)
    return np.sqrt(1.5 * (normal**2).sum(axis=-1) + 3 * (tensor[..., 3:] ** 2).sum(axis=-1))


@pytest.mark.parametrize(("sample", "megabytes"), [("blade", 10), ("resonance", 5), ("disc", 5), ("notched_bar", 2)])
def test_packed_size(sample, megabytes):
    assert 0 < sum(path.stat().st_size for path in (SAMPLES / sample).glob("*.*")) < megabytes * 1e6


def test_the_resonance_is_the_first_mode_a_quarter_cycle_behind_its_load():
    forced, mode = (fepost.read(SAMPLES / name) for name in ("resonance/resonance.frd.gz", "blade/mode.frd.gz"))
    assert forced.states[0].frequency == pytest.approx(mode.states[0].frequency, rel=1e-3)  # from rounded positions
    assert abs(np.corrcoef(forced.stress_imaginary[0].ravel(), mode.stress[0].ravel())[0, 1]) > 0.9999
    assert np.abs(forced.stress).max() < 0.01 * np.abs(forced.stress_imaginary).max()


@pytest.mark.parametrize("name", RESULTS)
def test_header_names_no_user_machine_or_date(name):
    with gzip.open(SAMPLES / name) as file:
        header = file.read(4000).split(b"    2C")[0].decode()
        assert file.mtime == 0
    assert [line[6:].split()[0] for line in header.splitlines()[2:]] == ["PGM", "VERSION", "COMPILETIME"]


def test_blade_is_a_quadratic_mesh_at_three_speeds_within_the_material_table():
    blade = solved("blade/blade")
    assert blade.mesh.node_count >= 15_000
    assert list(blade.mesh.cells) == ["tetra10"]
    assert blade.state_count == 3
    assert np.isfinite(blade.stress).all()
    assert blade.temperature.min() >= 20 and blade.temperature.max() <= 650


def test_blade_stress_peaks_in_the_aerofoil_fillet_far_above_any_at_the_supports():
    blade = solved("blade/blade")
    stress, z = mises(blade.stress[0]), blade.mesh.points[:, 2]
    assert PLATFORM < z[stress.argmax()] < PLATFORM + FILLET_RADIUS
    assert stress[z < TOP_NECK].max() < 0.75 * stress.max()


def test_blade_stress_goes_nearly_as_speed_squared():
    stress = mises(solved("blade/blade").stress)
    peak = stress[:, stress[0].argmax()]
    assert peak / peak[0] == pytest.approx((np.array([18000, 9200, 16500]) / 18000) ** 2, abs=0.03)


def test_vibration_job_matches_the_mode_which_bends_the_same_mesh():
    blade, mode = solved("blade/blade"), solved("blade/mode")
    job = tomllib.loads((SAMPLES / "blade/vibration.toml").read_text())
    vibration = job["duty"]["blocks"][0]["vibration"]
    np.testing.assert_array_equal(mode.node_id, blade.node_id)
    np.testing.assert_array_equal(mode.mesh.points, blade.mesh.points)
    assert [state.frequency for state in mode.states] == pytest.approx([vibration["frequency"]], abs=1)

    gauge = row(mode, vibration["gauge"]["node"])
    x, z, spanwise = mode.mesh.points[:, 0], mode.mesh.points[:, 2], mode.stress[0, :, 2]
    assert z[gauge] > PLATFORM + FILLET_RADIUS
    trailing_edge = np.argmax(np.where(abs(z - z[gauge]) < 1, x, -np.inf))
    assert spanwise[trailing_edge] / spanwise[gauge] < -0.5


def test_disc_bore_stress_matches_the_rotating_disc_formula():
    bore, rim, rim_load, poisson = 30, 150, 190, 0.3
    spin = 7.8e-9 * (18000 * np.pi / 30) ** 2
    from_rotation = spin * ((3 + poisson) * rim**2 + (1 - poisson) * bore**2) / 4
    from_rim = 2 * rim_load * rim**2 / (rim**2 - bore**2)

    disc = solved("disc/disc")
    on_bore = np.isclose(np.hypot(*disc.mesh.points[:, 1:].T), bore, atol=1e-3)
    sine, cosine = disc.mesh.points[on_bore, 1:].T / bore
    _, yy, zz, _, yz, _ = disc.stress[0, on_bore].T
    hoop = yy * cosine**2 + zz * sine**2 - 2 * yz * sine * cosine
    assert on_bore.sum() > 1000
    assert hoop == pytest.approx(from_rotation + from_rim, rel=0.02)  # the formula knows no bolt holes


def test_disc_stress_peaks_in_the_hole_where_the_mesh_resolves_an_engineering_crack():
    disc = solved("disc/disc")
    peak, points = mises(disc.stress[0]).argmax(), disc.mesh.points
    assert np.hypot(points[peak, 1], points[peak, 2] - 65) == pytest.approx(3.5, abs=1e-3)
    assert list(disc.mesh.cells) == ["hexahedron20"]
    offset = points - points[peak]
    on_line = (np.hypot(offset[:, 0], offset[:, 1]) < 1e-3) & (abs(offset[:, 2]) <= 0.8)
    assert on_line.sum() >= 5


def test_notched_bar_concentrates_stress_about_twice_at_the_named_root():
    bar = solved("notched_bar/linear")
    root = row(bar, NOTCH_ROOT)
    assert bar.mesh.points[root] == pytest.approx([NET_RADIUS, 0, 0])
    assert bar.stress[0, :, 1].argmax() == root
    assert bar.stress[:, root, 1] == pytest.approx(2 * NET_STRESSES, rel=0.05, abs=0.01)


@pytest.mark.parametrize("name", ["linear", "plastic"])
def test_notched_bar_net_section_carries_the_stated_loads(name):
    bar = solved(f"notched_bar/{name}")
    section = np.flatnonzero(abs(bar.mesh.points[:, 1]) < 1e-6)
    section = section[np.argsort(bar.mesh.points[section, 0])]
    radius = bar.mesh.points[section, 0]
    net = np.trapezoid(2 * radius * bar.stress[:, section, 1], radius) / NET_RADIUS**2
    assert net == pytest.approx(NET_STRESSES, abs=4)


def test_plastic_notch_root_follows_ramberg_osgood_and_masing():
    bar = solved("notched_bar/plastic")
    root, shear_modulus = row(bar, NOTCH_ROOT), 182000 / 2.6
    stress, strain = bar.stress[:, root], bar.strain[:, root]
    assert bar.plastic
    assert len(bar.mesh.cells["quad8"]) == len(solved("notched_bar/linear").mesh.cells["quad8"])

    def assert_on_curve(stress, strain):
        plastic_strain = mises(strain - stress / (2 * shear_modulus)) / 1.5
        assert mises(stress) == pytest.approx(1933 * plastic_strain**0.1483, rel=0.02)

    assert_on_curve(stress[:4], strain[:4])
    for start, end in [(3, 4), (5, 6), (6, 7)]:
        assert_on_curve((stress[end] - stress[start]) / 2, (strain[end] - strain[start]) / 2)
    # Memory closes the loop in equivalent stress. The hoop share drifts, as a notch root isn't quite proportional.
    assert mises(stress[[5, 7]]) == pytest.approx(mises(stress[3]), abs=5)

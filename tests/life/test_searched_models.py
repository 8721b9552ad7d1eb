"""Models that search for their plane, against a scan; and options that differ from node to node."""

import numpy as np
import pytest
from pytest import approx

from fepost import registry
from fepost.arrays import single_loop_plan
from fepost.counting.history import History
from fepost.evaluation.assessment import Chunk, Variation
from fepost.evaluation.loads import BlockLoad
from fepost.material import load_material
from fepost.preparation.materials import fit_for
from support import life_checks
from support.life_checks import ALLOY, B0, NU, SHEAR_STRENGTH, STRENGTH, E, G, life, solve
from support.slow_planes import matrices

# Three instants make one cycle on any plane, so the scan needs no counting.
LOOPS = 220 * np.random.default_rng(3).normal(size=(6, 3, 6))


def scan(loop):
    """For planes half a degree apart: σ and elastic ε at each instant, τa and τmax."""
    polar, azimuth = (
        a.ravel() for a in np.meshgrid(np.radians(np.arange(0, 90.1, 0.5)), np.radians(np.arange(0, 360, 0.5)))
    )
    normals = np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=1)
    tractions = normals @ matrices(loop)
    normal = (tractions * normals).sum(axis=-1)
    shear = tractions - normal[..., None] * normals
    chord = np.linalg.norm(shear - np.roll(shear, 1, axis=0), axis=-1).max(axis=0)
    strain = ((1 + NU) * normal - NU * loop[:, :3].sum(axis=1, keepdims=True)) / E
    return normal, np.ptp(strain, axis=0) / 2, chord / 2, np.linalg.norm(shear, axis=-1).max(axis=0)


@pytest.mark.parametrize("loop", LOOPS)
def test_the_searches_agree_with_a_scan(loop):
    normal, strain, shear, top_shear = scan(loop)
    peak, amplitude = normal.max(axis=0), np.ptp(normal, axis=0) / 2

    findley = (shear + 0.3 * peak).max() / np.hypot(1, 0.3)
    assert life("findley", loop, k=0.3) == approx(0.5 * (findley / SHEAR_STRENGTH) ** (1 / B0), rel=2e-3)

    def generalised(n):
        stress, total = life_checks.on_axial_curve(n)
        return (1.5 + NU / 2) * stress**2 / STRENGTH / E + 1.75 * (total - stress / E)

    greatest = (top_shear / SHEAR_STRENGTH * shear / G + peak / STRENGTH * strain).max()
    assert life("ince-glinka", loop) == approx(solve(generalised, greatest), rel=2e-3)

    # Liu's left side is not stationary on its plane, so the scan's step shows in it; and the two shear planes tie.
    work = amplitude * strain + shear**2 / G
    opening = (amplitude * strain).argmax()
    tensile = max(work[opening] * peak[opening] / amplitude[opening], 1e-9)
    sliding = (work / (1 - (peak - amplitude) / STRENGTH))[shear > (1 - 5e-5) * shear.max()].max()
    expected = min(solve(life_checks.tensile_work, tensile), solve(life_checks.shear_work, sliding))
    assert life("liu", loop) == approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("name", "fixed", "option", "values"),
    [
        ("basquin", {"mean_stress": "kwofie"}, "p", (0.5, 2)),
        ("fcil", {}, "survival", (0.5, 0.99)),
        ("fatemi-socie", {}, "k", (0.1, 0.9)),
        ("wang-brown", {}, "s", (0.1, 0.9)),
        ("findley", {}, "k", (0.1, 0.9)),
    ],
)
def test_an_option_may_differ_from_node_to_node(name, fixed, option, values):
    material = "45-steel" if name == "fcil" else ALLOY
    plan = single_loop_plan(registry.load("life", name)(**fixed, **{option: 0.7}), "none", np.inf, 3)
    variation = Variation(options={name: {option: np.tile(values, 3)}})
    chunk = Chunk(plan, [BlockLoad(History(LOOPS))], fit_for(load_material(material), plan), variation)
    even, odd = (life(name, LOOPS, material=material, **fixed, **{option: value}) for value in values)
    assert not np.allclose(even, odd)
    assert chunk.assess(name).life == approx(np.where(np.arange(6) % 2, odd, even))

"""What must not change a life."""

import itertools

import numpy as np
import pytest

from fepost.evaluation import runs, sizing
from support.slow_paths import lives, loops
from support.slow_planes import turned

KINDS = ["noise", "surface", "proportional", "uniaxial", "plain tension", "plain torsion", "biaxial", "waves"]

every_model = pytest.mark.parametrize("model", ["morrow", "swt-plane", "fatemi-socie", "mecp"])
either_plane = pytest.mark.parametrize("plane", ["max-range", "auto", "max-damage"])


def mixed(instants, each=3):
    return np.concatenate([loops(kind, each, instants) for kind in KINDS])


def enough(plane):
    return 20 if plane == "max-range" else 2


@every_model
@either_plane
@pytest.mark.parametrize("instants", [2, 3, 11, 140])
def test_rotating_the_model(model, plane, instants):
    stress = mixed(instants, 1 if instants > 100 else enough(plane))
    expected = lives(stress, model, plane=plane)
    np.testing.assert_allclose(lives(turned(stress, instants), model, plane=plane), expected, rtol=1e-6)


@every_model
@either_plane
@pytest.mark.parametrize("instants", [2, 9])
def test_node_order_and_chunk_size_change_no_bit(model, plane, instants, monkeypatch):
    stress = mixed(instants, 2)
    stress[5], stress[8, 1, 2] = 0, np.nan
    expected, order = lives(stress, model, plane=plane), np.random.default_rng(0).permutation(len(stress))
    np.testing.assert_array_equal(lives(stress[order], model, plane=plane), expected[order])
    for nodes in (1, 7):
        monkeypatch.setattr(sizing, "INSTANTS_IN_A_CHUNK", nodes * instants)
        np.testing.assert_array_equal(lives(stress, model, plane=plane), expected)


@every_model
@either_plane
@pytest.mark.parametrize("instants", [2, 11])
def test_starting_the_loop_elsewhere(model, plane, instants):
    stress = mixed(instants, enough(plane))
    found = lives(np.roll(stress, 5, axis=1), model, plane=plane)
    np.testing.assert_allclose(found, lives(stress, model, plane=plane), rtol=1e-6)


@every_model
@pytest.mark.parametrize(
    ("plane", "instants"), [*itertools.product(["max-range", "max-damage"], [2, 11]), ("auto", 11)]
)
def test_a_loop_run_twice_lasts_half_as_many_repeats(model, plane, instants):
    stress = mixed(instants, enough(plane))
    found = lives(np.tile(stress, (1, 2, 1)), model, plane=plane)
    np.testing.assert_allclose(found, lives(stress, model, plane=plane) / 2, rtol=1e-6)


@every_model
@pytest.mark.parametrize("plane", ["max-range", "auto"])
def test_long_loops_started_elsewhere_or_run_twice(model, plane):
    stress = mixed(101)
    expected = lives(stress, model, plane=plane)
    np.testing.assert_allclose(
        lives(np.roll(np.tile(stress, (1, 2, 1)), 37, axis=1), model, plane=plane), expected / 2, rtol=1e-6
    )


@pytest.mark.parametrize("model", ["manson-coffin", "morrow", "swt-plane", "fatemi-socie"])
@either_plane
def test_skipping_harmless_nodes(model, plane, monkeypatch):
    stress = mixed(9, 5 * enough(plane))
    stress *= np.random.default_rng(0).uniform(0.1, 1.5, (len(stress), 1, 1))
    screen, skipped = runs.mark_harmless, []

    def watched(loops, history, *others):
        screen(loops, history, *others)
        skipped.append((~history.wanted).sum())

    monkeypatch.setattr(runs, "mark_harmless", watched)
    screened = lives(stress, model, runout=1e7, plane=plane)
    monkeypatch.setattr(runs, "mark_harmless", lambda *_: None)
    np.testing.assert_array_equal(screened, lives(stress, model, runout=1e7, plane=plane))
    assert sum(skipped) > len(stress) / 10 and np.isfinite(screened).mean() > 0.1


@every_model
@either_plane
@pytest.mark.parametrize("instants", [1, 2, 3, 128, 129])
def test_awkward_sizes_and_numbers(model, plane, instants):
    """Also worth a run with NUMBA_BOUNDSCHECK=1 and an empty NUMBA_CACHE_DIR, after any change to a kernel."""
    [noise] = loops("noise", 1, instants)
    constant = np.tile(noise[0], (instants, 1))
    harmless = [0 * noise, constant, constant + 1e-13 * noise, 1e-320 * noise, 1e-160 * noise, 1e-100 * noise]
    huge = 1e23 * (noise + np.arange(instants)[:, None] % 2 * [1000, 0, 0, 0, 0, 0])
    life = lives(np.array([*harmless, huge]), model, runout=1e7, plane=plane)
    assert (life[:-1] == np.inf).all()
    assert life[-1] == np.inf if instants == 1 else 0 < life[-1] <= 0.5

"""The laws of crack growth, alone and as a job's own plugin."""

from pathlib import Path

import numpy as np
import pytest

from fepost import registry
from fepost.interfaces.growth import TipCycles
from fepost.material import Constants, load_material
from fepost.testing.growth import CONSTANTS, GrowthContract
from support.cracked import grown, plate, worst
from support.jobs import codes


class TestParis(GrowthContract):
    law = registry.load("growth", "paris")


class TestWalker(GrowthContract):
    law = registry.load("growth", "walker")


class TestNasgro(GrowthContract):
    law = registry.load("growth", "nasgro")


def rates(law, peaks, ratios, depth=1.0):
    peaks = np.array(peaks, float)
    cycles = TipCycles(peaks, peaks * ratios, np.full(len(peaks), depth))
    return registry.load("growth", law)().rate(cycles, Constants(load_material(CONSTANTS, Path(), "test")))


def test_nasgro_gives_the_rates_of_an_independent_implementation():
    assert rates("nasgro", [10, 20, 10], [0.1, 0.5, -1]) == pytest.approx([2.4171e-6, 7.8167e-6, 4.2474e-6], rel=1e-4)


@pytest.mark.parametrize(("peak", "ratio", "rate"), [(10, 0.1, 2.4171e-6), (20, 0.5, 7.8167e-6), (10, -1, 4.2474e-6)])
def test_a_job_starts_its_crack_at_those_rates(tmp_path, peak, ratio, rate):
    """500 MPa gives a 1 mm semicircle a K of 18.36 at its deepest point. The rate is the history's first slope."""
    points, cells, stress = plate(500 * peak / 18.36)
    model, blocks = (points, cells, np.vstack([stress, ratio * stress])), [{"states": [1, 2], "count": 1}]
    result = grown(tmp_path, model, blocks, only=(0, 0, 0), material=CONSTANTS, crack={"law": "nasgro", "depth": 1.0})
    depth, passes = (np.array(worst(result)["history"][name][:4]) for name in ("depth", "passes"))
    assert 1 / np.polyfit(np.log(depth), passes, 3)[2] == pytest.approx(rate, rel=0.01)


def test_paris_and_walker_by_hand():
    assert rates("paris", [10, 10, 20], [0, -1, 0.5]) == pytest.approx([1e-5] * 3)
    assert rates("walker", [10, 10, 20], [0, -1, 0.5]) == pytest.approx([1e-5, 1e-5, 1e-5 * 2**1.5])


@pytest.mark.parametrize("law", ["paris", "walker"])
def test_the_threshold_falls_for_a_small_crack(law):
    edge = 4 / np.sqrt(2)
    assert (rates(law, [0.999 * edge, 1.001 * edge], 0, depth=0.0381) > 0).tolist() == [False, True]


def test_a_job_takes_its_own_law_with_options(tmp_path):
    (tmp_path / "law.py").write_text(
        "import numpy as np\nfrom fepost.interfaces.growth import GrowthLaw\nfrom fepost.toolkit import Settings\n"
        "class Steady(GrowthLaw):\n    name = 'steady'\n"
        "    class Options(Settings):\n        step: float = 1.0\n"
        "    def rate(self, cycles, constants):\n        return np.full(len(cycles.maximum), self.options.step)\n"
    )
    own = {"plugins": [str(tmp_path / "law.py")], "growth": {"steady": {"step": 1e-4}}, "crack": {"law": "steady"}}
    crack = worst(grown(tmp_path, plate(500), only=(0, 0, 0), **own))
    assert crack["life"] == pytest.approx((crack["critical_depth"] - 0.4) / 1e-4, rel=1e-3)


def test_paris_constants_in_the_nasgro_equation_raise_a_doubt(tmp_path):
    assert "crack_constants" in codes(grown(tmp_path, plate(500), only=(0, 0, 0), crack={"law": "nasgro"}))

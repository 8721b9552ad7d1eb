"""The tests that every law of crack growth passes, built in or not."""

import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pytest

from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.material import Constants, load_material
from fepost.solution import Array

# Round numbers of a usual size, and no real alloy's.
CONSTANTS = {
    "growth_coefficient": 1e-8,
    "growth_exponent": 3.0,
    "fracture_toughness": 60.0,
    "growth_threshold": 4.0,
    "growth_walker_exponent": 0.5,
    "nasgro_p": 0.5,
    "nasgro_q": 0.5,
    "nasgro_cth": 1.0,
}


class GrowthContract:
    """Subclass this in a test module, naming the law.

    class TestMine(GrowthContract):
        law = Mine
    """

    law: ClassVar[type[GrowthLaw]]
    options: ClassVar[dict[str, Any]] = {}
    constants: ClassVar[Mapping[str, float]] = CONSTANTS

    def rate(self, maximum: Any, ratio: Any = 0.0, depth: Any = 1.0, only: list[str] | None = None) -> Array:
        given = {name: value for name, value in self.constants.items() if only is None or name in only}
        maximum, ratio, depth = (np.array(each, float) for each in np.broadcast_arrays(maximum, ratio, [depth]))
        cycles = TipCycles(maximum.ravel(), (maximum * ratio).ravel(), depth.ravel())
        for values in vars(cycles).values():
            values.flags.writeable = False
        return self.law(**self.options).rate(cycles, Constants(load_material(given, Path(), "the test")))

    def test_every_rate_is_a_number_of_millimetres(self) -> None:
        peaks, ratios = np.meshgrid([1e-9, 0.1, 5, 30, 59.999, 60, 300], [-1e6, -3, -1, 0, 0.5, 0.95, 1 - 1e-12])
        rates = self.rate(peaks, ratios)
        assert rates.shape == (peaks.size,)
        assert np.isfinite(rates).all() and (rates >= 0).all()
        assert 3e-6 < self.rate(20.0)[0] < 1e-2

    @pytest.mark.parametrize("ratio", [-1.0, 0.0, 0.5])
    def test_a_greater_cycle_never_grows_a_crack_more_slowly(self, ratio: float) -> None:
        assert (np.diff(self.rate(np.linspace(0.5, 59.5, 119), ratio)) >= 0).all()

    def test_a_higher_mean_never_slows_a_crack(self) -> None:
        ratios = np.linspace(0, 0.7, 15)
        rates = self.rate(15 / (1 - ratios), ratios)
        assert (np.diff(rates) >= -1e-9 * rates[1:]).all()

    def test_a_vanishing_cycle_does_next_to_nothing(self) -> None:
        assert self.rate(20.0, 1 - 1e-9)[0] <= 1e-6 * self.rate(20.0)[0]

    def test_a_small_crack_has_no_higher_threshold(self) -> None:
        peaks = np.linspace(0.5, 10, 39)
        assert (self.rate(peaks, depth=0.02) >= self.rate(peaks, depth=5.0)).all()

    def test_a_cycle_does_not_depend_on_the_others(self) -> None:
        peaks, ratios = [8.0, 25.0, 50.0], [0.3, -1.0, 0.6]
        alone = [self.rate(peak, ratio)[0] for peak, ratio in zip(peaks, ratios, strict=True)]
        np.testing.assert_allclose(self.rate(peaks, ratios), alone, rtol=1e-12)
        assert self.rate(np.empty(0)).shape == (0,)

    def test_it_reads_only_the_constants_that_it_names(self) -> None:
        named = self.law(**self.options).needs(load_material(dict(self.constants), Path(), "the test"))
        np.testing.assert_array_equal(self.rate([8.0, 30.0], 0.3, only=named), self.rate([8.0, 30.0], 0.3))

    def test_it_can_be_sent_to_a_worker_and_says_what_it_is(self) -> None:
        assert isinstance(pickle.loads(pickle.dumps(self.law(**self.options))), self.law)
        assert self.law.__doc__ and self.law.citation

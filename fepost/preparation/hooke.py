"""Comparing a solution's strain with Hooke's law, to catch a wrong shear convention, order or unit."""

import itertools
from functools import cached_property

import numpy as np

from fepost.material import Constants
from fepost.mechanics.tensor_arrays import deviators, von_mises
from fepost.solution import Array

_FITS = 0.1  # residual, as a share of the strain, below which a reading of the file obeys the law
_MODULUS_TOLERANCE = 1.3


class Sample:
    """Rows of stress and strain at the same nodes and states."""

    def __init__(self, stress: Array, strain: Array, constants: Constants) -> None:
        self.stress, self.strain, self.constants = stress, strain, constants
        self.equivalent = von_mises(stress)
        self.expected = deviators(stress) / np.reshape(2 * constants.shear_modulus, (-1, 1))
        """The strain deviator by Hooke's law. Unlike the whole strain, it owes nothing to thermal expansion."""

    @cached_property
    def elastic(self) -> Array:
        """Rows stressed enough to judge by, yet well below yield."""
        limit = 0.7 * self.constants.yield_strength if self.constants.has("yield_strength") else np.inf
        below = (self.equivalent > 0) & (self.equivalent < limit)
        below = below if below.any() else self.equivalent > 0
        return below & (self.equivalent >= 0.02 * self.equivalent[below].max(initial=0))


def _fit(strain: Array, expected: Array) -> tuple[float, float]:
    """The typical ratio of one to the other, and the misfit left after it in the worse quarter of the rows."""
    ratio = float(np.median((strain * expected).sum(axis=1) / (expected**2).sum(axis=1)))
    misfit = np.linalg.norm(strain - ratio * expected, axis=1) / np.maximum(np.linalg.norm(strain, axis=1), 1e-300)
    return ratio, float(np.quantile(misfit, 0.75))


def _misreading(strain: Array, expected: Array) -> str | None:
    """Another shear factor or order under which the strain obeys the law much better."""
    as_read = _fit(strain, expected)[1]
    readings = [(factor, order) for order in itertools.permutations((3, 4, 5)) for factor in (1.0, 0.5, 2.0)]
    misfits = [_fit(np.hstack([strain[:, :3], factor * strain[:, order]]), expected)[1] for factor, order in readings]
    best = next(i for i, misfit in enumerate(misfits) if misfit <= min(misfits) + 1e-4)
    if as_read < 0.01 or misfits[best] > min(_FITS, as_read / 3):
        return None
    factor, order = readings[best]
    faults = ["the shear components of stress and strain are in different orders"] * (order != (3, 4, 5))
    faults += ["the shear strain is twice what it should be, as engineering shear is"] * (factor == 0.5)
    faults += ["the shear strain is half what it should be, as if halved twice"] * (factor == 2)
    return " and ".join(faults)


def hooke_doubts(sample: Sample) -> list[str]:
    rows = sample.elastic
    if not rows.any():
        return []
    strain, expected = deviators(sample.strain[rows]), sample.expected[rows]
    if fault := _misreading(strain, expected):
        return [f"by Hooke's law, {fault}. Check the file's shear convention and component order."]
    ratio, misfit = _fit(strain, expected)
    yielded = ratio > 1 and sample.constants.has("yield_strength") and not _below_yield(sample).any()
    if not 1 / _MODULUS_TOLERANCE < ratio < _MODULUS_TOLERANCE and not (yielded and ratio < 30):
        return [
            f"the strain is {ratio:.3g} times what Hooke's law gives for the stress. Check the units of both, the "
            "shear convention, and the material's modulus."
        ]
    if misfit > 3 * _FITS and not yielded:
        return [
            "stress and strain do not follow Hooke's law at the elastic nodes. Check their axes and component order."
        ]
    c = sample.constants
    volume = (sample.stress[:, :3].sum(axis=1) * (1 - 2 * c.poisson_ratio) / c.youngs_modulus)[rows]
    extra = np.abs(sample.strain[rows, :3].sum(axis=1) - volume)
    if np.quantile(extra / np.maximum(von_mises(expected), 1e-4), 0.75) > 0.6 and np.quantile(extra, 0.75) > 1e-4:
        return [
            "the strain changes volume more than Hooke's law allows, as thermal strain does. Export mechanical strain."
        ]
    return []


def _below_yield(sample: Sample) -> Array:
    return sample.elastic & (sample.equivalent < 0.7 * sample.constants.yield_strength)


def shows_plastic_strain(sample: Sample) -> bool:
    """Whether some strain is clearly more than elastic, in a way that no unit, modulus or convention explains."""
    rows = sample.elastic
    if not rows.any() or _misreading(deviators(sample.strain[rows]), sample.expected[rows]):
        return False
    found, elastic = von_mises(sample.strain), von_mises(sample.expected)
    ratios = found[rows] / elastic[rows]
    # The solver's modulus may not be the material's; nodes that are surely elastic show by how much.
    calibrated = sample.constants.has("yield_strength") and _below_yield(sample).any()
    usual = float(np.median(ratios)) if calibrated else min(float(ratios.min()), 1.1)
    high = sample.equivalent > 0.5 * sample.equivalent.max()
    if sample.constants.has("yield_strength"):
        high &= sample.equivalent > 0.5 * sample.constants.yield_strength
    return bool((high & (found - usual * elastic > np.maximum(0.1 * usual * elastic, 1e-4))).any())

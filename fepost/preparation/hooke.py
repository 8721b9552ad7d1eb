"""Comparing a solution's strain with Hooke's law, to catch a wrong shear convention, order or unit."""

import itertools
from functools import cached_property

import numpy as np

from fepost.evaluation.loads import Loads, read_field
from fepost.material import Constants
from fepost.mechanics.tensor_arrays import deviators, von_mises
from fepost.preparation.materials import Group
from fepost.solution import Array, Solution

FITS = 0.1  # residual, as a share of the strain, below which a reading of the file obeys the law
_SAMPLE = 4000
_SAMPLED_STATES = 6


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


def samples_of(solution: Solution, loads: Loads, group: Group) -> list[Sample]:
    """At nodes spread over the group and at its most stressed, in a few of the states.

    Then the changes between those states, if there are any. Earlier yielding leaves no trace in them.
    """
    states = loads.states[np.unique(np.linspace(0, len(loads.states) - 1, _SAMPLED_STATES).round().astype(int))]
    pieces = np.array_split(group.nodes, len(group.nodes) // 2**15 + 1)
    peak = np.concatenate([von_mises(read_field(solution.stress, states, nodes)).max(axis=0) for nodes in pieces])
    highest = np.argpartition(np.nan_to_num(-peak), min(_SAMPLE // 10, len(peak) - 1))[: _SAMPLE // 10]
    nodes = group.nodes[np.union1d(highest, np.arange(0, len(peak), len(peak) // _SAMPLE + 1))]
    stress, strain = (read_field(values, states, nodes) for values in (solution.stress, solution.strain))
    heat = (
        np.full(stress.shape[:2], 20.0) if loads.temperature is None else read_field(loads.temperature, states, nodes)
    )
    known = np.isfinite(stress.sum(axis=2) + strain.sum(axis=2) + heat)
    samples = [Sample(stress[known], strain[known], Constants(group.material, heat[known]))]
    alike = known[1:] & known[:-1]
    # The earlier stress, as that which gives its strain at the later temperature.
    before, after = (Constants(group.material, at[alike]).shear_modulus for at in (heat[:-1], heat[1:]))
    with np.errstate(invalid="ignore"):
        earlier = stress[:-1][alike] * np.reshape(after / before, (-1, 1))
        changes = stress[1:][alike] - earlier, np.diff(strain, axis=0)[alike]
    if changes[0].any():
        samples.append(Sample(*changes, Constants(group.material, heat[1:][alike])))
    return samples


def fit(strain: Array, expected: Array) -> tuple[float, float]:
    """The typical ratio of one to the other, and the misfit left after it in the worse quarter of the rows."""
    ratio = float(np.median((strain * expected).sum(axis=1) / (expected**2).sum(axis=1)))
    misfit = np.linalg.norm(strain - ratio * expected, axis=1) / np.maximum(np.linalg.norm(strain, axis=1), 1e-300)
    return ratio, float(np.quantile(misfit, 0.75))


def misreading(strain: Array, expected: Array) -> str | None:
    """Another shear factor or order under which the strain obeys the law much better."""
    as_read = fit(strain, expected)[1]
    readings = [(factor, order) for order in itertools.permutations((3, 4, 5)) for factor in (1.0, 0.5, 2.0)]
    misfits = [fit(np.hstack([strain[:, :3], factor * strain[:, order]]), expected)[1] for factor, order in readings]
    best = next(i for i, misfit in enumerate(misfits) if misfit <= min(misfits) + 1e-4)
    if as_read < 0.01 or misfits[best] > min(FITS, as_read / 3):
        return None
    factor, order = readings[best]
    faults = ["the shear components of stress and strain are in different orders"] * (order != (3, 4, 5))
    faults += ["the shear strain is twice what it should be, as engineering shear is"] * (factor == 0.5)
    faults += ["the shear strain is half what it should be, as if halved twice"] * (factor == 2)
    return " and ".join(faults)


def below_yield(sample: Sample) -> Array:
    return sample.elastic & (sample.equivalent < 0.7 * sample.constants.yield_strength)


def shows_plastic_strain(sample: Sample) -> bool:
    """Whether some strain is clearly more than elastic, in a way that no unit, modulus or convention explains."""
    rows = sample.elastic
    if not rows.any() or misreading(deviators(sample.strain[rows]), sample.expected[rows]):
        return False
    found, elastic = von_mises(sample.strain), von_mises(sample.expected)
    ratios = found[rows] / elastic[rows]
    # The solver's modulus may not be the material's; nodes that are surely elastic show by how much.
    calibrated = sample.constants.has("yield_strength") and below_yield(sample).any()
    usual = float(np.median(ratios)) if calibrated else min(float(ratios.min()), 1.1)
    high = sample.equivalent > 0.5 * sample.equivalent.max()
    if sample.constants.has("yield_strength"):
        high &= sample.equivalent > 0.5 * sample.constants.yield_strength
    return bool((high & (found - usual * elastic > np.maximum(0.1 * usual * elastic, 1e-4))).any())

"""The file's strain belongs to its stress: the same axes, order, convention and units, and no thermal part."""

from collections.abc import Iterator

import numpy as np

from fepost.interfaces.plasticity import ELASTIC
from fepost.mechanics.tensor_arrays import deviators, von_mises
from fepost.premises.evidence import Evidence, unchecked
from fepost.preparation.hooke import FITS, Sample, below_yield, fit, misreading, samples_of
from fepost.solution import Note

_MODULUS_TOLERANCE = 1.3


def _fault(sample: Sample) -> str | None:
    rows = sample.elastic
    if not rows.any():
        return None
    strain, expected = deviators(sample.strain[rows]), sample.expected[rows]
    if fault := misreading(strain, expected):
        return f"by Hooke's law, {fault}. Check the file's shear convention and component order."
    ratio, misfit = fit(strain, expected)
    yielded = ratio > 1 and sample.constants.has("yield_strength") and not below_yield(sample).any()
    if not 1 / _MODULUS_TOLERANCE < ratio < _MODULUS_TOLERANCE and not (yielded and ratio < 30):
        return (
            f"the strain is {ratio:.3g} times what Hooke's law gives for the stress. Check the units of both, the "
            "shear convention, and the material's modulus."
        )
    if misfit > 3 * FITS and not yielded:
        return "stress and strain do not follow Hooke's law at the elastic nodes. Check their axes and component order."
    c = sample.constants
    volume = (sample.stress[:, :3].sum(axis=1) * (1 - 2 * c.poisson_ratio) / c.youngs_modulus)[rows]
    extra = np.abs(sample.strain[rows, :3].sum(axis=1) - volume)
    if np.quantile(extra / np.maximum(von_mises(expected), 1e-4), 0.75) > 0.6 and np.quantile(extra, 0.75) > 1e-4:
        return (
            "the strain changes volume more than Hooke's law allows, as thermal strain does. Export mechanical strain."
        )
    return None


def check(evidence: Evidence) -> Iterator[Note]:
    solution, rule = evidence.solution, evidence.plan.plasticity
    if solution.strain is None:
        if not rule.reads_strain and solution.plastic is None:
            yield unchecked(f"That the solution is linear, as '{rule.name}' needs: it holds no strain to tell by.")
        return
    for group in (group for group in evidence.groups if group.material.has(*ELASTIC)):
        faults = [_fault(sample) for sample in samples_of(solution, evidence.loads, group)]
        if all(faults):
            yield Note(f"{evidence.source}: {faults[-1]}", code="hookes_law", doubt=rule.reads_strain)

"""The solver's modulus is the material's. Its strains are read on curves that were fitted with that."""

from collections.abc import Iterator

import numpy as np

from fepost.interfaces.plasticity import ELASTIC
from fepost.mechanics.tensor_arrays import contracted, deviators, von_mises
from fepost.premises.evidence import Evidence
from fepost.preparation.hooke import Sample, misreading, samples_of
from fepost.solution import Note

_APART = 1.05


def _stiffness(sample: Sample) -> tuple[float, float] | None:
    """The solver's modulus over the material's: the least that it can be, as yielding only hides it; and the most."""
    rows, c = sample.elastic, sample.constants
    strain = deviators(sample.strain)
    if not rows.any() or misreading(strain[rows], sample.expected[rows]):
        return None
    # By the work of the stress on the deviator, which thermal strain is no part of; and on the volume where it fits.
    trace = sample.stress[:, :3].sum(axis=1)
    volume, found = trace * (1 - 2 * c.poisson_ratio) / c.youngs_modulus, sample.strain[:, :3].sum(axis=1)
    shear = contracted(sample.stress, sample.expected)
    fits = np.abs(found - volume) < 0.5 * von_mises(sample.expected)
    work = contracted(sample.stress, strain) + fits * trace * found / 3
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = (shear + fits * trace * volume / 3) / work
    low = rows & (sample.equivalent < (0.5 * c.yield_strength if c.has("yield_strength") else np.inf))
    # A residual stress at no strain has an endless ratio, from which no quantile can be interpolated.
    most = np.quantile(ratios[low], 0.75, method="higher") if low.any() else np.inf
    return float(np.median(ratios[rows])), float(most)


def check(evidence: Evidence) -> Iterator[Note]:
    if not evidence.plan.plasticity.reads_strain:
        return
    for group in (group for group in evidence.groups if group.material.has(*ELASTIC)):
        found = list(filter(None, map(_stiffness, samples_of(evidence.solution, evidence.loads, group))))
        if not found:
            continue
        least, most = found[-1]
        if 0 < (ratio := least if least > _APART else most if most < 1 / _APART else 0.0) < 30:
            effect = "small and the lives too long" if ratio > 1 else "large and the lives too short"
            apart = f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}" if ratio > 0.5 else f"{ratio:.2g} times"
            message = (
                f"The modulus in {evidence.source} is {apart} that of "
                f"{group.material.name}, so its strains are too {effect}. Solve with the material's modulus at this "
                "temperature, or correct the material."
            )
            yield Note(message, code="modulus_mismatch", doubt=ratio > 1)

"""What crack growth takes on trust from a job, whatever the cracks then do."""

from collections.abc import Iterator

import numpy as np

from fepost.common.wording import number
from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.material import Constants, Material
from fepost.premises.evidence import unchecked
from fepost.preparation.study import Study
from fepost.solution import Note

USUAL_RATES = (3e-6, 1e-2)  # mm/cycle of metals, at a ΔK of 20 MPa√m from zero load
_USUAL_IN_INCHES = 2e-5  # constants for in/cycle and ksi√in give about an eighteenth of the rate
_SMALL, _TINY = 0.1, 0.01  # mm: a depth that may be in inches, and one that may be in metres


def _rates(law: GrowthLaw, material: Material) -> list[float]:
    """At each row of the table. The crack is long, and with a low toughness the cycle is scaled down and back."""
    rows = {t for name in law.needs(material) for t in material.column(name)} - {None}
    found = []
    for heat in rows if rows and material.temperature is None else [None]:
        constants = Constants(material, heat)
        peak = np.minimum([20.0], constants.fracture_toughness / 2)
        exponent = constants.growth_exponent if material.has("growth_exponent") else 3.0
        rate = law.rate(TipCycles(peak, np.zeros(1), np.full(1, 10.0)), constants) * (20 / peak) ** exponent
        found.append(float(rate[0]))
    return found


def _of_material(law: GrowthLaw, material: Material, in_inches: bool) -> Iterator[Note]:
    least = _USUAL_IN_INCHES if in_inches else USUAL_RATES[0]
    if odd := [rate for rate in _rates(law, material) if not least <= rate <= USUAL_RATES[1]]:
        yield Note(
            f"{material.name}: the growth constants give {odd[0]:.2g} mm/cycle at ΔK = 20 (MPa√m), where metals have "
            f"{least:g} to {USUAL_RATES[1]:g}. Give growth_coefficient for mm/cycle and MPa√m, whatever the job's "
            "units: from m/cycle multiply by 1000, and from in/cycle and ksi√in by 25.4/1.099^n.",
            code="crack_constants",
            doubt=odd[0] < least,
        )
    if doubt := law.doubt(material):
        yield Note(f"{material.name}: {doubt}", code="crack_constants", doubt=True)
    for text in material.cautions_on(law.needs(material)):
        yield Note(f"{material.name}: {text} Confirm by tests where the life is critical.", code="material_caution")


def assumptions(study: Study) -> Iterator[Note]:
    job, plan, settings = study.job, study.plan, study.job.crack
    assert settings and plan.growth
    systems = [units for units in (job.output.units, job.source.units, study.solution.units) if units]
    in_inches = any(units.startswith(("in-", "ft-")) for units in systems)
    for group in study.allowed:
        yield from _of_material(plan.growth, group.material, in_inches)
    if (depth := min(settings.depth, settings.detectable_depth or np.inf)) < (_SMALL if in_inches else _TINY):
        yield Note(
            f"The flaw is only {number(depth)} mm deep, and so small a crack grows faster than a long crack's law "
            'says. A bare depth is in millimetres: write another unit out, as in "0.015 in".',
            code="crack_flaw_size",
            doubt=True,
        )
    if settings.detectable_depth and settings.detectable_depth < settings.depth:
        yield Note(
            f"The detectable flaw, of {number(settings.detectable_depth)} mm, is smaller than the flaw of "
            f"{number(settings.depth)} mm, which may break the part within one inspection interval. Inspect the part "
            "before it first flies, or check that depth and detectable_depth are not swapped.",
            code="crack_flaw_size",
        )
    if plan.solved_plastically:
        yield Note(
            "Cracks are grown in the stresses of an elastic-plastic solution, which give too low a stress intensity "
            "where it yields. Grow them in a linear solution.",
            code="crack_plastic_stress",
            doubt=True,
        )
    if job.creep:
        yield Note(
            "The job has creep, but cracks grow by cycles alone. A hold at temperature can speed them many times: "
            "use growth constants measured with the same hold.",
            code="crack_ignores_creep",
            doubt=True,
        )
    if job.service:
        yield Note(
            "The crack life runs from when the flaw has its stated depth, under the planned duty. "
            "For a flaw that was there from new, take off the service flown.",
            code="service_not_counted",
        )
    yield unchecked("That cracks stay flat, and that no hold time, environment or overload changes their rate.")
    if settings.at != "all":
        searched = ", and that a search found the worst place on it" * (settings.at == "hot-spots")
        yield unchecked(f"That the flaw is at the surface{searched}.")

"""Norton's law from steady creep rates."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.errors import InputError
from fepost.fitting.censored_lines import best_line
from fepost.fitting.creep_lines import CreepFit, is_isothermal, require_conditions, widening
from fepost.fitting.creep_tests import CreepTests
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.glossary import GLOSSARY, NORTON
from fepost.material.rupture import ARRHENIUS, KELVIN
from fepost.solution import Array

LOG_COEFFICIENT, EXPONENT, ENERGY = NORTON

_EQUATION = "rate = A0·exp(−Q/RT)·σ^n, in 1/h and MPa, with Q in kJ/mol"
_USUAL_ENERGY = (60, 1200)


def _terms(stress: Array, temperature: Array) -> dict[str, Array]:
    """What each constant multiplies in lg(rate)."""
    stress, temperature = np.broadcast_arrays(stress, temperature)
    return dict(
        zip(NORTON, (np.ones(stress.shape), np.log10(stress), -ARRHENIUS / (temperature + KELVIN)), strict=True)
    )


@dataclass(frozen=True)
class NortonFit(CreepFit):
    only_at: float | None
    """The one temperature at which the constants hold, if the tests had no other and Q was not given."""

    def log_rate(self, stress: Array, temperature: Array) -> Array:
        return np.asarray(sum(self.values[name] * term for name, term in _terms(stress, temperature).items()))

    @property
    def source(self) -> str:
        stress, heat = self.tests.stress, self.tests.temperature
        return (
            f"fitted to {self.tests.path.name}: {len(self.tests)} rates, {stress.min():.4g} to {stress.max():.4g} MPa, "
            f"{heat.min():.4g} to {heat.max():.4g} °C, standard deviation of lg rate {self.scatter:.2g}"
        )

    def added_to(self, material: Material) -> Material:
        """The three constants replace all of the material's own, as they hold only together."""
        cautions = list(self.cautions())
        if self.only_at is not None:
            cautions.append(
                f"Norton's constants hold at {self.only_at:g} °C alone. A cooler node relaxes too fast by them, and a "
                f"hotter one creeps too slowly. Fit tests at several temperatures, or --set {ENERGY}."
            )
        elif not _USUAL_ENERGY[0] <= self.values[ENERGY] <= _USUAL_ENERGY[1]:
            cautions.append(f"{self.title} has an unusual Q of {self.values[ENERGY]:.3g} kJ/mol. Check the units.")
        entries = {name: Entry(float(f"{self.values[name]:.8g}"), self.source) for name in NORTON}
        entries[LOG_COEFFICIENT] = replace(entries[LOG_COEFFICIENT], caution=" ".join(cautions))
        return material.with_columns({name: {self.only_at: entry} for name, entry in entries.items()})


def fit_norton(tests: CreepTests, given: dict[str, float]) -> NortonFit:
    """Constants that are `given` are held."""
    held = {name: given[name] for name in NORTON if name in given}
    if LOG_COEFFICIENT in held:
        raise InputError(f"{LOG_COEFFICIENT} has no meaning without the other two, and can't be held. Leave it out.")
    only_at = float(np.median(tests.temperature)) if is_isothermal(tests) and not held.get(ENERGY) else None
    held |= {} if only_at is None else {ENERGY: 0.0}
    free, terms = [name for name in NORTON if name not in held], _terms(tests.stress, tests.temperature)
    cure = f"Add tests over a wider range, or hold {EXPONENT} or {ENERGY} with --set."
    require_conditions(tests, len(free), ", or hold a constant with --set")
    wider = widening(int((~tests.rate_is_bound).sum()), len(free))
    # Negated, an upper bound on a rate is a lower bound, like a run-out.
    slowness = sum(value * terms[name] for name, value in held.items()) - np.log10(tests.rate)
    line = best_line(-np.column_stack([terms[name] for name in free]), slowness, tests.rate_is_bound)
    if line is None:
        raise InputError(f"the tests do not tell the effect of stress from that of temperature. {cure}")
    values = held | dict(zip(free, line.weights.tolist(), strict=True))
    errors = dict(zip(free, (np.sqrt(np.diag(line.covariance)) * wider).tolist(), strict=True))
    for name in free[1:]:
        if abs(values[name]) < 2 * errors[name]:
            raise InputError(f"the tests do not fix {name}: it is {values[name]:.3g} ± {errors[name]:.2g}. {cure}")
    for name in reversed(free):
        if not GLOSSARY[name].holds(values[name]):
            raise InputError(
                f"{name} comes out as {values[name]:.3g}, and must be {GLOSSARY[name].limits}. Check that the columns "
                "are named rightly, and their units."
            )
    residuals = sum(values[name] * terms[name] for name in NORTON) - np.log10(tests.rate)
    values, scatter = {name: values[name] for name in NORTON}, line.scatter * wider
    return NortonFit(
        "Norton's law",
        _EQUATION,
        tests,
        values,
        errors,
        residuals,
        tests.rate_is_bound,
        scatter,
        len(free),
        line.leverage,
        only_at,
    )

"""The fully reversed stress amplitude that does the damage of a cycle with a mean stress."""

from typing import Any

import numpy as np

from fepost.counting.cycles import Cycles
from fepost.material import Constants
from fepost.solution import Array

# The constant that a rule reads, where it reads one.
MEAN_STRESS_CONSTANTS = {
    "goodman": "ultimate_strength",
    "gerber": "ultimate_strength",
    "soderberg": "yield_strength",
    "morrow": "fatigue_strength_coefficient",
    "kwofie": "ultimate_strength",
    "walker": "walker_exponent",
}


def walker_product(amplitude: Array, peak: Array, w: Any) -> Array:
    """`amplitude`^`w`·`peak`^(1−w), and 0 where the peak is not tensile. With w = 1 the peak plays no part."""
    return amplitude**w * np.maximum(peak, 0) ** (1 - w)


def unless_broken(life: Array, cycles: Cycles, strength: Any) -> Array:
    """The `life` of `cycles`, but zero where their mean stress reaches a `strength`.

    A model that multiplies by the amplitude would call a faint ripple on such a stress harmless.
    """
    broken = cycles.mean_stress >= strength
    return np.where(broken, 0.0, life) if broken.any() else life


def reversed_amplitude(rule: str, cycles: Cycles, constants: Constants, kwofie_p: Any = 1.0) -> Array:
    """σar of `cycles`; infinite where the mean stress reaches the strength that the rule measures it by.

    `rule` is "none", "swt" or a key of `MEAN_STRESS_CONSTANTS`, which names the one of the `constants` that it reads.
    `kwofie_p` is the sensitivity in Kwofie's rule.
    """
    amplitude = cycles.stress_amplitude
    if rule == "none":
        return amplitude
    if rule == "swt":
        return np.sqrt(amplitude * np.maximum(cycles.max_stress, 0))
    constant = getattr(constants, MEAN_STRESS_CONSTANTS[rule])
    if rule == "walker":
        return walker_product(amplitude, cycles.max_stress, constant)
    used = cycles.mean_stress / constant
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if rule == "kwofie":
            raised = amplitude * np.exp(kwofie_p * used)
        else:
            raised = amplitude / (1 - (np.maximum(used, 0) ** 2 if rule == "gerber" else used))
    return np.where(amplitude == 0, 0.0, np.where(used >= 1, np.inf, raised))

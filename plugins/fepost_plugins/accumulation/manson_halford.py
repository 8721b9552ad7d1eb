from typing import Literal

import numpy as np
from pydantic import Field

from fepost.solution import Array
from fepost.toolkit import Settings
from fepost_plugins.accumulation._curves import USED, follow_curves
from fepost_plugins.accumulation._ordered import Course, OrderedRule
from fepost_plugins.accumulation._sums import in_flown, in_planned, passes_until
from fepost_plugins.accumulation._table import Table


class MansonHalford(OrderedRule):
    """Manson and Halford's damage curves, x' = x^((N1/N2)^0.4), or their double linear rule."""

    citation = "Manson and Halford, Int. J. Fracture 17 (1981)"

    class Options(Settings):
        form: Literal["damage-curve", "double-linear"] = Field("damage-curve", description="which of the two rules")

    def follow(self, table: Table) -> Course:
        if self.options.form == "damage-curve":
            return follow_curves(table, USED, table.life**-0.4)
        return _double_linear(table)


def _log_knee(table: Table) -> Array:
    """ln of the share of each level's life that is phase I.

    With r the node's shortest life over its longest, that share is 0.35·r^¼ at the one and 1 - 0.65·r^¼ at the other.
    Between them it is exp(Z·N^φ).
    """
    above = np.log(table.life / table.least(table.life))
    span = table.greatest(above)
    shortest, longest = np.log(0.35) - span / 4, np.log1p(-0.65 * np.exp(-span / 4))
    return shortest * (longest / shortest) ** (above / np.maximum(span, 1e-300))


def _double_linear(table: Table) -> Course:
    """Each phase is a sum of its own, and the second starts when the first reaches 1."""
    log_knee = _log_knee(table)
    first, second = table.share / np.exp(log_knee), table.share / -np.expm1(log_knee)
    (first_flown, first_pass), (second_flown, second_pass) = table.totals(first), table.totals(second)
    whole, knee = np.ones(table.size), np.exp(table.at_last(log_knee))

    def used(of_first: Array, of_second: Array) -> Array:
        return np.where(of_first < 1, knee * of_first, np.where(of_second < 1, knee + (1 - knee) * of_second, 1.0))

    second_spent = np.where(first_flown < 1, 0.0, second_flown - in_flown(table, whole, first, second))
    passes = passes_until(table, in_planned(table, 1 - first_flown, first, second) + 1 - second_spent, second)
    at_knee = in_planned(table, whole, first, second)
    damage = used(first_pass, second_pass - at_knee)
    damage = np.where(damage < 1, damage, 1 / passes_until(table, at_knee + 1, second))
    return Course(passes, damage, used(first_flown, second_spent))

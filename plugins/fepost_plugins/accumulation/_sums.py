"""Rules that add weighted shares of life. Order matters only in the pass in which a sum reaches 1."""

import numpy as np

from fepost.solution import Array
from fepost.toolkit import kernel
from fepost_plugins.accumulation._ordered import Course
from fepost_plugins.accumulation._table import Table


@kernel
def _within_pass(
    amount: Array, own: Array, other: Array, offsets: Array, counts: Array, start: int, stop: int
) -> Array:
    found = np.zeros(len(amount))
    for node in range(len(amount)):
        left = amount[node]
        for block in range(start, stop):
            first, last = offsets[block * len(amount) + node], offsets[block * len(amount) + node + 1]
            if first == last or not left > 0:
                continue
            each = own[first:last].sum()
            runs = np.floor(min(counts[node, block], left / each))
            left -= runs * each
            found[node] += runs * other[first:last].sum()
            times = min(counts[node, block] - runs, 1.0)
            for row in range(first, last):
                taken = max(min(times, left / own[row]), 0.0)
                left -= taken * own[row]
                found[node] += taken * other[row]
    return found


def in_flown(table: Table, amount: Array, own: Array, other: Array) -> Array:
    """The sum of the shares `other` at the moment of the flown service when that of `own` reaches `amount`."""
    return _within_pass(amount, own, other, table.offsets, table.counts, 0, table.first_planned)


def in_planned(table: Table, amount: Array, own: Array, other: Array) -> Array:
    """Likewise, under as many planned passes as it takes."""
    passes, rest = np.divmod(np.maximum(amount, 0.0), table.totals(own)[1])
    blocks = table.first_planned, table.counts.shape[1]
    return passes * table.totals(other)[1] + _within_pass(rest, own, other, table.offsets, table.counts, *blocks)


def passes_until(table: Table, amount: Array, shares: Array) -> Array:
    """The last pass counts by its share of a pass's Miner damage."""
    return in_planned(table, amount, shares, table.share) / table.totals(table.share)[1]


def follow_sum(table: Table, weight: Array, least_trusted: float) -> Course:
    """For the rule D = Σ weight·n/N. A node is flagged where D is below `least_trusted` times Miner's sum."""
    table.guarded |= sum(table.totals((weight - least_trusted) * table.share)) < 0
    shares = weight * table.share
    spent, damage = table.totals(shares)
    return Course(passes_until(table, 1 - spent, shares), damage, spent)

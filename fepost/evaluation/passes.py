"""What a pass is made of when it is flown in time order.

A block is relieved only by the residual stress of loads that are sure to have come before it. One with a count under 1
may or may not have come, so each choice of those is tried, and the worst is kept.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from fepost.evaluation.loading import Order
from fepost.evaluation.runs import Excess, Run, Runs
from fepost.evaluation.vibration import BlockDamage
from fepost.solution import Array

Kind = Literal["usual", "other past", "first run", "between", "flights"]

_MOST_COMBINED = 3  # rare blocks of which every choice is tried; of more, none, each alone and all


@dataclass(frozen=True)
class Share:
    """So many runs through one loop, at each node."""

    damage: BlockDamage
    count: Array
    blocks: Order
    """The block; or, for the cycles between blocks, all those in the row"""
    past: Order = ()
    kind: Kind = "usual"


@dataclass(frozen=True)
class _Choice:
    present: Order
    possible: Array
    """Where every block that is left out has a count under 1"""
    frequency: Array
    """The greatest share of passes that can hold all the present blocks"""


class Passes:
    """The passes of a new part; or, `in_service`, the service flown and the passes that follow it.

    With `sure_only`, as if no block had a count under 1.
    """

    def __init__(self, runs: Runs, in_service: bool, sure_only: bool) -> None:
        plan, self.runs, self.in_service = runs.plan, runs, in_service
        self.counts = [np.broadcast_to(float(block.count), runs.size) for block in plan.all_blocks]
        if runs.variation.counts is not None:
            self.counts[: len(plan.blocks)] = runs.variation.counts.T
        if sure_only:
            self.counts = [np.where(count < 1, 0.0, count) for count in self.counts]
        self.planned = tuple(range(len(plan.blocks)))
        self.flown = tuple(range(len(plan.blocks), len(plan.all_blocks))) if in_service else ()
        self.damaged = np.zeros(runs.size, bool)
        """Where any loop that was tried has a cycle within the run-out"""

    def _choices(self, blocks: Order) -> Iterator[_Choice]:
        """The fewest blocks first."""
        happening = [b for b in blocks if self.counts[b].any()]
        rare = [b for b in happening if (self.counts[b] < 1).any()]
        every = len(rare) <= _MOST_COMBINED
        for size in range(len(rare) + 1) if every else (0, 1, len(rare)):
            for come in itertools.combinations(rare, size):
                absent = [self.counts[b] < 1 for b in rare if b not in come and every]
                yield _Choice(
                    tuple(b for b in happening if b in come or b not in rare),
                    np.all([np.ones(self.runs.size, bool), *absent], axis=0),
                    np.min([np.ones(self.runs.size), *(self.counts[b] for b in come)], axis=0),
                )

    def _of_block(self, b: int, run_in: Callable[[Order], Run]) -> list[Share]:
        usual, size = self.runs.usual[b], self.runs.size
        choices = [choice for choice in self._choices(self.flown + self.planned) if b in choice.present]
        runs = [run_in(choice.present) for choice in choices]
        if choices:
            self.damaged |= np.any([np.where(r.where, r.damage.damaged, usual.damage.damaged) for r in runs], axis=0)
        others, elsewhere = {}, np.zeros(size, bool)
        if any(run.damage is not usual.damage for run in runs):
            damages = [np.where(run.where, run.damage.whole, usual.damage.whole) for run in runs]
            worst = np.where([choice.possible for choice in choices], damages, -1.0).argmax(axis=0)
            for number, run in enumerate(runs):
                if run.damage is not usual.damage and (wins := run.where & (worst == number)).any():
                    others[number] = Share(run.damage, wins * self.counts[b], (b,), run.past, "other past")
                    elsewhere |= wins
        return [Share(usual.damage, ~elsewhere * self.counts[b], (b,), usual.past), *others.values()]

    def _as_share(self, excess: Excess, amount: Array, blocks: Order, past: Order, kind: Kind) -> list[Share]:
        """An excess is so much of a run through its loop, which lets a load-order rule see that loop's cycles."""
        self.damaged |= excess.loop.damaged
        count = np.where(amount == 0, 0.0, amount / np.maximum(excess.loop.whole, 1e-300))
        return [Share(excess.loop, count, blocks, past, kind)] if count.any() else []

    def flights(self, b: int) -> Array | None:
        """This block's entry in `Loads.flights`."""
        source = self.runs.plan.all_blocks[b].fleet and self.runs.loading.loads[b].source
        return source.flights.get((b, self.in_service, self.runs.model.name)) if source else None

    def _of_flights(self, b: int, shares: list[Share], first_time: bool) -> list[Share]:
        """What a fleet's flights add to its outline, whose damage is among `shares`."""
        if (added := self.flights(b)) is None:
            return []
        count, usual = self.counts[b], self.runs.usual[b]
        once = np.minimum(count, 1.0)
        more, own = (
            once * first + (count - once) * np.maximum(first, later) if first_time else count * later
            for first, later in (added.T[0:2], added.T[3:5])
        )
        # The outline has one plane for all flights, and may do less on it than its parts do on their own.
        amount = np.maximum(more, own - sum(s.count * s.damage.whole for s in shares if s.blocks == (b,)))
        harmful = added[:, 5] > 0
        self.damaged |= harmful
        # It is counted in runs through the outline, and must not vanish where that does no damage.
        lost = (usual.damage.whole == 0) & (amount > 0) & (harmful | self.runs.plan.runout.stated)
        amount = np.where(lost, np.nan, amount)
        return self._as_share(Excess(usual.damage.low, amount), amount, (b,), usual.past, "flights")

    def _for_the_first_time(self, blocks: Order) -> list[Share]:
        def run_in(present: Order, b: int) -> Run:
            return self.runs.after(present[: present.index(b)], b)

        shares: list[Share] = []
        for b in blocks:
            own = self._of_block(b, partial(run_in, b=b))
            later, most = [(share.damage, share.count > 0) for share in own], np.zeros(self.runs.size)
            for choice in (choice for choice in self._choices(self.flown + self.planned) if b in choice.present):
                past = choice.present[: choice.present.index(b)]
                if excess := self.runs.opening(past, b, later):
                    more = np.maximum(choice.possible * excess.amount - most, 0.0)
                    shares += self._as_share(excess, more, (b,), past, "first run")
                    most += more
            shares += own
            shares += self._of_flights(b, shares, first_time=True)
        return shares

    def _rows(self) -> Iterator[tuple[_Choice, Order]]:
        """Each choice of planned blocks that may follow one another in a pass, with each past that it may have."""
        everything = list(self._choices(self.flown + self.planned))
        for number, row in enumerate(self._choices(self.planned)):
            # Most passes hold the first row, so only there is the residual stress of rare blocks worth following.
            for whole in everything if number == 0 and self.runs.remembers else everything[:1]:
                yield row, tuple(b for b in whole.present if b not in row.present)

    def _between_passes(self) -> list[Share]:
        rows = [(row, past, self.runs.between(row.present, past)) for row, past in self._rows()]
        return self._between([(row, past, excess, excess.amount) for row, past, excess in rows if excess])

    def _between_service(self) -> list[Share]:
        """Once: between the blocks of the service, and from those to the planned ones."""
        found = []
        for row in self._choices(self.flown + self.planned):
            if excess := self.runs.between(row.present):
                planned = tuple(b for b in row.present if b in self.planned)
                own = self.runs.between(planned, tuple(b for b in row.present if b in self.flown))
                found.append((row, (), excess, np.maximum(excess.amount - (own.amount if own else 0.0), 0.0)))
        return self._between(found)

    def _between(self, found: Sequence[tuple[_Choice, Order, Excess, Array]]) -> list[Share]:
        """From rows, their pasts and the damage that each adds. Rare blocks are taken to come in the same passes."""
        if not found:
            return []
        # In each share of the passes, the choice with the greatest excess of those that can come so often.
        amounts, frequencies = (
            np.array(column) for column in zip(*((a, c.frequency) for c, _, _, a in found), strict=True)
        )
        ranking = np.argsort(-amounts, axis=0, kind="stable")
        covered = np.maximum.accumulate(np.take_along_axis(frequencies, ranking, axis=0), axis=0)
        weights = np.empty_like(amounts)
        np.put_along_axis(weights, ranking, np.diff(covered, axis=0, prepend=0.0), axis=0)
        shares = []
        for (choice, past, excess, amount), weight in zip(found, weights, strict=True):
            shares += self._as_share(excess, weight * amount, choice.present, past, "between")
        return shares

    def service(self) -> list[Share]:
        return self._for_the_first_time(self.flown) + self._between_service()

    def first(self) -> list[Share]:
        return self._for_the_first_time(self.planned) + self._between_passes()

    def later(self) -> list[Share]:
        def run_in(present: Order, b: int) -> Run:
            if not any(each in self.flown for each in present):
                return self.runs.settled(present, b)
            again = tuple(each for each in present[: present.index(b)] if each in self.planned)
            return self.runs.after(present + again, b)

        shares = [share for b in self.planned for share in self._of_block(b, partial(run_in, b=b))]
        shares += [share for b in self.planned for share in self._of_flights(b, shares, first_time=False)]
        return shares + self._between_passes()

"""The life of a chunk of nodes: its passes in their order, accumulated."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.common.status import Status
from fepost.creep.course import CreepCourse
from fepost.creep.envelope import Fatigue
from fepost.evaluation.creeping import Creeping
from fepost.evaluation.loading import Loading
from fepost.evaluation.loads import BlockLoad, without_invalid
from fepost.evaluation.passes import Passes, Share
from fepost.evaluation.plan import Plan
from fepost.evaluation.runs import Runs, Variation
from fepost.interfaces.accumulation import Accumulated, Duty
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.solution import Array


def _duty(shares: list[Share]) -> Duty:
    counts = np.stack([share.count for share in shares], axis=1)
    damage = counts * np.stack([share.damage.damage for share in shares], axis=1)
    return Duty(counts, damage, lambda: [share.damage.levels() for share in shares])


def _total(shares: list[Share], part: str) -> Array:
    return np.sum([share.count * getattr(share.damage, part) for share in shares], axis=0)


class Course:
    """A first pass and the later ones, after whatever service has been flown."""

    def __init__(self, runs: Runs, in_service: bool, sure_only: bool = False) -> None:
        passes, self.plan, self._runs = Passes(runs, in_service, sure_only), runs.plan, runs
        self.service = passes.service() if in_service else []
        self.later = passes.later()
        self.first = passes.first() if runs.remembers else self.later
        self.damaged = passes.damaged
        """Where small cycles count"""
        added = [(block.count, passes.flights(b)) for b, block in enumerate(self.plan.blocks)]
        self.dropped_of_flights = sum(count * each[:, 2] for count, each in added if each is not None)

    def miner(self, shares: list[Share]) -> Array:
        return np.where(self.damaged, _total(shares, "whole"), _total(shares, "damage"))

    def _left(self, shares: list[Share], spent: list[Share]) -> Accumulated:
        """Small cycles set no level in a load-order rule: they use up, beside it, their share of the life."""
        rule, repeat, duty = self.plan.accumulation, self.plan.repeat, _duty(shares)
        found = rule.accumulate(duty, repeat, _duty(spent) if spent else None)
        small, small_spent = (self.damaged * _total(each, "counted_small") if each else 0.0 for each in (shares, spent))
        if not np.any(small + small_spent):
            return found
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            whole, unspent = found.life, np.ones(len(found.life))
            if spent:
                whole = rule.accumulate(duty, repeat).life
                unspent = np.where(
                    np.isinf(whole), 1 - rule.accumulate(_duty(spent), repeat).damage, found.life / whole
                )
            life = np.where(unspent > small_spent, (unspent - small_spent) / (1 / whole + small), 0.0)
        life = np.where((small + small_spent > 0) & ~np.isnan(found.life), life, found.life)
        return Accumulated(life, found.damage + small, found.guarded)

    def _flown(self) -> Accumulated:
        service, first, later = self.service, self.first, self.later
        found = self._left(first, service)
        differs = first is not later and (self.miner(first) != self.miner(later)) & (found.life > 1)
        if not np.any(differs):
            return found
        rest = self._left(later, service + first)
        guarded = (
            None if rest.guarded is None or found.guarded is None else np.where(differs, rest.guarded, found.guarded)
        )
        return Accumulated(np.where(differs, 1 + rest.life, found.life), found.damage, guarded)

    @cached_property
    def accumulated(self) -> Accumulated:
        found = self._flown()
        if self.plan.accumulation.linear or not any(0 < block.count < 1 for block in self.plan.all_blocks):
            return found
        # Under a load-order rule a mild level can lengthen the life, which one that may never come must not do.
        sure = Course(self._runs, bool(self.service), sure_only=True)
        return found._replace(life=np.minimum(found.life, sure._flown().life))

    @cached_property
    def miner_life(self) -> Array:
        """Of a new part"""
        first, later = self.miner(self.first), self.miner(self.later)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where((first >= 1) | (first == later), 1 / first, 1 + (1 - first) / later)

    @property
    def early(self) -> Array:
        """The first pass's part in the life."""
        return 1 / np.maximum(np.nan_to_num(self.miner_life, nan=1.0, posinf=np.inf), 1.0)

    @cached_property
    def mean_pass(self) -> list[Share]:
        """The first pass and the later ones, each by its part in the life. Its Miner's sum is 1/`miner_life`."""
        if self.first is self.later:
            return self.later
        early, merged = self.early, dict[tuple[int, bool], Share]()
        for shares, weight in ((self.later, 1 - early), (self.first, early)):
            for share in shares:
                key = id(share.damage), share.kind == "flights"
                merged[key] = replace(share, count=weight * share.count + (merged[key].count if key in merged else 0.0))
        return sorted(merged.values(), key=lambda share: (len(share.blocks), share.blocks))


class Assessment:
    """One model's verdict on a chunk of nodes. What is not needed for the life is computed when asked for."""

    def __init__(self, chunk: "Chunk", model: LifeModel) -> None:
        self.chunk, self.model = chunk, model
        self.runs = Runs(chunk.loading, model, chunk.variation, chunk.screened)
        self.new = Course(self.runs, in_service=False)

    @cached_property
    def evaluated(self) -> Array:
        creep = self.chunk.creep.new.life if self.chunk.creep else 0.0
        return self.chunk.valid & ~np.isnan(self.new.miner_life + self.new.accumulated.life + creep) & ~self.unsettled

    @property
    def unsettled(self) -> Array:
        """Where the plasticity rule did not converge, in any loop that has been asked for."""
        return (self.chunk.loading.flags & int(Status.NOT_CONVERGED) > 0) & self.runs.remembers

    @cached_property
    def life(self) -> Array:
        """In passes; `inf` for no damage, NaN where not evaluated."""
        life = self._with_creep(self.new, self.chunk.creep.new) if self.chunk.creep else self.new.accumulated.life
        return np.where(self.evaluated, life, np.nan)

    def _with_creep(self, course: Course, creep: CreepCourse) -> Array:
        """Where the rupture life has a scatter of its own, the factor that a life will get is fatigue's alone."""
        factor = self.chunk.variation.fatigue_factor
        sums = (course.miner(shares) if shares else 0.0 for shares in (course.service, course.first, course.later))
        return creep.passes(Fatigue(*(each / factor for each in sums))) / factor

    @cached_property
    def used(self) -> Course | None:
        """Where the service has blocks of its own."""
        if not (chunk := self.chunk).plan.flown_blocks:
            return None
        if chunk.creep is None or (raised := chunk.creep.used.raised_mean()) is None:
            return Course(self.runs, in_service=True)
        loading = Loading(chunk.plan, chunk.loads, chunk.material).raise_mean(raised)
        return Course(Runs(loading, self.model, chunk.variation, chunk.screened), in_service=True)

    def remaining(self) -> Array | None:
        """Passes left after the service flown."""
        plan = self.chunk.plan
        if plan.flown_passes is not None:
            return np.maximum(self.life - plan.flown_passes, 0.0)
        if self.used is None:
            return None
        known = self.evaluated & ~np.isnan(self.used.miner(self.used.service)) & ~self.unsettled
        left = self._with_creep(self.used, self.chunk.creep.used) if self.chunk.creep else self.used.accumulated.life
        return np.where(known, left, np.nan)

    @cached_property
    def creep_by_block(self) -> Array:
        """(nodes, blocks), in the mean pass."""
        if self.chunk.creep is None:
            return np.zeros((len(self.life), len(self.chunk.plan.blocks)))
        return self.chunk.creep.by_block(np.nan_to_num(self.life, posinf=np.inf))

    @cached_property
    def block_damage(self) -> Array:
        """(nodes, blocks): the damage of the mean pass. Cycles between blocks go to where the largest turns."""
        damage, nodes = self.creep_by_block.copy(), np.arange(len(self.life))
        for share in self.new.mean_pass:
            if len(share.blocks) == 1:
                damage[:, share.blocks[0]] += self.new.miner([share])
                continue
            lengths = [self.chunk.loading.solved[b][0].instants for b in share.blocks]
            for turns in np.repeat(share.blocks, lengths)[share.damage.low.largest_turns].T:
                damage[nodes, turns] += self.new.miner([share]) / 2
        return damage

    @property
    def dropped(self) -> Array:
        """The most damage in a pass that the run-out may have left out."""
        later = self.new.later
        beyond = _total(later, "small") + _total(later, "unseen") + self.new.dropped_of_flights
        return beyond - self.new.damaged * _total(later, "counted_small")


class Chunk:
    """Some nodes of one material, with the loads of `plan.all_blocks`. Everything about them is a pure function."""

    def __init__(
        self,
        plan: Plan,
        loads: list[BlockLoad],
        material: Material,
        variation: Variation | None = None,
        screened: bool = True,
    ) -> None:
        self.screened = screened
        self.plan, self.material, self.variation = plan, material, variation or Variation()
        self.loads, self.valid = without_invalid(loads)
        self.loading = Loading(plan, self.loads, material)
        self.creep = None
        if plan.creep and loads[0].source:
            self.creep = Creeping(plan, loads[0].source, material, self.variation.counts)
            self.valid = self.valid & self.creep.valid
            self.loading.raise_mean(self.creep.new.raised_mean() if plan.creep.relaxes else None)

    def assess(self, model: str) -> Assessment:
        return Assessment(self, self.plan.models[model])

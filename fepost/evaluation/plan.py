"""What to compute, with every name resolved. A plan holds no mesh and no results, so it is cheap to send."""

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.common.caching import cached_property
from fepost.creep.timing import CreepPlan, Timing
from fepost.evaluation.channel_path import ChannelPath
from fepost.interfaces.accumulation import Accumulation, Repeat
from fepost.interfaces.coupling import Coupling
from fepost.interfaces.growth import GrowthLaw
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plasticity import ELASTIC, PATH_SENSITIVITY, Plasticity
from fepost.material import Material
from fepost.solution import Array


@dataclass(frozen=True)
class Loop:
    """A closed loop: instant t is the sum over k of weights[t, k] times the solved state which[t, k]."""

    which: Array
    """Positions in the list of states that the job uses"""
    weights: Array
    labels: tuple[str, ...] = ()
    """The state named at each instant: "0", a number or a name. Empty for a measured history."""
    stands_for: int = 0
    """The instants of the whole history, set where `shortcuts` apply to it"""

    @classmethod
    def measured(cls, states: Array, weights: Array) -> "Loop":
        return cls(np.tile(states, (len(weights), 1)), weights)

    @cached_property
    def path(self) -> ChannelPath:
        """Of a measured history."""
        return ChannelPath(self.weights)


@dataclass(frozen=True)
class Runout:
    """A cycle with a longer life does no damage. Unless it is `stated`, that holds only at an undamaged node."""

    cycles: float
    stated: bool = True

    def of(self, model: LifeModel, material: Material) -> float:
        """A measured S-N curve that runs further is followed to its end."""
        if self.stated or "sn_curve" not in model.needs(material):
            return self.cycles
        return max(self.cycles, *(float(entry.value[-1, 0]) for entry in material.column("sn_curve").values()))


DEFAULT_RUNOUT = Runout(1e7, stated=False)
VIBRATION_RUNOUT = 1e10


@dataclass(frozen=True)
class Vibration:
    cycles: float
    coupling: Coupling
    model: LifeModel | None
    """For the high cycles; None takes each of the job's models."""
    runout: Runout
    instant: int | None
    """Where in the loop it happens; None for each node's own top."""
    is_complex: bool = False
    """Whether its components are out of phase anywhere"""
    spectrum: str | None = None
    """The file of a random vibration's load"""
    states: tuple[int, ...] = ()
    """The solved states that hold it, if they are in the main file"""


@dataclass(frozen=True)
class Fleet:
    """The files of a block's flights. Their weights are read again whenever they are needed."""

    files: list[Path]
    outlines: list[Array]
    """The weights at a few extreme instants of each"""
    read: Callable[[Path, bool], Array]
    instants: int
    with_gates: bool = True

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Each flight's weights, and its outline."""
        for file, outline in zip(self.files, self.outlines, strict=True):
            yield self.read(file, self.with_gates), outline


@dataclass(frozen=True)
class Block:
    name: str
    count: float
    loop: Loop
    vibration: Vibration | None = None
    timing: Timing | None = None
    fleet: Fleet | None = None
    """The loop is then its outlines, one after another"""
    is_gated: bool = False
    ungated: Array | None = None
    """The weights of one gated history, as recorded"""

    @property
    def instants(self) -> int:
        return self.fleet.instants if self.fleet else len(self.loop.which)

    def without_gates(self) -> "Block":
        loop = self.loop if self.ungated is None else Loop.measured(self.loop.which[0], self.ungated)
        return replace(self, loop=loop, fleet=self.fleet and replace(self.fleet, with_gates=False), is_gated=False)


def _option_names(model: LifeModel | None) -> set[str]:
    return set(type(model.options).model_fields) if model else set()


@dataclass(frozen=True)
class Plan:
    blocks: list[Block]
    models: dict[str, LifeModel]
    plasticity: Plasticity
    accumulation: Accumulation
    repeat: Repeat = "iterate"
    runout: Runout = DEFAULT_RUNOUT
    hours: float | None = None
    flown_blocks: list[Block] = field(default_factory=list)
    flown_passes: float | None = None
    required_passes: float | None = None
    solved_plastically: bool = False
    fixed_states: tuple[int, ...] = ()
    """Positions, among the states in use, of those that no safety factor or scatter scales"""
    growth: GrowthLaw | None = None
    """For the cracks that are grown after the nodal lives"""
    creep: CreepPlan | None = None

    def of_model(self, name: str) -> "Plan":
        """The life of a new part by one model, and no more."""
        return replace(self, models={name: self.models[name]}, flown_blocks=[], required_passes=None)

    def without_runout(self) -> "Plan":
        endless = Runout(math.inf)
        blocks = [replace(b, vibration=b.vibration and replace(b.vibration, runout=endless)) for b in self.blocks]
        return replace(self, blocks=blocks, runout=endless)

    def without_gates(self) -> "Plan":
        return replace(self, blocks=[block.without_gates() for block in self.blocks])

    def with_own_models(self) -> "Plan":
        """With each vibration judged by the job's models, where it has counted cycles."""
        blocks = [
            replace(b, vibration=replace(v, model=None))
            if (v := b.vibration) and "plane" in _option_names(v.model)
            else b
            for b in self.blocks
        ]
        return replace(self, blocks=blocks)

    def with_options(self, **options: Any) -> "Plan":
        """With these options changed in each model that has them."""

        def changed(model: LifeModel) -> LifeModel:
            own = {key: value for key, value in options.items() if key in _option_names(model)}
            model = copy.copy(model)
            model.options = model.options.model_copy(update=own)
            return model

        def in_vibration(old: Vibration | None) -> Vibration | None:
            return old and replace(old, model=old.model and changed(old.model))

        blocks = [replace(block, vibration=in_vibration(block.vibration)) for block in self.blocks]
        return replace(self, blocks=blocks, models={name: changed(model) for name, model in self.models.items()})

    @property
    def all_blocks(self) -> list[Block]:
        """The planned blocks, then those already flown."""
        return [*self.blocks, *self.flown_blocks]

    @property
    def every_model(self) -> list[LifeModel]:
        return [each for model in self.models.values() for each in self.models_with(model)]

    @property
    def depths(self) -> list[float]:
        """Of the lines that models average along."""
        return sorted({model.depth for model in self.every_model} - {0.0})

    def models_with(self, model: LifeModel) -> Iterator[LifeModel]:
        """A model, and those that serve its vibration cycles."""
        yield model
        for block in self.all_blocks:
            if block.vibration and block.vibration.model:
                yield block.vibration.model

    def needs(self, model: LifeModel, material: Material) -> list[str]:
        """Every constant that this model's life rests on."""
        names: list[str] = []
        for each in self.models_with(model):
            names += each.needs(material)
            hooke = each.linear_elastic or not self.plasticity.reads_strain
            vibrates = any(block.vibration for block in self.all_blocks)
            if each.uses_strain and (hooke or vibrates or each.counted_signal() == "von-mises"):
                names += ELASTIC
            if not each.linear_elastic:
                names += self.plasticity.constants
                if each.uses_strain and self.plasticity.gives_plastic_strain and material.has(PATH_SENSITIVITY):
                    names += [PATH_SENSITIVITY, *ELASTIC]
        couplings = [block.vibration.coupling for block in self.all_blocks if block.vibration]
        names += [name for coupling in couplings for name in coupling.constants if material.has(name)]
        if self.creep:
            names += [*self.creep.constants(material), *self.plasticity.constants]
        return list(dict.fromkeys(names))

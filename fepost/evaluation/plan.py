"""What to compute, with every name resolved. A plan holds no mesh and no results, so it is cheap to send."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from fepost.interfaces.accumulation import Accumulation, Repeat
from fepost.interfaces.coupling import Coupling
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plasticity import ELASTIC, Plasticity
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


@dataclass(frozen=True)
class Vibration:
    cycles: float
    coupling: Coupling
    model: LifeModel | None
    """For the high cycles; None takes each of the job's models."""
    runout: float
    instant: int | None
    """Where in the loop it happens; None for each node's own top."""


@dataclass(frozen=True)
class Block:
    name: str
    count: float
    loop: Loop
    vibration: Vibration | None = None


@dataclass(frozen=True)
class Plan:
    blocks: list[Block]
    models: dict[str, LifeModel]
    plasticity: Plasticity
    accumulation: Accumulation
    repeat: Repeat = "iterate"
    runout: float = 1e7
    hours: float | None = None
    flown_blocks: list[Block] = field(default_factory=list)
    flown_passes: float | None = None
    required_passes: float | None = None
    solved_plastically: bool = False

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
        couplings = [block.vibration.coupling for block in self.all_blocks if block.vibration]
        names += [name for coupling in couplings for name in coupling.constants if material.has(name)]
        return list(dict.fromkeys(names))

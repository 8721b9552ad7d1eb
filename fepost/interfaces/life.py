"""The interface of a life model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fepost.common import schema
from fepost.counting.critical import Choice, Planes
from fepost.counting.cycles import Cycles
from fepost.interfaces.plugin import Plugin
from fepost.material import Constants, Derivation, Material
from fepost.material.glossary import Quantity
from fepost.solution import Array


class LifeModel(Plugin, ABC):
    """The life of each counted cycle. The core finds the planes, counts, applies the run-out and sums the damage."""

    signal: ClassVar[str] = "normal-strain"
    """What is counted, on the plane where its range is greatest: shear- or normal-, strain or stress."""
    constants: ClassVar[tuple[str, ...]] = ()
    """The material constants that `life` reads."""
    quantities: ClassVar[Mapping[str, Quantity]] = {}
    """Constants that only this model knows, with their physical ranges."""
    derivations: ClassVar[Mapping[str, Derivation]] = {}
    """How its constants follow from others. Use named functions, which can be sent to a cluster."""
    uses_strain: ClassVar[bool] = True
    linear_elastic: ClassVar[bool] = False
    """True if the model has its own notch rule inside, and so takes the uncorrected stress."""
    monotonic: ClassVar[bool] = False
    """True if no greater amplitude, mean or maximum ever lengthens the life; harmless nodes are then skipped."""
    has_modes: ClassVar[bool] = False
    """True if the model chooses between failure by shear and by tension."""
    tilts: ClassVar[bool] = True
    """False if its equation holds only on a cycle's own plane, so that by default no search tilts away from there."""
    outlasts_curve: ClassVar[bool] = False
    """True if it gives a plain bar over twice the life of the material's curve, so that a run compares it with SWT."""

    class Options(schema.Options):
        plane: Literal["auto", "max-range", "max-damage"] = Field(
            "auto",
            description="the model's own plane unless tension or inner cycles make another worse; its own alone; "
            "or a search of all planes",
        )

    @abstractmethod
    def life(self, cycles: Cycles, constants: Constants) -> Array:
        """Cycles to failure for each row: `inf` where there is no damage, 0 where failure is immediate."""

    def needs(self, material: Material) -> tuple[str, ...]:
        """The constants in use. Override where they depend on the options or on what the material offers."""
        return self.constants

    def counted_signal(self) -> str:
        return self.signal

    def choose(self, planes: Planes) -> list[Choice]:
        """Each node's critical plane; a node is in at most one of the choices."""
        signal = self.counted_signal()
        find = planes.search if self.searches else planes.widest
        return [find(signal), *planes.hydrostatic(signal)]

    def parameter(self, cycles: Cycles, constants: Constants) -> Array | None:
        """The left side of the model's equation, to show when a life is explained."""
        return None

    @property
    def seeks_damage(self) -> bool:
        """Whether the job asks for the plane of greatest damage."""
        return getattr(self.options, "plane", None) == "max-damage"

    @property
    def searches(self) -> bool:
        """Whether it searches all planes, which is so slow that its chunks are kept small."""
        return self.seeks_damage

    @property
    def depth(self) -> float:
        """The length in mm of the line to average along. A model gets one by having an option of this name."""
        return float(getattr(self.options, "depth", 0.0))

    def averaged_parameter(self, cycles: Cycles, constants: Constants) -> Array:
        """`parameter`, averaged from each node to `depth` below it."""

        def at(point: Cycles) -> Array:
            return np.asarray(self.parameter(point, constants))

        if not self.depth:
            return at(cycles)
        if (self, constants) not in cycles.remembered:
            cycles.remembered[self, constants] = cycles.line_average(self.depth, at)
        return cycles.remembered[self, constants].copy()

    @property
    def ignores_mean(self) -> bool:
        """Whether a tensile mean stress leaves its life as it is."""
        return False

    def uncalibrated_mean(self, material: Material) -> str | None:
        """Why its allowance for a tensile mean stress rests on no test of this material, and the cure; or None."""
        return None

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array | None:
        """Which rows lie beyond what the model or its curve covers. Their nodes are flagged."""
        return None


class UniaxialModel(LifeModel, ABC):
    """A model of one equivalent stress and strain: it reads only the normal columns of the table."""

    class Options(LifeModel.Options):
        equivalent: Literal["principal", "von-mises"] = Field(
            "principal", description="how a tensor becomes one stress and strain; by default as in [analysis]"
        )

        @model_validator(mode="after")
        def _has_a_plane(self) -> Self:
            if self.equivalent == "von-mises" and self.plane == "max-damage":
                raise ValueError(
                    'a von Mises stress has no plane to seek. Set equivalent = "principal", or leave plane out'
                )
            return self

    def counted_signal(self) -> str:
        return "von-mises" if getattr(self.options, "equivalent", None) == "von-mises" else self.signal

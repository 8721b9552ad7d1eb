"""The interface of a law of fatigue crack growth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fepost.interfaces.plugin import Plugin
from fepost.material import Constants, Material
from fepost.solution import Array

INTRINSIC_DEPTH = 0.0381  # mm: El Haddad's a0, as NASGRO fixes it


@dataclass(frozen=True)
class TipCycles:
    """Cycles of stress intensity at crack tips, one a row, in MPa√m."""

    maximum: Array
    """Kmax, which is always positive"""
    minimum: Array
    """Kmin, which is less, and may be negative"""
    depth: Array
    """Of the crack, in mm"""

    @property
    def open_range(self) -> Array:
        """ΔK without its compressive part"""
        return self.maximum - np.maximum(self.minimum, 0.0)

    @property
    def ratio(self) -> Array:
        return self.minimum / self.maximum

    @property
    def smallness(self) -> Array:
        """The share of a long crack's threshold that holds at this depth"""
        return np.sqrt(self.depth / (self.depth + INTRINSIC_DEPTH))


class GrowthLaw(Plugin, ABC):
    constants: ClassVar[tuple[str, ...]] = ()
    """The material constants that it needs"""
    optional: ClassVar[tuple[str, ...]] = ()
    """Those that it reads if the material has them"""
    highest_ratio: ClassVar[float] = 1.0
    """The stress ratio above which its rate is too low. A crack that such cycles drive is flagged."""

    @abstractmethod
    def rate(self, cycles: TipCycles, constants: Constants) -> Array:
        """da/dN of each cycle, in mm: finite, and 0 where it does not grow the crack."""

    def doubt(self, material: Material) -> str | None:
        """Why this material's constants may not be meant for this law, and the cure."""
        return None

    def needs(self, material: Material) -> list[str]:
        """Every constant that a crack's life rests on."""
        return list(dict.fromkeys([*self.constants, *filter(material.has, self.optional), "fracture_toughness"]))

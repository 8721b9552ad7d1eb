"""The interface of a rule of creep damage."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

from fepost.interfaces.plugin import Plugin
from fepost.material import Constants, Material
from fepost.solution import Array


@dataclass(frozen=True)
class CreepPoints:
    """Moments in the life of some nodes. Each array is (moments, nodes), and stresses are in MPa."""

    rupture_stress: Array
    """The uniaxial stress that ruptures as soon, by the job's measure"""
    von_mises: Array
    trace: Array
    max_principal: Array | None = None
    """For a rule that `reads_principal`"""
    strain_rate: Array | None = None
    """The solver's equivalent creep strain rate in 1/h, where it has one and the rule `reads_strain`"""

    def scaled(self, factor: Array) -> "CreepPoints":
        """With the whole stress tensor times a positive `factor`."""
        return replace(
            self,
            rupture_stress=self.rupture_stress * factor,
            von_mises=self.von_mises * factor,
            trace=self.trace * factor,
            max_principal=None if self.max_principal is None else self.max_principal * factor,
        )


class CreepDamage(Plugin, ABC):
    """Gives the rate at which creep uses up a life. fepost integrates it over time, and relaxes the stress."""

    reads_principal: ClassVar[bool] = False
    reads_strain: ClassVar[bool] = False

    @abstractmethod
    def needs(self, material: Material, solved_strain: bool) -> list[str]:
        """The constants that it reads, `rupture_curve` among them. `solved_strain` says if points have a rate."""

    @abstractmethod
    def log_rate(self, points: CreepPoints, constants: Constants) -> Array:
        """lg of the damage in an hour: −inf for none, and +inf for failure at once. `constants` fit the points."""

"""The interface of a plasticity rule."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from fepost.counting.history import History
from fepost.interfaces.plugin import Plugin
from fepost.material import Material
from fepost.mechanics.tensor_arrays import elastic_strain, per_row
from fepost.solution import Array

ELASTIC = ("youngs_modulus", "poisson_ratio")


class Plasticity(Plugin, ABC):
    """Gives the local stress and strain of a whole duty cycle."""

    constants: ClassVar[tuple[str, ...]] = ()
    reads_strain: ClassVar[bool] = False
    """True if it takes the solver's strain."""
    corrects: ClassVar[bool] = False
    """True if it expects a linear solution, and so must not meet plastic strain."""

    @abstractmethod
    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        """New histories for the blocks, once they have long repeated in their order; and each node's `Status` flags."""

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        """One run through `block`, by a new part that has run once through each of `past`. Asked only if it `corrects`.

        By default the block is taken as settled, so a peak late in it relieves the cycles before that peak.
        """
        return self.apply([*past, block], material)[0][-1]


def with_elastic_strain(history: History, material: Material) -> History:
    """Strain by Hooke's law; none where the material has no elastic constants, which suits stress-based models."""
    if not material.has(*ELASTIC):
        return replace(history, strain=None)
    constants = history.constants(material)
    modulus, poisson = (per_row(getattr(constants, name), history.node_count) for name in ELASTIC)
    return replace(history, strain=elastic_strain(history.stress, modulus, poisson))

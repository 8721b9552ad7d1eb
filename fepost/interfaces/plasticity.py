"""The interface of a plasticity rule."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fepost.counting.history import History
from fepost.interfaces.plugin import Plugin
from fepost.material import Constants, Material
from fepost.mechanics.tensor_arrays import elastic_strain, floats, per_row
from fepost.solution import Array

ELASTIC = ("youngs_modulus", "poisson_ratio")
CYCLIC_CURVE = (*ELASTIC, "cyclic_strength_coefficient", "cyclic_hardening_exponent")
PATH_SENSITIVITY = "nonproportional_factor"


class Plasticity(Plugin, ABC):
    """Gives the local stress and strain of a whole duty cycle."""

    constants: ClassVar[tuple[str, ...]] = ()
    reads_strain: ClassVar[bool] = False
    """True if it takes the solver's strain."""
    corrects: ClassVar[bool] = False
    """True if it expects a linear solution, and so must not meet plastic strain."""
    follows_path: ClassVar[bool] = False
    """True if it steps through every instant, each at its own temperature."""

    @property
    def gives_plastic_strain(self) -> bool:
        return self.corrects or self.reads_strain

    @abstractmethod
    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        """New histories for the blocks, once they have long repeated in their order; and each node's `Status` flags."""

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        """One run through `block`, by a new part that has run once through each of `past`. Asked only if it `corrects`.

        By default the block is taken as settled, so a peak late in it relieves the cycles before that peak.
        """
        return self.apply([*past, block], material)[0][-1]

    def elastic_strain(self, history: History, material: Material) -> Array:
        """The elastic part of the strain in a `history` that this rule gave. The `material` must have E and ν."""
        heat = temperatures_of(history, material) if self.follows_path or self.reads_strain else None
        if heat is None:
            return np.asarray(with_elastic_strain(history, material).strain)
        constants = Constants(material, heat.ravel(), np.repeat(np.arange(history.node_count), history.instants))
        modulus, poisson = (per_row(getattr(constants, name), heat.size) for name in ELASTIC)
        return elastic_strain(floats(history.stress.reshape(-1, 1, 6)), modulus, poisson).reshape(history.stress.shape)


def temperatures_of(history: History, material: Material) -> Array | None:
    """(nodes, instants) as the metal meets them; None where there are none, or the material states its own."""
    heat = history.temperature if history.actual_temperature is None else history.actual_temperature
    if heat is None or material.temperature is not None:
        return None
    return np.broadcast_to(heat, history.stress.shape[:2])


def with_elastic_strain(history: History, material: Material) -> History:
    """Strain by Hooke's law; none where the material has no elastic constants, which suits stress-based models."""
    if not material.has(*ELASTIC):
        return replace(history, strain=None)
    constants = history.constants(material)
    modulus, poisson = (per_row(getattr(constants, name), history.node_count) for name in ELASTIC)
    return replace(history, strain=elastic_strain(history.stress, modulus, poisson))

"""Keeping a model that needs normal stress off a plane that carries none.

A surface stretched in two directions thins by more than it stretches, once Poisson's ratio is above 1/3 or it yields.
The plane of greatest normal strain range is then the unloaded surface itself, where such a model would see no damage.
"""

from abc import ABC

import numpy as np

from fepost.common.jit import kernel
from fepost.counting.critical import Choice, Planes
from fepost.interfaces.life import UniaxialModel
from fepost.mechanics.tensors import at, contract, dot, extreme_values, minus, row, traction, vector
from fepost.solution import Array
from fepost.toolkit.plane_rules import more_damaging

UNLOADED = 0.2  # of the greatest stress range; nodal averaging leaves some stress on a free surface


@kernel
def _only_thins(stress: Array, strain: Array, nodes: Array, normals: Array, weights: Array) -> Array:
    thins = np.zeros(len(nodes), np.bool_)
    for track in range(len(nodes)):
        node, weight = nodes[track], row(weights, track)
        low, high, thinnest, thickest = np.inf, -np.inf, 0, 0
        for t in range(strain.shape[1]):
            value = contract(weight, at(strain, node, t))
            if value < low:
                low, thinnest = value, t
            if value > high:
                high, thickest = value, t
        change = minus(at(stress, node, thinnest), at(stress, node, thickest))
        stretch = change[0] + change[1] + change[2]
        on_plane = traction(change, vector(normals, track))
        if stretch > 0 and dot(on_plane, on_plane) < (UNLOADED * stretch) ** 2:
            greatest = extreme_values(change)[0]
            thins[track] = stretch > greatest and dot(on_plane, on_plane) < (UNLOADED * greatest) ** 2
    return thins


class NormalStressModel(UniaxialModel, ABC):
    """The base of a uniaxial model that reads the mean or peak stress; `options` are as for any plugin.

    It also tries the plane of greatest normal stress range where that of strain only thins.
    """

    def choose(self, planes: Planes) -> list[Choice]:
        choices, history = super().choose(planes), planes.history
        if history.strain is None or self.seeks_damage or self.counted_signal() != "normal-strain":
            return choices
        [by_strain] = choices
        tracks = by_strain.tracks
        thins = _only_thins(history.stress, history.strain, tracks.node, tracks.normal, tracks.weight)
        if not thins.any():
            return choices
        by_stress = planes.widest("normal-stress")
        return [
            by_strain.take(~thins),
            *more_damaging(
                planes, by_stress.take(np.isin(by_stress.tracks.node, tracks.node[thins])), by_strain.take(thins)
            ),
        ]

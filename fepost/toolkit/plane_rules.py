"""Rules for choosing a plane that several models share."""

import numpy as np

from fepost.counting.critical import Choice, Planes, Score
from fepost.counting.cycles import Cycles
from fepost.interfaces.life import LifeModel
from fepost.solution import Array


def greatest_parameter(model: LifeModel, planes: Planes) -> list[Choice]:
    """For the `choose` of a `model`: of all `planes`, the one on which the largest cycle has the shortest life."""

    def severity(cycles: Cycles) -> Array:
        # About in proportion to the parameter, and so as smooth; but it follows options that vary by node.
        return np.maximum(planes.life(cycles.largest), 1e-100) ** -0.1

    score: Score | None = None if model.seeks_damage else severity
    return [planes.search(model.signal, score), *planes.hydrostatic(model.signal)]


def more_damaging(planes: Planes, first: Choice, second: Choice) -> list[Choice]:
    """Each node's more damaging of a `first` and a `second` choice of `planes`. A NaN wins, so it is never hidden."""
    damage = np.full((2, planes.history.node_count), -1.0)
    for row, choice in enumerate((first, second)):
        damage[row, choice.tracks.node] = planes.scores(choice.tracks, planes.damage)
    winner = damage.argmax(axis=0)
    return [first.take(winner[first.tracks.node] == 0), second.take(winner[second.tracks.node] == 1)]

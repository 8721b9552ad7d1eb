"""The greatest components that any plane can see in a short history, exactly."""

from typing import NamedTuple

import numpy as np

from fepost.mechanics.pairs import widest_pairs
from fepost.mechanics.ranges import NORMAL, SHEAR
from fepost.mechanics.tensor_arrays import extreme_principal
from fepost.solution import Array


class Components(NamedTuple):
    """Of a stress or strain at each node: its greatest normal and shear component, on any plane."""

    normal: Array
    shear: Array


def greatest_components(tensors: Array) -> Components:
    high, low = extreme_principal(tensors)
    return Components(np.maximum(high, -low).max(axis=1), (high - low).max(axis=1) / 2)


def amplitudes(tensors: Array) -> Components:
    if tensors.shape[1] == 2:
        return greatest_components((tensors[:, :1] - tensors[:, 1:]) / 2)
    found = np.zeros((2, len(tensors)))
    for row, measure in enumerate((NORMAL, SHEAR)):
        nodes, changes = widest_pairs(tensors, np.ones(len(tensors), bool), measure)
        np.maximum.at(found[row], nodes, greatest_components(changes[:, None] / 2)[row])
    return Components(*found)

"""The plane that carries a loop's greatest tension."""

import numpy as np

from fepost.counting.history import History
from fepost.counting.tracks import Tracks
from fepost.mechanics.tensor_arrays import dyads, extreme_principal, floats, principal_axes

_APART = np.cos(np.radians(20))


def most_pulled(history: History, chosen: Tracks) -> Tracks:
    """For the nodes at which it lies well away from the chosen plane."""
    peak = extreme_principal(history.stress[chosen.node])[0].argmax(axis=1)
    values, directions = principal_axes(floats(history.stress[chosen.node, peak]))
    normal = floats(directions[:, 0])
    elsewhere = (values[:, 0] > 0) & (np.abs((normal * chosen.normal).sum(axis=1)) < _APART)
    return Tracks(chosen.signal, chosen.node, normal, dyads(normal, normal)).take(elsewhere)

"""Chaboche's kinematic hardening from the cyclic curve, for a solver."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

RATES = (2000.0, 400.0, 80.0, 10.0)
"""γi. They are the same at every temperature, so a solver may interpolate between rows."""
PLASTIC_STRAINS = (1e-4, 0.03)


class Chaboche(NamedTuple):
    """A stable loop has the stress amplitude k + Σ (Ci/γi)·tanh(γi·εp). All in MPa."""

    size: float
    """k, of the von Mises surface."""
    moduli: tuple[float, ...]
    """Ci, one for each of the `RATES`."""
    misfit: float
    """The greatest error in stress over the `PLASTIC_STRAINS`, as a share of K'·εp^n'."""


def chaboche(strength: float, hardening: float) -> Chaboche:
    """From K' and n', by non-negative least squares on the relative error."""
    plastic = np.geomspace(*PLASTIC_STRAINS, 200)
    terms = np.column_stack([np.ones(len(plastic)), np.tanh(np.outer(plastic, RATES))])
    relative = terms / (strength * plastic**hardening)[:, None]
    stresses, _ = nnls(relative, np.ones(len(plastic)))
    moduli = tuple((stresses[1:] * RATES).tolist())
    return Chaboche(float(stresses[0]), moduli, float(np.abs(relative @ stresses - 1).max()))

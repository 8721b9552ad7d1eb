"""Naming the faces at which a model was cut from a larger part."""

import numpy as np

from fepost.solution import CUT_FACES, Array


def cut_name(kind: str, name: str) -> str:
    """`kind` is "cyclic", "symmetry" or "export"."""
    return f"{CUT_FACES}_{kind}_{name}".lower()


def is_plane_of_symmetry(name: str, points: Array, held: set[int]) -> bool:
    """Whether nodes that are all `held` along these axes, counted from 0, are a plane of symmetry.

    A frictionless support is held in the same way and is real surface, so the set's `name` has to say which it is.
    """
    if "SYM" not in name.upper() or len(held) != 1 or len(points) < 2:
        return False
    extent = np.ptp(points, axis=0)
    return bool(extent[min(held)] <= 1e-5 * extent.max())

"""The fixed patterns of poses that a search lays out in each node's own frame. Angles are in degrees."""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from fepost.mechanics.orientations import moved
from fepost.solution import Array

_HOME = np.array([1.0, 0.0, 0.0, 0.0, 1.0, 0.0])


@cache
def globe(rings: int, shear: bool) -> Array:
    """Poses 90°/rings apart over all planes, and in shear over all directions too. The frame's own pose is first."""
    poses = []
    turns = 2 * max(1, round(0.75 * rings)) if shear else 1
    for ring in range(rings + 1):
        tilt = np.pi / 2 * ring / rings
        count = max(1, 2 * round(2 * rings * np.sin(tilt)))
        for azimuth in 2 * np.pi / count * np.arange(count // 2 if ring == rings else count):
            outwards = np.array([0.0, np.cos(azimuth), np.sin(azimuth)])
            normal = np.cos(tilt) * _HOME[:3] + np.sin(tilt) * outwards
            down = np.cos(tilt) * outwards - np.sin(tilt) * _HOME[:3]
            for turn in np.pi / turns * np.arange(turns):
                poses.append([*normal, *(np.cos(turn) * down + np.sin(turn) * np.cross(normal, down))])
    return np.array(poses)


class Ring(NamedTuple):
    """The nearest neighbours of a pose in a close packing."""

    poses: Array
    fit: Array
    """(poses, 9): from the rise at each to the curvatures and slopes of a quadratic, in steps"""
    scale: Array
    """From steps to a move"""
    misfit: Array
    """(poses, poses): from the rises to what the quadratic leaves of them"""


@cache
def ring(step: float, shear: bool, turned: bool) -> Ring:
    if shear:
        points = np.array([p for p in itertools.product((-1, 0, 1), repeat=3) if np.abs(p).sum() == 2]) / np.sqrt(2)
        if turned:
            points = points @ np.array([[np.sqrt(2), 0, 0], [0, 1, 1], [0, -1, 1]]) / np.sqrt(2)
    else:
        angles = np.radians(60 * np.arange(6) + 30 * turned)
        points = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(6)])
    # Tilting the normal towards the direction moves both, so it changes a shear signal faster.
    scale = np.radians(step) * np.array([np.sqrt(0.5) if shear else 1.0, 1.0, 1.0])
    terms = np.hstack([points**2 / 2, points * np.roll(points, -1, axis=1), points])
    poses = moved(np.tile(_HOME, (len(points), 1)), points * scale)
    inverse = np.linalg.pinv(terms)
    return Ring(poses, np.ascontiguousarray(inverse.T), scale, np.eye(len(points)) - terms @ inverse)

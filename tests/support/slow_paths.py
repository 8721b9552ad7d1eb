"""Seeded loops of stress, (nodes, instants, 6), of the kinds that strain a search for planes; and their lives."""

import numpy as np

import fepost
from support.slow_planes import MATERIAL


def loops(kind, nodes, instants, seed=0):
    rng = np.random.default_rng([seed, instants])
    phase = 2 * np.pi * np.arange(instants)[:, None] / instants
    one, other, mean = rng.normal(size=(3, nodes, 1, 6))
    noise, swing = rng.normal(size=(nodes, instants, 6)), rng.normal(size=(nodes, instants, 1))
    axial, xy, xz = np.eye(6)[[0, 3, 5]]
    paths = {
        "noise": lambda: noise + mean / 2,
        "surface": lambda: (noise + mean / 2) * [1, 1, 0, 1, 0, 0] * 1.5,
        "proportional": lambda: swing * one + mean / 2,
        "uniaxial": lambda: 3 * swing * axial + mean,
        "plain tension": lambda: (3 * swing + 1) * axial,
        "plain torsion": lambda: 2 * swing * xy,
        "biaxial": lambda: 3 * swing * [1, 1, 0, 0, 0, 0] + mean,
        "waves": lambda: 1.5 * one * np.sin(phase * rng.integers(1, 4, (nodes, 1, 6)) + 3 * other) + mean / 2,
        "periodic": lambda: noise[:, np.arange(instants) % 7],
        "circle": lambda: 3 * (xy * np.cos(phase) + xz * np.sin(phase)) + mean,
        "ring-down": lambda: 2 * np.exp(-phase / 2) * (one * np.cos(9 * phase) + other * np.sin(9 * phase)),
        "sphere": lambda: 3 * noise / np.linalg.norm(noise, axis=2, keepdims=True),
    }
    return np.ascontiguousarray(130 * paths[kind]())


def lives(stress, model, strain=None, runout=np.inf, **options):
    options = {"plane": "max-range"} | options
    plasticity = "none" if strain is None else "solver"
    return fepost.evaluate(
        stress, strain, material=MATERIAL, model=model, plasticity=plasticity, runout=runout, **options
    )

"""The search for the plane of greatest damage against scans. A larger sample: `python -m benchmarks.max_damage NODES`.

The scans step a normal's two angles, and in shear the direction's too. On each they count cycles and sum the damage
with the compiled kernels that the search uses, so a plane costs both the same. Both are timed on one thread.

Accuracy is the worst of the search's life over that of a 1° scan, for NODES nodes of each kind of history, among lives
from 1 to 1e12 repeats. In shear a 1° scan is six million counts a node, so it covers only the 5° cells with at least
60 % of the greatest damage; `--whole` scans them all.
"""

import itertools
import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Figures, best_time
from fepost import registry
from fepost.arrays import single_loop_plan
from fepost.counting.critical import Planes
from fepost.counting.history import History
from fepost.counting.tracks import Tracks
from fepost.material import load_material
from fepost.mechanics.tensor_arrays import dyads, elastic_strain
from fepost.preparation.materials import fit_for
from fepost.solution import Array

SEARCHES = [
    ("swt-plane", "normal-strain"),
    ("mecp", "normal-strain"),
    ("fatemi-socie", "shear-strain"),
    ("mecp", "shear-strain"),
]
# Instants, and whether the path is smooth
KINDS = [(2, False), (3, False), (5, False), (8, False), (16, False), (32, False), (32, True)]


def random_stress(rng: np.random.Generator, nodes: int, instants: int, smooth: bool) -> Array:
    if smooth:
        phases = 2 * np.pi * np.arange(instants)[:, None] / instants * rng.integers(1, 5, (2, nodes, 1, 6))
        path = (rng.normal(size=(2, nodes, 1, 6)) * np.sin(phases + rng.uniform(0, 7, (2, nodes, 1, 6)))).sum(axis=0)
    else:
        path = rng.normal(size=(nodes, instants, 6))
    return rng.uniform(100, 220, (nodes, 1, 1)) * (path + 0.5 * rng.normal(size=(nodes, 1, 6)))


def random_history(nodes: int, instants: int, smooth: bool, seed: int = 0) -> tuple[Array, Array]:
    """Stress and strain. At every other node the strain comes from another stress, and so is independent."""
    rng = np.random.default_rng([seed, instants, smooth])
    stress, source = (random_stress(rng, nodes, instants, smooth) for _ in range(2))
    source[::2] = stress[::2]
    return stress, elastic_strain(source, np.full(nodes, 108400.0), np.full(nodes, 0.25))


def planes_for(name: str, stress: Array, strain: Array) -> Planes:
    model = registry.load("life", name)()
    material = fit_for(load_material("TC4", own=model.quantities), single_loop_plan(model, "solver", np.inf, 2))
    return Planes(History(stress, strain), material, lambda cycles: model.life(cycles, cycles.constants), np.inf)


def grid(*angles: Array) -> Array:
    return np.stack(np.meshgrid(*angles, indexing="ij"), axis=-1).reshape(-1, len(angles))


def every(step: int, signal: str) -> Array:
    turns = np.arange(0, 180, step) if "shear" in signal else np.zeros(1)
    return grid(np.arange(step // 2, 90.5, step), np.arange(0, 360, step), turns)


def at_angles(angles: Array, signal: str) -> tuple[Array, Array]:
    (sin_t, sin_a, sin_d), (cos_t, cos_a, cos_d) = np.sin(np.radians(angles.T)), np.cos(np.radians(angles.T))
    normal = np.column_stack([sin_t * cos_a, sin_t * sin_a, cos_t])
    along = [cos_d * cos_t * cos_a - sin_d * sin_a, cos_d * cos_t * sin_a + sin_d * cos_a, -cos_d * sin_t]
    return normal, 2 * dyads(normal, np.column_stack(along)) if "shear" in signal else dyads(normal, normal)


def damages(planes: Planes, signal: str, node: int, normal: Array, weight: Array) -> Array:
    return planes.scores(Tracks(signal, np.full(len(normal), node), normal, weight), planes.damage)


def scan(planes: Planes, signal: str, orientations: tuple[Array, Array]) -> Array:
    return np.array([damages(planes, signal, i, *orientations).max() for i in range(planes.history.node_count)])


def fine_scan(planes: Planes, signal: str, whole: bool = False) -> Array:
    if whole or "shear" not in signal:
        return scan(planes, signal, at_angles(every(1, signal), signal))
    cells, inside = every(5, signal), grid(*[np.arange(-2, 3)] * 3)
    centres, greatest = at_angles(cells, signal), []
    for node in range(planes.history.node_count):
        coarse = damages(planes, signal, node, *centres)
        angles = (cells[coarse >= 0.6 * coarse.max(), None] + inside).reshape(-1, 3)
        greatest.append(damages(planes, signal, node, *at_angles(angles, signal)).max())
    return np.array(greatest)


def search(planes: Planes, signal: str) -> Array:
    planes.history.shared.clear()
    return planes.scores(planes.search(signal).tracks, planes.damage)


def excess_lives(name: str, signal: str, nodes: int, whole: bool) -> Iterator[Array]:
    for kind in KINDS:
        planes = planes_for(name, *random_history(nodes, *kind))
        scanned, found = fine_scan(planes, signal, whole), search(planes, signal)
        judged = (scanned > 1e-12) & (scanned < 1)
        yield scanned[judged] / found[judged] - 1


seconds = partial(best_time, clock=time.process_time)


def speed_up(name: str, signal: str, instants: int) -> float:
    searched, scanned = 16384 // instants, 4 if "shear" in signal else 100
    stress, strain = random_history(searched, instants, False)
    many, few = planes_for(name, stress, strain), planes_for(name, stress[:scanned], strain[:scanned])
    orientations = at_angles(every(5, signal), signal)
    by_scan = seconds(lambda: scan(few, signal, orientations)) / scanned
    return by_scan / (seconds(lambda: search(many, signal)) / searched)


def measure(nodes: int = 10, whole: bool = False) -> Figures:
    figures = []
    for (name, signal), instants in itertools.product(SEARCHES[::2], (2, 8, 32)):
        what = f"max-damage, {name}, {instants} instants: times the rate of a 5° scan"
        figures.append((what, speed_up(name, signal, instants), "at least 10"))
    for name, signal in SEARCHES:
        excess = np.concatenate(list(excess_lives(name, signal, nodes, whole)))
        what = f"{name} on {signal}, {len(excess)} nodes against a 1° scan"
        figures.append((f"{what}: most % more life", 100 * float(excess.max()), "at most 1"))
        figures.append((f"{what}: nodes over 1 %", float((excess > 0.01).sum()), ""))
    return figures


if __name__ == "__main__":
    for what, figure, target in measure(*[int(a) for a in sys.argv[1:] if a.isdigit()], whole="--whole" in sys.argv):
        print(f"{what}: {figure:.2f} ({target})")

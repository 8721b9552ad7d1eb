"""Each hot spot with the one at the same place in the other design."""

from dataclasses import dataclass

import numpy as np

from fepost.comparing.mesh_match import Match
from fepost.results.hotspots import HotSpot
from fepost.solution import Array

SAME_SPOT = 0.03  # of the part's size, as a peak slides along its fillet


def ratio_of(a: Array | float, b: Array | float) -> Array:
    """B over A: inf where only A takes damage, 0 where only B does, and NaN where neither does or one is unknown."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(b, a)


@dataclass(frozen=True)
class SpotPair:
    model: str
    a: HotSpot | None
    """None where only B has a hot spot"""
    b: HotSpot | None
    life_a: float
    """In the comparison's unit: at its own hot spot, or else at the place of the other's. NaN if unknown"""
    life_b: float
    distance: float | None = None
    """mm between the two hot spots"""
    shared_place: bool = True
    """False where the other design has no such place"""

    @property
    def ratio(self) -> float:
        return float(ratio_of(self.life_a, self.life_b))


def _distances(first: list[HotSpot], second: list[HotSpot], match: Match) -> Array:
    """Infinite between two that can't be the same spot."""
    if match.method == "none" or not first or not second:
        return np.full((len(first), len(second)), np.inf)
    if match.shapes is None:
        return np.where(np.equal.outer([s.node_id for s in first], [s.node_id for s in second]), 0.0, np.inf)
    a, b = match.shapes
    here, there = a.points[[spot.index for spot in first]], b.points[[spot.index for spot in second]]
    distances = np.linalg.norm(here[:, None] - there, axis=2)
    reach = np.full(distances.shape, SAME_SPOT * min(a.skin.size, b.skin.size))
    if a.mesh.cells and b.mesh.cells and np.isfinite(distances).all():
        spacings = [a.spacing_at(spot.index) for spot in first], [b.spacing_at(spot.index) for spot in second]
        reach = np.maximum(reach, np.maximum.outer(*spacings))
    return np.where(distances <= reach, distances, np.inf)


def pair_spots(
    model: str, column: int, spots: tuple[list[HotSpot], list[HotSpot]], lives: tuple[Array, Array], match: Match
) -> list[SpotPair]:
    """The nearest are paired first. The pairs come by their shorter life; `column` is the model's in `lives`."""
    first, second = ([spot for spot in each if spot.model == model] for each in spots)
    distances, pairs = _distances(first, second, match), []
    lone_a, lone_b = dict(enumerate(first)), dict(enumerate(second))
    near = np.argwhere(np.isfinite(distances))
    for i, k in near[np.argsort(distances[tuple(near.T)], kind="stable")].tolist():
        if i in lone_a and k in lone_b:
            a, b = lone_a.pop(i), lone_b.pop(k)
            apart = float(distances[i, k]) if match.shapes else None
            pairs.append(
                SpotPair(model, a, b, lives[0][a.index, column].item(), lives[1][b.index, column].item(), apart)
            )
    for a in lone_a.values():
        shared = a.index in match.b_on_a
        other = match.b_on_a[a.index][column].item() if shared else np.nan
        pairs.append(SpotPair(model, a, None, lives[0][a.index, column].item(), other, None, shared))
    for b in lone_b.values():
        other, shared = match.a_on_b[b.index, column].item(), bool(np.isfinite(match.gap[b.index]))
        pairs.append(SpotPair(model, None, b, other, lives[1][b.index, column].item(), None, shared))
    return sorted(pairs, key=lambda pair: np.fmin(pair.life_a, pair.life_b))

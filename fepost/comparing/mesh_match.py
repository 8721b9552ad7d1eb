"""How two meshes are laid over each other, and how well they fit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fepost.comparing.counterparts import Shape, lives_at
from fepost.comparing.movement import displacement, is_rescaled
from fepost.solution import Array, Mesh

ENOUGH = 0.5  # of a surface. If neither has so much on the other, they only cross by chance
_SAMPLED = 20_000  # points of A's surface, for its share


@dataclass
class Match:
    method: str
    """same_mesh, node_number, position or none"""
    a_on_b: Array
    """(B's nodes, models): A's lives there"""
    gap: Array
    """(B's nodes,) mm to A; NaN where A has no such place"""
    b_on_a: dict[int, Array] = field(default_factory=dict)
    """B's lives at those of A's hot spots where B has a place, by A's row"""
    shapes: tuple[Shape, Shape] | None = None
    figures: dict[str, Any] = field(default_factory=dict)


def has_positions(mesh: Mesh) -> bool:
    return mesh.points is not None and bool(np.isfinite(mesh.points).all(axis=1).any())


def _rows_by_number(a: Mesh, b: Mesh) -> Array | None:
    """A's row for each node of B, if they have just the same numbers. A repeated number must keep its row."""
    if np.array_equal(a.node_id, b.node_id):
        return np.arange(a.node_count)
    order = np.argsort(a.node_id)
    if not np.array_equal(np.unique(b.node_id), a.node_id[order]) or a.node_count != b.node_count:
        return None
    return order[np.searchsorted(a.node_id[order], b.node_id)]


def _node_for_node(method: str, rows: Array, lives: tuple[Array, Array], spots: Array) -> Match:
    back = np.argsort(rows)
    return Match(method, lives[0][rows], np.zeros(len(rows)), {int(row): lives[1][back[row]] for row in spots})


def _unmatched(lives: Array) -> Match:
    return Match("none", np.full(lives.shape, np.nan), np.full(len(lives), np.nan))


def _share(shape: Shape, points: Array, gap: Array) -> float:
    return float(shape.areas[points] @ np.isfinite(gap) / (shape.areas[points].sum() or 1))


def _by_position(a: Shape, b: Shape, lives: tuple[Array, Array], spots: Array) -> Match:
    match = _unmatched(lives[1])
    nodes = np.flatnonzero((b.on_skin >= 0) | ~np.isnan(lives[1]).all(axis=1))
    found, gap = lives_at(a, lives[0], b, nodes)
    count = len(a.skin.nodes)
    sample = np.random.default_rng(0).choice(count, min(count, _SAMPLED), replace=False)
    back, back_gap = lives_at(b, lives[1], a, np.concatenate([spots, a.skin.nodes[sample]]))
    outer = b.on_skin[nodes] >= 0
    shares = _share(a, sample, back_gap[len(spots) :]), _share(b, b.on_skin[nodes[outer]], gap[outer])
    match.figures = {"share_of_a": shares[0], "share_of_b": shares[1], "moved_by": displacement(a, b)}
    match.figures |= {"size_ratio": b.skin.size / a.skin.size, "rescaled": is_rescaled(a, b)}
    # A flat part that has slid or grown still lies on its old self, but no place of it is where it was.
    misplaced = match.figures["moved_by"] or match.figures["rescaled"]
    if max(shares) >= ENOUGH and min(shares) > 0 and not misplaced:
        match.method, match.a_on_b[nodes], match.gap[nodes] = "position", found, gap
        match.b_on_a = {int(row): back[k] for k, row in enumerate(spots) if np.isfinite(back_gap[k])}
        match.figures |= {"median_gap": float(np.nanmedian(gap[outer])), "greatest_gap": float(np.nanmax(gap[outer]))}
    return match


def match_meshes(a: Mesh, b: Mesh, lives: tuple[Array, Array], spots: Array) -> Match:
    """`lives` are (nodes, models) of each, and `spots` the rows of A's hot spots."""
    if not (has_positions(a) and has_positions(b)):
        rows = _rows_by_number(a, b)
        return _unmatched(lives[1]) if rows is None else _node_for_node("node_number", rows, lives, spots)
    first, second = shapes = Shape(a), Shape(b)
    slack = 1e-6 * first.skin.size
    if a.node_count == b.node_count and np.allclose(first.points, second.points, 0, slack, equal_nan=True):
        match = _node_for_node("same_mesh", np.arange(a.node_count), lives, spots)
    else:
        match = _by_position(first, second, lives, spots)
    match.shapes = shapes
    return match

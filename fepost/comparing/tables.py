"""A comparison in words and tables, alike in the terminal and the page."""

import math

from fepost.common.sections import Table
from fepost.common.wording import number
from fepost.comparing.designs import Comparison, length_text, ratio_text
from fepost.comparing.input_differences import differences_of
from fepost.comparing.spot_pairs import SpotPair, ratio_of
from fepost.results.hotspots import HotSpot


def life_text(life: float) -> str:
    return "not evaluated" if math.isnan(life) else "no damage" if life == math.inf else number(life)


def match_text(comparison: Comparison) -> str:
    match, figures = comparison.match, comparison.match.figures
    if match.method != "position":
        return {
            "same_mesh": "The meshes are the same, and are compared node for node.",
            "node_number": "With no positions to go by, nodes are matched by their numbers.",
            "none": "The meshes do not match, so there is no ratio at any node.",
        }[match.method]
    median, greatest = (
        length_text(round(figures[key], 4), comparison.display) for key in ("median_gap", "greatest_gap")
    )
    return (
        f"The meshes differ, so A's lives are mapped onto B by position. {figures['share_of_b']:.1%} of B's surface "
        f"lies on A, and {figures['share_of_a']:.1%} of A's on B. There the two are {median} apart at the median node, "
        f"and {greatest} at most."
    )


def _life_columns(comparison: Comparison) -> list[str]:
    return [f"A, {comparison.unit}", f"B, {comparison.unit}", "B over A"]


def model_table(comparison: Comparison) -> Table:
    lives = {model: comparison.shortest(model) for model in comparison.models}
    rows = [[model, life_text(a), life_text(b), ratio_text(float(ratio_of(a, b)))] for model, (a, b) in lives.items()]
    return Table("Shortest lives", ["model", *_life_columns(comparison)], rows)


def _spot_text(spot: HotSpot | None) -> str:
    return "-" if spot is None else f"{spot.rank}: node {spot.node_id}"


def _spot_row(comparison: Comparison, pair: SpotPair) -> list[str]:
    spot, lives = pair.b or pair.a, [life_text(pair.life_a), life_text(pair.life_b)]
    assert spot is not None
    if not pair.shared_place:
        lives[pair.b is None] = "no such place" if comparison.match.method != "none" else "-"
    apart = "-" if pair.distance is None else number(round(comparison.display.length.of(pair.distance), 3))
    where = comparison.display.position(spot.position)
    return [_spot_text(pair.a), _spot_text(pair.b), where, apart, *lives, ratio_text(pair.ratio)]


def spot_table(comparison: Comparison, model: str, most: int | None = None) -> Table:
    length = comparison.display.length.name
    columns = ["in A", "in B", f"position, {length}", f"apart, {length}", *_life_columns(comparison)]
    rows = [_spot_row(comparison, pair) for pair in comparison.hot_spots if pair.model == model]
    return Table(f"Hot spots by {model}", columns, rows[:most])


def difference_table(comparison: Comparison) -> Table:
    shown = differences_of(comparison.a.summary, comparison.b.summary, comparison.models, comparison.display)
    rows = [[each.key, each.a, each.b] for each in shown]
    return Table("What differs in the inputs", ["input", "A", "B"], rows)

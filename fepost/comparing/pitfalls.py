"""The ways in which a ratio of lives can mislead."""

import math
from collections.abc import Iterator

from fepost.common.wording import number
from fepost.comparing.designs import Comparison, length_text, ratio_text
from fepost.comparing.mesh_match import ENOUGH, has_positions
from fepost.comparing.spot_pairs import ratio_of
from fepost.formats.elements.midside import EDGES
from fepost.preparation.neighbourhoods import DISTINCT
from fepost.results.verdict import survival_label, verdict_of
from fepost.solution import Note

_UNCHECKED_RELEASE = "0.1.0"
_MUCH = 1.5  # between the ratios with and without scatter
_FINER = 3.0  # one mesh's spacing over the other's, from which their peak stresses are not found alike


def _keys(comparison: Comparison, kind: str) -> str:
    keys = [difference.key for difference in comparison.differences if difference.kind == kind]
    return ", ".join(keys[:4]) + ", ..." * (len(keys) > 4)


def _inputs(comparison: Comparison) -> Iterator[Note]:
    """One thing changed alone is what the user set out to compare."""
    kinds = {difference.kind for difference in comparison.differences} - {"other", "release"}
    if comparison.unlike_passes:
        yield Note(
            f"The duties differ ({_keys(comparison, 'duty')}), and lives are in passes, so a pass of B may not be one "
            "of A. Run both with one duty, or give each its hours.",
            code="duty_differs",
        )
    elif "duty" in kinds and len(kinds) > 1:
        yield Note(
            f"The duties differ too ({_keys(comparison, 'duty')}), so the ratio of hours is not that of the designs "
            "alone. Run both with one duty.",
            code="duty_differs",
        )
    if "method" in kinds and len(kinds) > 1:
        yield Note(
            f"The methods differ too ({_keys(comparison, 'method')}), so the ratio is not that of the designs alone. "
            "Run both with the same settings.",
            code="method_differs",
        )
    if {"material", "solution"} <= kinds:
        yield Note(
            f"The material differs too ({_keys(comparison, 'material')}), so the ratio is not that of the shapes and "
            "loads alone. To tell the two apart, run both with one material and temperature.",
            code="material_differs",
        )
    for side, result in comparison.sides.items():
        if result.summary["hours_per_pass"] and comparison.unit == "passes":
            yield Note(
                f"Only {side} gives the hours of a pass, so lives are compared in passes. Give both their hours.",
                code="duty_differs",
            )
    versions = {side: result.summary["version"] for side, result in comparison.sides.items()}
    if old := [side for side, version in versions.items() if version == _UNCHECKED_RELEASE]:
        yield Note(
            f"{' and '.join(old)} came from release {_UNCHECKED_RELEASE}, which raised no doubts, and whose defaults "
            "could give longer lives. Run both again with this release.",
            code="release_differs",
        )
    elif versions["A"] != versions["B"]:
        yield Note(
            f"A came from release {versions['A']} and B from {versions['B']}, whose lives may differ. Use one.",
            code="release_differs",
        )


def _models(comparison: Comparison) -> Iterator[Note]:
    for side, result in comparison.sides.items():
        if result.worst and result.worst.model not in comparison.models:
            yield Note(
                f"{side}'s shortest life is by {result.worst.model}, which the other lacks, so no ratio has it. "
                "Run both with the same models.",
                code="model_not_shared",
            )
    ratios = {model: float(ratio_of(*comparison.shortest(model))) for model in comparison.models}
    better = [model for model, ratio in ratios.items() if ratio > 1.05]
    worse = [model for model, ratio in ratios.items() if ratio < 1 / 1.05]
    if better and worse:
        yield Note(
            f"B lasts longer by {', '.join(better)}, but A by {', '.join(worse)}. Choose by the model that fits tests.",
            code="ranking_disputed",
        )


def _scatter(comparison: Comparison) -> Iterator[Note]:
    results, key = comparison.sides.values(), f"least_survival_{'hours' if comparison.unit == 'h' else 'life'}"
    lives = [[result.summary["models"][model].get(key) for model in comparison.models] for result in results]
    if any(None in each for each in lives) or len({survival_label(result) for result in results}) > 1:
        return
    a, b = (min(map(float, each)) for each in lives)
    ratios = sorted([float(ratio_of(a, b)), comparison.ratio])
    if ratios[1] > 1.05 * ratios[0] and (ratios[0] < 1 < ratios[1] or ratios[1] > _MUCH * ratios[0]):
        yield Note(
            f"With scatter the ratio is {ratio_text(float(ratio_of(a, b)))}. {survival_label(comparison.b)} is "
            f"{number(b)} {comparison.unit} for B and {number(a)} for A. Choose by that.",
            code="ranking_disputed",
        )


def _lives(comparison: Comparison) -> Iterator[Note]:
    for side, result in comparison.sides.items():
        reasons = [doubt.code for doubt in verdict_of(result).doubts]
        if worst := result.worst:
            reasons += ["fails_at_once"] * ("fails_at_once" in worst.flags) + ["mesh_artefact"] * worst.mesh_artefact
        if reasons:
            yield Note(
                f"{side}'s shortest life is in doubt ({', '.join(dict.fromkeys(reasons))}), and so is the ratio. "
                f"Cure that as {side}'s verdict says.",
                code="ratio_in_doubt",
            )
    for side, other in ("AB", "BA"):
        pairs = [pair for pair in comparison.hot_spots if getattr(pair, side.lower())]
        pair = min(pairs, key=lambda pair: getattr(pair, f"life_{side.lower()}"), default=None)
        unknown = pair is not None and pair.shared_place and math.isnan(pair.ratio)
        # Nodes that a job leaves to the default are passed over only where they can't govern.
        analysis = comparison.sides[other].summary["job"]["analysis"]
        if pair and unknown and (analysis.get("nodes") or analysis.get("exclude")):
            yield Note(
                f"{other} was not evaluated where {side} is worst, so {other} may look better than it is. "
                "Evaluate the same region in both.",
                code="spot_not_compared",
            )


def _placing(comparison: Comparison) -> Iterator[Note]:
    match, display = comparison.match, comparison.display
    if lacking := [side for side, result in comparison.sides.items() if not has_positions(result.mesh)]:
        then = (
            "Nodes are matched by number, which is right only on one mesh"
            if match.method == "node_number"
            else "The node numbers differ too, so only the shortest lives are compared"
        )
        if any(difference.kind == "solution" for difference in comparison.differences) or match.method == "none":
            message = f"There are no positions in {' or '.join(lacking)}. {then}. Name each mesh in [source]."
            yield Note(message, code="no_positions")
    elif figures := match.figures:
        shares = f"{figures['share_of_b']:.0%} of B's surface lies on A, and {figures['share_of_a']:.0%} of A's on B"
        cause = f"The meshes overlap poorly: {shares}"
        if figures["rescaled"]:
            cause = f"B is {ratio_text(figures['size_ratio'])} times the size of A, as if a unit were wrong"
        elif figures["moved_by"]:
            cause = f"B looks like A, moved or turned by up to {length_text(figures['moved_by'], display)}"
        then = "Only the shortest lives are compared" if match.method == "none" else "Places may be matched wrongly"
        if min(figures["share_of_a"], figures["share_of_b"]) < ENOUGH or match.method == "none":
            message = f"{cause}. {then}. Solve the same region of both, in the same axes and units."
            yield Note(message, code="poor_overlap")


def _meshes(comparison: Comparison) -> Iterator[Note]:
    match, spots = comparison.match, (comparison.a.worst, comparison.b.worst)
    if match.method == "same_mesh" or not match.shapes or not all(shape.mesh.cells for shape in match.shapes):
        return
    reasons = []
    quadratic = [any(kind in EDGES for kind in shape.mesh.cells) for shape in match.shapes]
    if quadratic[0] != quadratic[1]:
        reasons.append(f"only {'A' if quadratic[0] else 'B'} has quadratic elements")
    if spots[0] and spots[1]:
        a, b = (shape.spacing_at(spot.index) for shape, spot in zip(match.shapes, spots, strict=True) if spot)
        if max(a, b) > _FINER * min(a, b):
            first, second = (length_text(each, comparison.display) for each in (a, b))
            reasons.append(f"nodes are {first} apart at A's worst spot, and {second} at B's")
    if reasons:
        yield Note(
            f"The meshes are unlike: {'; '.join(reasons)}. A coarser one tends to give too long a life. "
            "Refine both until the lives settle.",
            code="meshes_unlike",
        )
    elif 1.005 < max(comparison.ratio, float(ratio_of(comparison.ratio, 1.0))) < DISTINCT:
        yield Note(
            f"The lives are within {DISTINCT - 1:.0%}, which a new mesh alone can cause. Refine both, then choose.",
            code="meshes_unlike",
        )


def pitfalls_of(comparison: Comparison) -> list[Note]:
    return [note for check in (_lives, _inputs, _models, _scatter, _placing, _meshes) for note in check(comparison)]

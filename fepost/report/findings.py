"""The report's tables of what came out."""

import math
from collections.abc import Collection

from fepost.common.display import display_of
from fepost.common.field_names import field_name
from fepost.common.sections import Table
from fepost.common.wording import number
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.results.verdict import life_unit

_COMPARED = 3  # hot spots of each model
_LISTED = 20


def life_text(value: float | str | None) -> str:
    if value is None or math.isnan(float(value)):
        return "not evaluated"
    return "no damage" if float(value) == math.inf else number(value)


def hot_spot_tables(result: Result, most: int = _LISTED, left_out: Collection[str] = ()) -> list[Table]:
    (kind, unit), display, tables = life_unit(result), display_of(result.summary), []
    for model in (model for model in result.models if model not in left_out):
        spots = [spot for spot in result.hot_spots if spot.model == model]
        columns = ["rank", "node", f"position, {display.length.name}", f"life, {unit}", "governing block", "flags"]
        shown = None if any(spot.flag_text for spot in spots[:most]) else -1
        rows = [
            [
                str(spot.rank),
                str(spot.node_id),
                display.position(spot.position),
                life_text(getattr(spot, kind)),
                spot.block,
                spot.flag_text,
            ]
            for spot in spots[:most]
        ]
        title = f"Hot spots by {model}" + f": the worst {most} of {len(spots)}" * (len(spots) > most)
        tables += [Table(title, columns[:shown], [row[:shown] for row in rows])] if rows else []
    return tables


def model_tables(result: Result) -> list[Table]:
    (kind, unit), worst, display = life_unit(result), result.worst, display_of(result.summary)
    rows = []
    for name, model in result.summary["models"].items():
        first = next((spot for spot in result.hot_spots if spot.model == name), None)
        ratio = f"{first.life / worst.life:.3g}" if first and worst and worst.life else "-"
        counts = (f"{model[key]:,}" for key in ("damaged_nodes", "evaluated_nodes"))
        rows.append([name, life_text(model[f"shortest_{kind}"]), ratio, str(first.node_id) if first else "-", *counts])
    columns = ["model", f"shortest life, {unit}", "over the shortest", "at node", "damaged nodes", "evaluated nodes"]
    tables = [Table("Each model's shortest life", columns, rows)]
    if len(result.models) > 1 and worst:
        spots = {s.index: s for s in sorted(result.hot_spots, key=lambda spot: spot.life) if s.rank <= _COMPARED}
        rows = [
            [
                str(spot.node_id),
                display.position(spot.position),
                *(life_text(result.field(kind, m)[index]) for m in result.models),
            ]
            for index, spot in spots.items()
        ]
        tables.append(
            Table(f"Life at the same nodes, {unit}", ["node", f"position, {display.length.name}", *result.models], rows)
        )
    return tables


def block_shares(
    result: Result, left_out: Collection[str] = ()
) -> list[tuple[HotSpot, list[tuple[str, str, str, float]]]]:
    """At each model's worst node: every block's name, count, damage in a pass and share of Miner's sum."""
    found = []
    for spot in (spot for spot in result.hot_spots if spot.rank == 1 and spot.model not in left_out):
        damages = result.field("block_damage", spot.model)[spot.index]
        rows = [
            (block["name"], number(block["count"]), number(damage), float(spot.shares[block["name"]] or 0))
            for block, damage in zip(result.summary["blocks"], damages, strict=True)
        ]
        found.append((spot, rows))
    return found


def vibration_tables(result: Result) -> list[Table]:
    if "vibration_amplitude" not in result.fields:
        return []
    unit = display_of(result.summary).stress
    shares = {"low_cycle_share": "low cycles", "high_cycle_share": "high cycles", "coupled_share": "coupling"}
    shares = {name: label for name, label in shares.items() if field_name(name, result.models[0]) in result.fields}
    rows = [
        [
            *(spot.model, str(spot.node_id)),
            *(number(unit.of(result.fields[name][spot.index])) for name in ("vibration_mean", "vibration_amplitude")),
            *(f"{result.field(name, spot.model)[spot.index]:.1%}" for name in shares),
        ]
        for spot in result.hot_spots
        if spot.rank <= 5
    ]
    columns = ["model", "node", f"mean, {unit.name}", f"amplitude, {unit.name}", *shares.values()]
    return [Table("Vibration at the hot spots, and the shares of their damage", columns, rows)] if rows else []

"""What a reviewer signs for: which part, its hot spots and its duty, brief enough for one page."""

from collections.abc import Mapping
from typing import Any

from fepost.common.display import Display, display_of
from fepost.common.sections import Table
from fepost.common.wording import number
from fepost.report.alike import by_life
from fepost.report.findings import life_text
from fepost.results.result import Result
from fepost.results.verdict import life_unit

SPOTS = 5  # as many as the picture numbers
MODELS = 3
BLOCKS = 8
_STATES = 8


def identity(result: Result) -> dict[str, str]:
    """What the job does not give is empty, to be written in by hand."""
    job = result.summary["job"]
    given = {key.capitalize(): job.get(key, "") for key in ("part", "revision", "author")}
    return given | {"Date": result.summary.get("date", "")}


def spot_table(result: Result) -> Table | None:
    """The hot spots of the model that gives the shortest life, and what the next models give there."""
    if result.worst is None:
        return None
    summary, (kind, unit), models = result.summary, life_unit(result), by_life(result)[:MODELS]
    display, spots = display_of(summary), [spot for spot in result.hot_spots if spot.model == models[0]]
    shown = spots[:SPOTS]
    columns = {"rank": [str(spot.rank) for spot in shown], "node": [str(spot.node_id) for spot in shown]}
    columns[f"position, {display.length.name}"] = [display.position(spot.position) for spot in shown]
    if "sampling" in summary:
        sampled = summary["reliability"][models[0]]["hot_spots"][:SPOTS]
        lives, hours = [record["survival_life"]["value"] for record in sampled], summary["hours_per_pass"] or 1
        columns[f"at {100 * summary['sampling']['survival']:.10g} %, {unit}"] = [
            life_text(life and float(life) * hours) for life in lives
        ]
    for model in models:
        columns[f"{model}, {unit}"] = [life_text(result.field(kind, model)[spot.index]) for spot in shown]
    if "creep_damage" in result.fields:
        columns["creep"] = [f"{result.field('creep_share', models[0])[spot.index]:.0%}" for spot in shown]
    columns["governing block"] = [spot.block for spot in shown]
    if any(spot.flag_text for spot in shown):
        columns["flags"] = [spot.flag_text for spot in shown]
    title = f"Hot spots by {models[0]}, and their lives" + f": the worst {SPOTS} of {len(spots)}" * (len(spots) > SPOTS)
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def _loading(block: Mapping[str, Any]) -> str:
    if "history" in block:
        files = [block["history"]] if isinstance(block["history"], str) else block["history"]
        return f"recorded in {files[0]}" + f" and {len(files) - 1:,} more" * (len(files) > 1)
    states = [str(state) for state in block["states"]]
    if len(states) > _STATES:
        states = [*states[: _STATES - 2], f"({len(states) - _STATES + 1} more)", states[-1]]
    return "states " + " → ".join(states)


def _vibration(given: Mapping[str, Any] | None, display: Display) -> str:
    if given is None:
        return ""
    size = f" × {given['scale']:g}" if "scale" in given else ""
    if gauge := given.get("gauge"):
        size = f", {number(display.stress.of(gauge['stress']))} {display.stress.name} at node {gauge['node']}"
    if "psd" in given:
        return f"random, {given['psd']}{size}, {number(given['duration'])} s by {given.get('method', 'dirlik')}"
    size = f" + i·{given['imaginary']}{size}" if "imaginary" in given else size
    if "cycles" in given:
        return f"state {given['state']}{size}, {number(given['cycles'])} cycles"
    pace = f" at {number(given['frequency'])} Hz" if "frequency" in given else ""
    return f"state {given['state']}{size}, {number(given['duration'])} s{pace}"


def duty_table(result: Result, most: int | None = None) -> Table:
    """In the blocks' order. Of more than `most`, those that do the most damage."""
    summary, worst, display = result.summary, result.worst, display_of(result.summary)
    given, names = summary["job"]["duty"]["blocks"], [block["name"] for block in summary["blocks"]]
    shares = [float(worst.shares[name] or 0) if worst else 0.0 for name in names]
    columns = {"block": names, "loading": [_loading(block) for block in given]}
    if any("vibration" in block for block in given):
        columns["vibration"] = [_vibration(block.get("vibration"), display) for block in given]
    for key in (key for key in ("holds", "ramps") if any(key in block for block in given)):
        columns[f"{key}, s"] = [", ".join(f"{time:g}" for time in block.get(key, ())[:_STATES]) for block in given]
    columns["count"] = [f"{block['count']:,.10g}" for block in summary["blocks"]]
    if worst:
        columns[f"damage at node {worst.node_id}"] = [f"{share:.1%}" for share in shares]
    kept = sorted(sorted(range(len(names)), key=lambda block: -shares[block])[:most])
    title = "Duty cycle: one pass" + (f" of {number(hours)} h" if (hours := summary["hours_per_pass"]) else "")
    title += f"; the {len(kept)} most damaging of {len(names)} blocks" * (len(kept) < len(names))
    return Table(title, list(columns), [[cells[block] for cells in columns.values()] for block in kept])

"""Two designs' crack lives and chances of a crack, side by side. A bound has no ratio."""

from collections.abc import Mapping
from typing import Any

from fepost.common.sections import Table
from fepost.comparing.designs import Comparison, ratio_text
from fepost.comparing.spot_pairs import ratio_of
from fepost.results.beyond_initiation import chance_text, duration_text

_OF_CRACKS = {"life": "crack life", "inspection_interval": "inspection interval"}

Entry = tuple[str, float | None]


def _entries(summary: Mapping[str, Any], in_hours: bool) -> dict[str, Entry]:
    """By name: the text, and the number if it is no bound."""
    found: dict[str, Entry] = {}
    crack, scale = summary.get("crack", {}), summary["hours_per_pass"] if in_hours else 1.0
    for name in (name for name in _OF_CRACKS if name in crack):
        value = None if crack[name] is None else float(crack[name]) * scale
        found[_OF_CRACKS[name]] = duration_text(summary, crack, name), value
    for model, record in summary.get("weakest_link", {}).items():
        value = None if record["is_lower_bound"] else record["probability"]
        found[f"chance of a crack by {model}"] = chance_text(record), value
    return found


def flaw_table(comparison: Comparison) -> Table:
    a, b = (_entries(result.summary, comparison.unit == "h") for result in (comparison.a, comparison.b))
    rows = []
    for name in a | b:
        (one, first), (other, second) = (side.get(name, ("not asked for", None)) for side in (a, b))
        ratio = "-" if first is None or second is None else ratio_text(float(ratio_of(first, second)))
        rows.append([name, one, other, ratio])
    return Table(
        "Cracks and the weakest link, each at its own worst place", ["of the part", "A", "B", "B over A"], rows
    )

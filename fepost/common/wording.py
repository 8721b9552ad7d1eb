"""How figures are written, alike in the terminal, pictures and pages."""

import math
from collections.abc import Iterable, Mapping
from typing import Any


def number(value: float | str | None) -> str:
    """About four figures, which is more than a fatigue life is good for."""
    if value is None or math.isnan(figure := float(value)):
        return "-"
    return f"{figure:,.0f}" if 1000 <= abs(figure) < 1e7 else f"{figure:.4g}"


def with_count(note: Mapping[str, Any]) -> str:
    count = note["nodes"]
    return str(note["message"]) + ("" if count is None else f" ({count:,} node{'s' * (count != 1)})")


def position_text(position: Iterable[float] | None) -> str:
    """Without the round-off that a mesher leaves in place of 0."""
    return "-" if position is None else ", ".join(f"{round(float(x), 9) + 0.0:.4g}" for x in position)

"""Filling in the page. Every text goes through the template's escaping, so users' names stay text."""

import base64
import functools
import re
from dataclasses import dataclass, field
from typing import Any

import jinja2

from fepost.common.sections import Figure, Section, Table
from fepost.report import findings
from fepost.report.inputs import inputs_section
from fepost.results.result import Result
from fepost.results.verdict import verdict_of

_FIGURE = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?( ?(%|h|MPa|mm|°C))?|inf|-|any|no damage|not evaluated|")


@dataclass
class Exhibits:
    """What the page shows beyond the summary."""

    contours: list[Figure] = field(default_factory=list)
    close_ups: list[Figure] = field(default_factory=list)
    vibration: list[Figure] = field(default_factory=list)
    part: dict[str, Any] | None = None
    """For the 3D view"""
    extra: list[Section] = field(default_factory=list)


def _column_classes(table: Table) -> list[str]:
    """Columns of numbers are set right."""
    columns = [[row[k] for row in table.rows if k < len(row)] for k in range(len(table.columns))]
    return ["number" if all(_FIGURE.fullmatch(str(cell)) for cell in cells) else "text" for cells in columns]


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("fepost.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"base64": lambda data: base64.b64encode(data).decode(), "column_classes": _column_classes}
    return templates


def _no_contours(result: Result) -> str:
    if result.mesh.points is None:
        return "The results give no positions, so there are no contours. Name the mesh in [source] to get them."
    if not result.summary["job"]["output"]["pictures"]:
        return "The job sets pictures = false in [output]. Remove that for contours, charts and a 3D view."
    return "The contours could not be drawn; the warnings above say why."


def render_page(result: Result, exhibits: Exhibits) -> str:
    # The picture that the verdict rests on comes first.
    leading = f" by {result.worst.model}" if result.worst else ""
    contours = sorted(exhibits.contours, key=lambda c: (not c.name.startswith("life"), not c.caption.endswith(leading)))
    scales = ["Each picture has its own scale, with its worst value in red."]
    spots = ["A hot spot is a distinct local minimum of life, not a neighbour of a worse one."]
    if not result.mesh.cells:
        spots = ["With no elements to tell which nodes are neighbours, the hot spots are simply the worst nodes."]
    vibration = findings.vibration_tables(result)
    after_blocks = [Section("Vibration", [], vibration, exhibits.vibration)] * bool(vibration or exhibits.vibration)
    page = _templates().get_template("report.html")
    return page.render(
        title=result.title,
        version=result.summary["version"],
        verdict=verdict_of(result),
        contours=Section("Contours", scales if contours else [_no_contours(result)], figures=contours),
        part=exhibits.part,
        before_blocks=[
            *[Section("Hot spots", spots, findings.hot_spot_tables(result), exhibits.close_ups)] * bool(result.worst),
            Section("The models side by side" if result.models[1:] else "The model", [], findings.model_tables(result)),
        ],
        shares=findings.block_shares(result),
        after_blocks=[*after_blocks, *exhibits.extra, inputs_section(result.summary)],
    )


def notebook_summary(result: Result) -> str:
    page = _templates().get_template("notebook.html")
    return page.render(title=result.title, verdict=verdict_of(result), tables=findings.hot_spot_tables(result, 3))

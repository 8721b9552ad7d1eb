"""Filling in the page. Every text goes through the template's escaping, so users' names stay text."""

import base64
import functools
import re
from dataclasses import dataclass, field
from typing import Any

import jinja2

from fepost.common.sections import Figure, Section, Table
from fepost.report import alike, findings, first_page
from fepost.report.creep_section import creep_sections
from fepost.report.inputs import inputs_section
from fepost.results.result import Result
from fepost.results.verdict import verdict_of

_FIGURE = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?( ?(%|h|MPa|mm|°C))?|inf|-|any|no damage|not evaluated|")


@dataclass
class Exhibits:
    """What the page shows beyond the summary."""

    followers: dict[str, str] = field(default_factory=dict)
    """The models that are not shown, each with the one that it agrees with"""
    contours: list[Figure] = field(default_factory=list)
    """The one that the verdict rests on comes first"""
    close_ups: list[Figure] = field(default_factory=list)
    vibration: list[Figure] = field(default_factory=list)
    measured: list[Section] = field(default_factory=list)
    creep: list[Figure] = field(default_factory=list)
    part: dict[str, Any] | None = None
    """For the 3D view"""
    extra: list[Section] = field(default_factory=list)
    """To follow the first page"""
    appendix: list[Section] = field(default_factory=list)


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


def _contours(result: Result, exhibits: Exhibits) -> Section:
    paragraphs = ["All models share one colour scale. " * bool(result.models[1:]) + "The worst value is red."]
    paragraphs += [
        f"{model} is not shown apart: it agrees with {leader} within {alike.WITHIN - 1:.0%}, wherever a life is within "
        f"{alike.REACH} times the shortest."
        for model, leader in exhibits.followers.items()
    ]
    if not exhibits.contours:
        paragraphs[0] = _no_contours(result)
    return Section("Contours", paragraphs, figures=exhibits.contours[1:])


def _hot_spots(result: Result, exhibits: Exhibits) -> Section:
    meaning = "A hot spot is a distinct local minimum of life. Ripples along one fillet count as one."
    if not result.mesh.cells:
        meaning = "With no elements to tell which nodes are neighbours, the hot spots are simply the worst nodes."
    tables = findings.hot_spot_tables(result, left_out=exhibits.followers)
    return Section("Hot spots", [meaning], tables, exhibits.close_ups)


def render_page(result: Result, exhibits: Exhibits) -> str:
    vibration = findings.vibration_tables(result)
    after_blocks = [Section("Vibration", [], vibration, exhibits.vibration)] * bool(vibration or exhibits.vibration)
    after_blocks += [section for section in exhibits.measured if section.tables or section.figures]
    after_blocks += creep_sections(result, exhibits.creep)
    if len(result.summary["blocks"]) > first_page.BLOCKS:
        after_blocks.insert(0, Section("The whole duty cycle", [], [first_page.duty_table(result)]))
    page = _templates().get_template("report.html")
    return page.render(
        title=result.title,
        version=result.summary["version"],
        identity=first_page.identity(result),
        verdict=verdict_of(result),
        picture=exhibits.contours[0] if exhibits.contours else None,
        first_tables=filter(None, [first_page.spot_table(result), first_page.duty_table(result, first_page.BLOCKS)]),
        leading=exhibits.extra,
        contours=_contours(result, exhibits),
        part=exhibits.part,
        before_blocks=[
            *[_hot_spots(result, exhibits)] * bool(result.worst),
            Section("The models side by side" if result.models[1:] else "The model", [], findings.model_tables(result)),
        ],
        shares=findings.block_shares(result, exhibits.followers),
        after_blocks=[*after_blocks, inputs_section(result.summary)],
        appendix=exhibits.appendix,
        print_appendix=result.summary["job"]["output"].get("print_appendix", False),
    )


def notebook_summary(result: Result) -> str:
    page = _templates().get_template("notebook.html")
    return page.render(title=result.title, verdict=verdict_of(result), tables=findings.hot_spot_tables(result, 3))

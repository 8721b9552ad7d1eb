"""The comparison's report.html, made of the same parts as a run's."""

import jinja2

from fepost.common.sections import Figure, Section
from fepost.common.version import __version__
from fepost.comparing import tables
from fepost.comparing.beyond_initiation import flaw_table
from fepost.comparing.designs import Comparison
from fepost.report import page as report
from fepost.results.result import Result
from fepost.results.verdict import Line, verdict_of


def _identity(result: Result) -> str:
    job, summary = result.summary["job"], result.summary
    stated = [f"{key} {job[key]}" for key in ("part", "revision", "author") if job.get(key)]
    return " · ".join(
        [*stated, *filter(None, [str(result.folder or ""), summary.get("date")]), f"fepost {summary['version']}"]
    )


def _sections(comparison: Comparison) -> list[Section]:
    spots = [table for model in comparison.models if (table := tables.spot_table(comparison, model)).rows]
    meaning = (
        "Hot spots at one place share a row, with their ranks, and B's position. Where only one design has a hot spot, "
        "the other's life is that at the same place."
    )
    differences = tables.difference_table(comparison)
    same = Section("Inputs", ["The two runs record the same inputs."])
    inputs = Section("Inputs", [], [differences]) if differences.rows else same
    later = [Section("Cracks", [], [flaws])] if (flaws := flaw_table(comparison)).rows else []
    return [inputs, *[Section("Hot spots", [meaning], spots)] * bool(spots), *later]


def render_page(comparison: Comparison, figures: list[Figure]) -> str:
    templates = report._templates()
    loaders = [jinja2.PackageLoader("fepost.comparing"), jinja2.PackageLoader("fepost.report")]
    page = templates.overlay(loader=jinja2.ChoiceLoader(loaders)).get_template("comparison.html")
    return page.render(
        version=__version__,
        headline=comparison.headline,
        match=tables.match_text(comparison),
        warnings=[Line(note.message, note.code) for note in comparison.warnings],
        models=tables.model_table(comparison),
        sides=[(side, each.title, _identity(each), verdict_of(each)) for side, each in comparison.sides.items()],
        figures=figures,
        mapped=comparison.match.method == "position",
        sections=_sections(comparison),
    )

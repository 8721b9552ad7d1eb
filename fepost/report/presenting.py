"""Adding the pictures and the report to a folder that already holds the numbers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from fepost.common.progress import Progress
from fepost.common.sections import Figure, Section
from fepost.errors import InputError
from fepost.explaining import sections_for_report
from fepost.preparation.study import Study
from fepost.report.alike import by_life, followers
from fepost.report.beyond_initiation import later_sections
from fepost.report.creep_section import interaction_diagram
from fepost.report.page import Exhibits, render_page
from fepost.results.folder import publishing
from fepost.results.result import Result
from fepost.results.stored import write_summary
from fepost.results.summary import add_notes
from fepost.solution import Note


@contextmanager
def _at_no_cost(result: Result, what: str) -> Iterator[None]:
    """Whatever goes wrong becomes a warning in the summary."""
    try:
        yield
    except Exception as failure:
        explained = isinstance(failure, InputError)
        cause = str(failure) if explained else f"{type(failure).__name__}: {failure}."
        message = f"{what}: {cause} The lives are not affected; put that right and run again."
        add_notes(result.summary, [Note(message, code="report_incomplete")])


def _draw_part(result: Result, exhibits: Exhibits, meanwhile: Callable[[], None]) -> list[Figure]:
    """Returns every model's pictures, of which the page gets those that differ."""
    from fepost.report.part import part_for_page
    from fepost.viewing.contours import Contours, picture_name
    from fepost.viewing.layers import layers_of
    from fepost.viewing.views import Viewpoints

    viewpoints = Viewpoints(result.mesh)
    lives, damages = ([layers_of(result, model)[name] for model in result.models] for name in ("life", "damage"))
    # Creep damage is every model's.
    creep = [layer for name, layer in layers_of(result, by_life(result)[0]).items() if name.startswith("creep_")]
    damages += creep
    with _at_no_cost(result, "The report has no 3D view"):
        exhibits.part = part_for_page(result, viewpoints, [*lives, *damages])
    drawn = {each.name: each for each in Contours(result, viewpoints).draw([*lives, *damages], lives, meanwhile)}
    shown = [model for model in by_life(result) if model not in exhibits.followers]
    # Damage tells little that life does not, so one model's is enough.
    names = [*(picture_name("life", model) for model in shown), picture_name("damage", shown[0])]
    exhibits.contours += [drawn[name] for name in names]
    exhibits.creep += [drawn[picture_name(layer.quantity, layer.model)] for layer in creep]
    exhibits.close_ups += [drawn[name] for model in shown if (name := picture_name("closeups", model)) in drawn]
    return list(drawn.values())


def _draw(study: Study, result: Result, exhibits: Exhibits, meanwhile: Callable[[], None]) -> list[Figure]:
    """Returns the pictures to save."""
    figures = []
    if result.mesh.points is not None:
        with _at_no_cost(result, "No contours were drawn"):
            figures = _draw_part(result, exhibits, meanwhile)
    if "vibration_amplitude" in result.fields:
        with _at_no_cost(result, "No Goodman diagram was drawn"):
            from fepost.report.goodman import goodman_diagram

            exhibits.vibration.append(goodman_diagram(study, result))
    if "creep_damage" in result.fields:
        with _at_no_cost(result, "No interaction diagram was drawn"):
            exhibits.creep += filter(None, [interaction_diagram(result)])
    return figures + exhibits.vibration + [each for each in exhibits.creep if each not in figures]


def add_report(
    study: Study, result: Result, folder: Path, inputs: Sequence[Path], progress: Progress, extra: Sequence[Section]
) -> None:
    warned = len(result.summary["warnings"])
    exhibits, figures = Exhibits(followers(result), extra=list(extra)), []

    @cache
    def explain() -> None:
        with _at_no_cost(result, "The report explains no hot spot"):
            exhibits.appendix += sections_for_report(study, result, exhibits.followers)

    if study.job.output.pictures:
        with progress.step("Drawing the pictures"):
            figures = _draw(study, result, exhibits, explain)
    if result.summary.get("rainflow"):
        with _at_no_cost(result, "The report lacks the measured cycles"):
            from fepost.report.measured_sections import measured_section

            exhibits.measured.append(measured := measured_section(result.summary, study.job.output.pictures))
            figures += measured.figures
    with _at_no_cost(result, "The report lacks the cracks or the weakest link"):
        later = later_sections(result, study.job.output.pictures)
        exhibits.extra += later
        figures += [figure for section in later for figure in section.figures]
    with progress.step("Explaining the hot spots"):
        explain()
    if figures:
        with _at_no_cost(result, "The pictures were not saved"), publishing(folder, inputs) as draft:
            for figure in figures:
                (draft / f"{figure.name}.png").write_bytes(figure.png)
    with progress.step("Writing the report"), _at_no_cost(result, "No report was written"):
        page = render_page(result, exhibits)
        with publishing(folder, inputs) as draft:
            # A file name that is not valid text must not cost the report.
            (draft / "report.html").write_bytes(page.encode(errors="backslashreplace"))
    if len(result.summary["warnings"]) > warned:
        with _at_no_cost(result, "summary.json lacks the warnings above"), publishing(folder, inputs) as draft:
            write_summary(result, draft)

"""`fepost validate`: predicted against tested life."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fepost.cli.source_arguments import printable
from fepost.errors import InputError, suggest

if TYPE_CHECKING:
    from fepost.validation.comparison import Comparison

_SETS = "tension-torsion, uniaxial, two-level, combined-cycle, notched, rupture or dwell"
_KEY = (
    "Within 2 and 3 count the broken tests predicted to that factor, and Unsafe those predicted more than twice too "
    "long. Ratio is the median of predicted over tested life, and Error the typical factor between them. Not fitted "
    "is Within 2 for the tests that the constants were not fitted to."
)


def validate(
    tests: Annotated[
        Path | None, typer.Argument(metavar="[TESTS.csv]", help="Your own coupon tests; by default, published ones.")
    ] = None,
    material: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The material of your tests: a built-in, or a file.")
    ] = None,
    temperature: Annotated[
        float | None, typer.Option(metavar="°C", help="Take only your tests at this temperature, or state theirs.")
    ] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A life model to try; by default all. Repeatable.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="SET", help=f"Of the published tests, only {_SETS}. Repeatable.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the plots and tables go.")] = Path(
        "validation-results"
    ),
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook has your tests.")] = None,
) -> None:
    """Rank the models by how well they predict published fatigue and creep tests, or your own."""
    from fepost import registry
    from fepost.cli.console import Bars, say
    from fepost.results.folder import check_folder
    from fepost.validation.comparison_files import write_comparisons

    if tests is None and (material is not None or temperature is not None or sheet is not None):
        raise InputError("--material, --temperature and --sheet describe your tests. Name their .xlsx or CSV file too.")
    if tests is not None and only:
        raise InputError("--only chooses among the published tests. Leave it out, or the file of your own.")
    models = list(dict.fromkeys(registry.load("life", name).name for name in model or []))
    progress = Bars()
    with progress.step("Predicting the tests"):
        comparisons = _own(tests, sheet, material, temperature, models) if tests else _published(only or [], models)
    served = [comparison for comparison in comparisons if comparison.predictions]
    if not served:
        reasons = " ".join(_not_run(comparisons[0]))
        raise InputError(printable(f"{comparisons[0].title}: no model can predict these tests. {reasons}"))
    check_folder(out, [])
    for comparison in comparisons:
        _show(comparison, unserved=bool(tests or models))
    say(_KEY)
    with progress.step("Drawing"):
        write_comparisons(served, out, [tests] if tests else [])
    say(printable(f"Plots and each test's predictions are in {out}."))


def _published(only: list[str], models: list[str]) -> "list[Comparison]":
    from fepost.validation.published import SETS

    for name in only:
        if name.lower() not in SETS:
            raise InputError(f"--only {name}: there is no such set of tests. {suggest(name, SETS)}")
    chosen = {name.lower() for name in only} or SETS
    return [comparison for name, compare in SETS.items() if name in chosen for comparison in compare(models)]


def _own(
    path: Path, sheet: str | None, name: str | None, temperature: float | None, models: list[str]
) -> "list[Comparison]":
    from fepost.cli.materials import named_material
    from fepost.material import load_material
    from fepost.validation.own_tests import compare_own

    if name is None:
        raise InputError(f"Name the material of {path} with --material: a built-in, or a file from `fepost fit`.")
    load_material({"temperature": temperature}, where="--temperature")
    return compare_own(path, sheet, named_material(name, "--material"), temperature, models)


def _not_run(comparison: "Comparison") -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for method, reason in comparison.skipped.items():
        by_reason.setdefault(reason, []).append(method)
    return [f"Not run, {', '.join(methods)}: {reason}." for reason, methods in by_reason.items()]


def _show(comparison: "Comparison", unserved: bool) -> None:
    """With `unserved`, say also why each skipped model was skipped."""
    from fepost.cli.console import say, show_table

    stopped = bool(comparison.runout.any())
    columns = ["Model", "Tests", "Within 2", "Within 3", "Unsafe", "Ratio", "Error", "Not fitted"]
    rows = [
        [
            *(score.method, score.tests, score.within_2, score.within_3, score.unsafe),
            *(f"{score.median_ratio:.3g}", f"{score.error_factor:.3g}"),
            f"{score.not_fitted_within_2} of {score.not_fitted}" if score.not_fitted else "all fitted",
            *[f"{score.runouts_met} of {score.runouts}"] * stopped,
        ]
        for _, score in comparison.ranked()
    ]
    if rows:
        show_table([*columns, *["Run-outs met"] * stopped], rows, printable(comparison.title), left=["Model"])
    else:
        say(printable(comparison.title), "bold")
    brief = [f"Not run, for want of constants or data: {', '.join(comparison.skipped)}."] * bool(comparison.skipped)
    for line in (*comparison.remarks, *(_not_run(comparison) if unserved else brief), ""):
        say(printable(line))

"""`fepost fit`: a material from coupon tests or a tensile test, or a posterior from priors and tests."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fepost.errors import InputError, suggest

if TYPE_CHECKING:
    from fepost.fitting.coupons import Coupons
    from fepost.fitting.specimens import Specimens, Tests
    from fepost.material import Material

_CURVES = "strain-life, shear-strain-life, cyclic, sn, equivalent-strain, energy, out-of-phase, rupture or norton"
_ONLY_WITH_MODEL = "goes only with --bayes, or with out-of-phase tests"
_FORMS = "larson-miller, the default; orr-sherby-dorn, manson-haferd or wilshire"


def fit(
    tests: Annotated[
        Path | None, typer.Argument(metavar="[TESTS.csv]", help="Coupon tests, one a row: CSV or .xlsx.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write, with a plot beside it: fitted.toml, or posterior.json."),
    ] = None,
    material: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="The material to start from, and whose tests to take from the table."),
    ] = None,
    temperature: Annotated[
        float | None, typer.Option(metavar="°C", help="Take only the tests at this temperature, or state theirs.")
    ] = None,
    curve: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"{_CURVES}. By default, those that the columns allow.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Give a constant, or hold it in the fit.")
    ] = None,
    estimate: Annotated[
        str | None, typer.Option(metavar="METHOD", help="Estimate from a tensile test, such as by universal-slopes.")
    ] = None,
    bayes: Annotated[bool, typer.Option("--bayes", help="Update the material's constants, to a posterior.")] = False,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The life model: for --bayes, or for out-of-phase tests.")
    ] = None,
    prior: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=SD", help="With --bayes: a constant to update, and its prior's width."),
    ] = None,
    scatter: Annotated[
        float | None, typer.Option(metavar="SD", help="With --bayes: the scatter of lg N, where it is known.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="With --bayes: the seed; 1 by default.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook has the tests.")] = None,
    form: Annotated[str | None, typer.Option(metavar="NAME", help=f"Of a rupture curve: {_FORMS}.")] = None,
    constant: Annotated[
        float | None, typer.Option(metavar="VALUE", help="Hold a rupture curve's C, its lg ta, or its Q in kJ/mol.")
    ] = None,
) -> None:
    """Fit a material to fatigue or creep tests, estimate one from a tensile test, or make a Bayesian update."""
    of_bayes: dict[str, object] = {"--prior": prior or None, "--scatter": scatter, "--seed": seed}
    if not bayes:
        _refuse_given(of_bayes, "goes only with --bayes")
    if estimate is not None:
        _refuse_given({"A table of tests": tests or sheet, "--bayes": bayes or None}, "does not go with --estimate")
    elif tests is None:
        raise InputError("Name a CSV file of coupon tests, or give --estimate METHOD to start from a tensile test.")
    curves = [name.strip().lower().replace("_", "-").replace("s-n", "sn") for name in curve or []]
    curves = ["out-of-phase" if name.replace("-", "").startswith("nonproportional") else name for name in curves]
    of_creep = tests is not None and _is_of_creep(tests, sheet, curves)
    if of_creep and bayes:
        raise InputError(
            "--bayes updates fatigue constants, and not those of creep. Fit without it: with few tests, hold what you "
            "know by --constant or --set. A reliability job can scatter the rupture life."
        )
    if tests is None or of_creep or (curves and "out-of-phase" not in curves):
        _refuse_given({"--model": model}, _ONLY_WITH_MODEL)
    if not of_creep:
        _refuse_given({"--form": form, "--constant": constant}, "goes only with creep rupture tests")
    if bayes or estimate is not None:
        _refuse_given({"--curve": curve or None}, "does not go with --bayes or --estimate")
    if bayes and model is None:
        raise InputError("--bayes needs the life model that your jobs use, as in --model manson-coffin.")

    from fepost import registry
    from fepost.cli import fit_results
    from fepost.fitting.coupons import read_coupons
    from fepost.fitting.creep_tests import read_creep_tests
    from fepost.fitting.fit_files import check_targets
    from fepost.fitting.known import parse_settings, with_settings
    from fepost.material import load_material
    from fepost.reading.checksums import Checksums

    given = parse_settings(settings or [])
    load_material({"temperature": temperature}, where="--temperature")
    out = out or Path("posterior.json" if bayes else "fitted.toml")
    if tests and of_creep:
        from fepost.cli.fit_creep import finish_creep_fit
        from fepost.fitting.from_creep_tests import fit_creep

        creep_tests = read_creep_tests(tests, sheet)
        base = _base(material, creep_tests, out)
        check_targets(out, ".toml", [tests, base.path])
        creep_tests = _chosen(creep_tests, base, material is not None, temperature)
        finish_creep_fit(fit_creep(creep_tests, base, curves, given, form, constant), tests, out)
        return
    files = Checksums()
    files.watch([tests] if tests else [])
    coupons = None if tests is None else read_coupons(tests, sheet)
    checksums = files.finish()
    base = _base(material, coupons, out)
    check_targets(out, ".json" if bayes else ".toml", [tests, base.path])
    if coupons is None:
        from fepost.fitting.tensile_estimates import estimate_material

        fit_results.finish_estimate(estimate_material(str(estimate), base, temperature, given), out)
        return
    coupons = _chosen(coupons, base, material is not None, temperature)
    if bayes:
        from fepost.cli.console import Bars
        from fepost.fitting.bayes import update
        from fepost.fitting.known import with_poisson_ratio

        at, coupons = _one_temperature(coupons, base)
        start = with_poisson_ratio(with_settings(base, at, given)).at(at)
        updated = update(coupons, start, str(model), prior or [], scatter, 1 if seed is None else seed, Bars())
        updated = replace(updated, tests_checksum=checksums.get(coupons.path.resolve()))
        fit_results.finish_update(updated, out)
    else:
        from fepost.fitting.from_tests import fit_material

        _refuse_given({"--model": None if coupons.is_out_of_phase.any() else model}, _ONLY_WITH_MODEL)
        model = model and registry.load("life", model).name
        fit_results.finish_fit(fit_material(coupons, base, curves, given, model), coupons, out)


def _is_of_creep(tests: Path, sheet: str | None, curves: list[str]) -> bool:
    """By the curves that are asked for, or else by the table's columns."""
    from fepost.fitting.creep_columns import is_creep_table
    from fepost.fitting.from_creep_tests import CREEP_CURVES
    from fepost.fitting.from_tests import FATIGUE_CURVES
    from fepost.fitting.specimens import read_test_table

    known = (*FATIGUE_CURVES, *CREEP_CURVES)
    for curve in (curve for curve in curves if curve not in known):
        raise InputError(f"--curve: unknown curve '{curve:.60}'. {suggest(curve, known)}")
    kinds = {curve in CREEP_CURVES for curve in curves}
    if len(kinds) > 1:
        raise InputError(
            "Creep and fatigue take tables of their own. Fit one, and name its file as the next --material."
        )
    return kinds.pop() if kinds else is_creep_table(read_test_table(tests, sheet))


def _refuse_given(options: dict[str, object], problem: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} {problem}. Leave one of them out, or see fepost fit --help.")


def _base(name: str | None, tests: "Specimens | None", out: Path) -> "Material":
    """A name that only the table knows chooses tests, and starts from nothing."""
    from fepost.cli.materials import named_material
    from fepost.material import Material, builtin_names

    in_table = {text.casefold(): text for text in (tests.materials() if tests else []) if text}
    if name is None:
        return Material(next(iter(in_table.values()), out.stem), {})
    if name.casefold() in in_table.keys() - {known.casefold() for known in builtin_names()}:
        return Material(in_table[name.casefold()], {})
    return named_material(name, "--material")


def _chosen(tests: "Tests", base: "Material", named: bool, temperature: float | None) -> "Tests":
    from fepost.cli.fit_results import tell_of_table, warn

    tests = tests.of_material(base.name if named else None)
    if (tested := tests.materials()[0]) and tested.casefold() != base.name.casefold():
        warn([f"The tests are of {tested}, and the constants that they start from are of {base.name}."])
    tell_of_table(tests)
    return tests if temperature is None else tests.at(temperature)


def _one_temperature(tests: "Coupons", base: "Material") -> "tuple[float | None, Coupons]":
    from fepost.fitting.from_tests import require_temperature

    require_temperature(tests, base)
    groups = tests.by_temperature()
    if len(groups) > 1:
        known = ", ".join(f"{t:g}" for t in list(groups)[:20])
        raise InputError(f"{tests.path} has tests at {known} °C, and a posterior is for one. Give --temperature.")
    return next(iter(groups.items()))

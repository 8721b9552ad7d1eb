"""`fepost fit`: a material from coupon tests or a tensile test, or a posterior from priors and tests."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fepost.errors import InputError

if TYPE_CHECKING:
    from fepost.fitting.coupons import Coupons
    from fepost.material import Material

_CURVES = "strain-life, shear-strain-life, cyclic, sn, equivalent-strain or energy"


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
    model: Annotated[str | None, typer.Option(metavar="NAME", help="With --bayes: the life model.")] = None,
    prior: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=SD", help="With --bayes: a constant to update, and its prior's width."),
    ] = None,
    scatter: Annotated[
        float | None, typer.Option(metavar="SD", help="With --bayes: the scatter of lg N, where it is known.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="With --bayes: the seed; 1 by default.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook has the tests.")] = None,
) -> None:
    """Fit a material to coupon tests, estimate one from a tensile test, or make a Bayesian update."""
    of_bayes: dict[str, object] = {"--model": model, "--prior": prior or None, "--scatter": scatter, "--seed": seed}
    if not bayes:
        _refuse_given(of_bayes, "goes only with --bayes")
    if estimate is not None:
        _refuse_given({"A table of tests": tests or sheet, "--bayes": bayes or None}, "does not go with --estimate")
    elif tests is None:
        raise InputError("Name a CSV file of coupon tests, or give --estimate METHOD to start from a tensile test.")
    if bayes or estimate is not None:
        _refuse_given({"--curve": curve or None}, "does not go with --bayes or --estimate")
    if bayes and model is None:
        raise InputError("--bayes needs the life model that your jobs use, as in --model manson-coffin.")

    from fepost.cli import fit_results
    from fepost.fitting.coupons import read_coupons
    from fepost.fitting.fit_files import check_targets
    from fepost.fitting.known import parse_settings, with_settings
    from fepost.material import load_material
    from fepost.reading.checksums import Checksums

    given = parse_settings(settings or [])
    load_material({"temperature": temperature}, where="--temperature")
    out = out or Path("posterior.json" if bayes else "fitted.toml")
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

        fit_results.finish_fit(fit_material(coupons, base, curve or [], given), coupons, out)


def _refuse_given(options: dict[str, object], problem: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} {problem}. Leave one of them out, or see fepost fit --help.")


def _base(name: str | None, tests: "Coupons | None", out: Path) -> "Material":
    """A name that only the table knows chooses tests, and starts from nothing."""
    from fepost.cli.materials import named_material
    from fepost.material import Material, builtin_names

    in_table = {text.casefold(): text for text in (tests.materials() if tests else []) if text}
    if name is None:
        return Material(next(iter(in_table.values()), out.stem), {})
    if name.casefold() in in_table.keys() - {known.casefold() for known in builtin_names()}:
        return Material(in_table[name.casefold()], {})
    return named_material(name, "--material")


def _chosen(tests: "Coupons", base: "Material", named: bool, temperature: float | None) -> "Coupons":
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

"""`fepost materials`: the built-in materials, or everything about one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fepost.cli.source_arguments import printable
from fepost.errors import InputError

if TYPE_CHECKING:
    from fepost.material import Material


def materials(
    material: Annotated[str | None, typer.Argument(metavar="[NAME|FILE]", help="A built-in, or a .toml file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw its curves to this file.")] = None,
) -> None:
    """List the built-in materials, or show one: its constants, their sources, and the models it can serve."""
    from fepost.cli.console import say
    from fepost.preparation.serving import with_every_rule

    if material is None:
        if plot:
            raise InputError("--plot draws one material. Name it, as in: fepost materials GH4169 --plot curves.png")
        _show_library()
        return
    loaded = named_material(material, "fepost materials")
    if plot:
        _plot(with_every_rule(loaded), plot)
    say(printable(f"{loaded.name}: {loaded.description}".rstrip(": ")), "bold")
    show_constants(with_every_rule(loaded))
    _show_chaboche(loaded)
    _show_rupture(loaded)
    show_services(loaded, lacking=True)
    _show_cautions_beyond_fatigue(loaded)
    if plot:
        say(f"Wrote {plot}.")


def named_material(name: str, where: str) -> "Material":
    """A built-in, or a file with any ending."""
    from fepost.material import builtin_names, load_material

    if name.lower() in map(str.lower, builtin_names()):
        return load_material(name)
    try:
        is_file = Path(name).is_file()
    except OSError:
        is_file = False
    if not is_file and name.lower().endswith(".toml"):
        raise InputError(f"{name:.200}: no such file.")
    try:
        return load_material(Path(name) if is_file else name, where=where)
    except InputError as failure:
        raise InputError(str(failure).replace("Your own goes in `file`.", "Or name a material file.")) from None


def _show_library() -> None:
    from fepost.cli.console import say, show_table
    from fepost.material import builtin_names, load_material
    from fepost.preparation.serving import model_services

    rows = []
    for name in builtin_names():
        material = load_material(name)
        services = model_services(material)
        served = [service.name for service in services if not service.lacking]
        others = [service.name for service in services if service.lacking]
        models = f"all but {', '.join(others)}" if len(served) > len(others) > 0 else ", ".join(served)
        temperatures = ", ".join(f"{t:g}" for t in material.temperatures) or "any"
        if (curve := material.rupture_curve) and curve.temperature_range:
            tested = " to ".join(dict.fromkeys(f"{t:.0f}" for t in curve.temperature_range))
            models = f"{models}; creep rupture at {tested} °C".lstrip("; ")
            temperatures = temperatures if served else tested
        rows.append((name, material.description, temperatures, models or "none as it stands"))
    columns = ("material", "description", "°C", "models")
    show_table(columns, rows, left=columns)
    say("`fepost materials NAME` shows the constants, their sources, and what each other model lacks.")


def show_constants(material: "Material") -> None:
    import numpy as np

    from fepost.cli.console import say, show_table
    from fepost.material.derivations import STANDARD
    from fepost.material.files import quantity_of
    from fepost.material.glossary import CURVES

    sources: dict[str, int] = {}
    names = dict.fromkeys([*material.stated, *STANDARD, *material.rules])
    for t in [None, *material.temperatures]:
        rows = []
        entries = [(name, material.column(name)[t]) for name in names if t in material.column(name)]
        for name, entry in sorted(entries, key=lambda item: item[1].derived):
            origin = (
                f"derived: {entry.source}"
                if entry.derived
                else f"[{sources.setdefault(entry.source, len(sources) + 1)}]"
            )
            origin += ", estimated" * entry.estimated
            if name in CURVES:
                points = np.asarray(entry.value)
                rows += [(name, "", f"{stress:g}", f"MPa at {cycles:.0f} cycles", origin) for cycles, stress in points]
            else:
                quantity = quantity_of(name, {}, material.name)
                rows.append((name, quantity.symbol, f"{entry.value:.7g}", quantity.unit, origin))
        if rows:
            columns = ("constant", "symbol", "value", "unit", "source")
            title = "At any temperature" if t is None else f"At {t:g} °C"
            show_table(columns, rows, title, left=[column for column in columns if column != "value"])
    for source, number in sources.items():
        say(printable(f"[{number}] {source}"))
    say()


def _show_chaboche(material: "Material") -> None:
    from fepost.cli.console import say, show_table
    from fepost.material import Constants
    from fepost.material.chaboche import PLASTIC_STRAINS, RATES, chaboche
    from fepost.material.derivations import CYCLIC_CURVE

    if not material.has(*CYCLIC_CURVE):
        return
    heats = dict.fromkeys(t for name in CYCLIC_CURVE for t in material.column(name))
    rows = []
    for t in sorted(t for t in heats if t is not None) or [None]:  # type: ignore[list-item]
        found = chaboche(*(getattr(Constants(material, t), name) for name in CYCLIC_CURVE))
        figures = (f"{value:.6g}" for value in (found.size, *found.moduli))
        rows.append(("any" if t is None else f"{t:g}", *figures, f"{found.misfit:.1%}"))
    columns = ("°C", "k", *(f"C{number}" for number in range(1, len(RATES) + 1)), "worst error")
    show_table(columns, rows, "Chaboche constants for a solver, in MPa")
    low, high = (f"{100 * strain:g}" for strain in PLASTIC_STRAINS)
    say(
        f"With γ = {', '.join(f'{rate:g}' for rate in RATES)}, k + Σ (Ci/γi)·tanh(γi·εp) follows the cyclic curve from "
        f"{low} to {high} % of plastic strain. Such a model relaxes mean stress, which is not always safe."
    )
    say()


def _show_rupture(material: "Material") -> None:
    from fepost.cli.console import say, show_table

    if (curve := material.rupture_curve) is None:
        return
    say(f"Creep rupture curve: {curve.form}", "bold")
    say(f"{curve.equation}, in hours, MPa and kelvin{', with Q in kJ/mol' * ('Q' in curve.terms())}.")
    rows = [(symbol, f"{value:.7g}") for symbol, value in curve.terms().items()]
    rows += [(f"σu at {t:g} °C", f"{strength:g}") for t, strength in curve.strength]
    for label, span in (("tested MPa", curve.stress_range), ("tested °C", curve.temperature_range)):
        rows.append((label, " to ".join(dict.fromkeys(f"{end:g}" for end in span)) if span else "not stated"))
    for label, value in (("longest test, h", curve.longest_hours), ("scatter of lg tr", curve.scatter)):
        rows += [(label, f"{value:g}")] if value else []
    show_table(("constant", "value"), rows, left=["constant"])
    say(printable(f"Source: {curve.source}{', estimated' * curve.estimated}"))
    say()


def _show_cautions_beyond_fatigue(material: "Material") -> None:
    from fepost.cli.console import say

    notes = material.rupture_curve.notes(material.name) if material.rupture_curve else []
    for caution in [*(note.message for note in notes), *material.cautions_on(material.stated)]:
        say(printable(f"Warning: {caution}"), "yellow")


def show_services(material: "Material", lacking: bool) -> None:
    """Which models a material serves and where, and its cautions."""
    from fepost.cli.console import say
    from fepost.preparation.serving import correction_services, model_services

    groups: dict[str, list[str]] = {}
    for service in [*model_services(material), *correction_services(material)]:
        heading = (
            f"Without {', '.join(service.lacking)}, it can't serve"
            if service.lacking
            else f"Serves {service.temperatures}"
        )
        if lacking or not service.lacking:
            groups.setdefault(heading, []).append(service.name)
    for heading in sorted(groups):
        say(f"{heading}: {', '.join(groups[heading])}")
    for caution in [*material.cautions.values(), *material.doubts.values()]:
        say(printable(f"Warning: {caution}"), "yellow")


def _plot(material: "Material", path: Path) -> None:
    from fepost.common.files import whole_file
    from fepost.material.curve_plots import material_figure, save

    if path.suffix.lower() != ".png":
        raise InputError(f"--plot {path} must end in .png.")
    if material.path and path.resolve() == material.path.resolve():
        raise InputError(f"{path} is the material file, and would be overwritten. Choose another name.")
    with whole_file(path) as draft:
        save(material_figure(material), draft, "materials")

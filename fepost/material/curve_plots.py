"""A material's curves as a picture, and the page of panels that fits are drawn on too."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fepost.common.plotting import font_families, log_scale
from fepost.errors import InputError
from fepost.material.constants import Constants
from fepost.material.glossary import STRAIN_LIFE
from fepost.material.rupture import RuptureCurve
from fepost.material.tables import Material
from fepost.solution import Array

_CYCLES = np.logspace(2, 7, 200)
_SHEAR = tuple(f"shear_{name}" for name in STRAIN_LIFE)


def panels(count: int, title: str) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else 4 if count % 4 == 0 and count > 4 else 2 if count == 4 else 3
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(4.4 * columns, 6), 3.5 * rows + 0.4), layout="constrained")
    figure.suptitle(f"{title:.100}", parse_math=False, fontfamily=font_families())
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for each in axes:
        each.grid(True, which="both", color="0.92")
        each.set_axisbelow(True)
    return figure, axes


def save(figure: Figure, path: Path, command: str) -> None:
    figure.savefig(path, format="png", dpi=110, metadata={"Software": f"fepost {command}"})


def _strain(c: Any) -> tuple[Array, Array]:
    strength, b, ductility, exponent = (getattr(c, name) for name in STRAIN_LIFE)
    return _CYCLES, strength / c.youngs_modulus * (2 * _CYCLES) ** b + ductility * (2 * _CYCLES) ** exponent


def _shear_strain(c: Any) -> tuple[Array, Array]:
    strength, b, ductility, exponent = (getattr(c, name) for name in _SHEAR)
    return _CYCLES, strength / c.shear_modulus * (2 * _CYCLES) ** b + ductility * (2 * _CYCLES) ** exponent


def _cyclic(c: Any) -> tuple[Array, Array]:
    plastic = np.append(0, np.logspace(-12, -2, 300))
    stress = c.cyclic_strength_coefficient * plastic**c.cyclic_hardening_exponent
    return stress / c.youngs_modulus + plastic, stress


def _basquin(c: Any) -> tuple[Array, Array]:
    return _CYCLES, c.fatigue_strength_coefficient * (2 * _CYCLES) ** c.fatigue_strength_exponent


def _equivalent_strain(c: Any) -> tuple[Array, Array]:
    above = (_CYCLES / c.equivalent_strain_coefficient) ** (1 / c.equivalent_strain_exponent)
    return _CYCLES, c.equivalent_strain_threshold + above


def _energy(c: Any) -> tuple[Array, Array]:
    def term(name: str) -> float:
        return float(getattr(c, f"energy_{name}")) if c.has(f"energy_{name}") else 0.0

    energy = term("coefficient") * _CYCLES ** (term("exponent") + term("curvature") * np.log10(_CYCLES))
    return _CYCLES, energy + term("second_coefficient") * _CYCLES ** term("second_exponent")


def _initiation(c: Any) -> tuple[Array, Array]:
    p = 2 / (1 + c.monotonic_hardening_exponent)
    return _CYCLES, ((_CYCLES / 10**c.fcil_log_coefficient) ** c.fcil_exponent + c.fcil_threshold**p) ** (1 / p)


class _Curve(NamedTuple):
    title: str
    label: str
    constants: tuple[str, ...]
    """The curve is drawn at each row of the first."""
    points: Callable[[Any], tuple[Array, Array]]


_EQUIVALENT = tuple(f"equivalent_strain_{part}" for part in ("coefficient", "exponent", "threshold"))
_FCIL = ("fcil_log_coefficient", "fcil_threshold", "fcil_exponent", "monotonic_hardening_exponent")
_CYCLIC = ("cyclic_strength_coefficient", "cyclic_hardening_exponent", "youngs_modulus")
_CURVES = (
    _Curve("Strain-life", "strain amplitude", (*STRAIN_LIFE, "youngs_modulus"), _strain),
    _Curve("Shear strain-life", "shear strain amplitude", (*_SHEAR, "youngs_modulus", "poisson_ratio"), _shear_strain),
    _Curve("Cyclic stress-strain", "stress amplitude (MPa)", _CYCLIC, _cyclic),
    _Curve("Basquin", "stress amplitude (MPa)", STRAIN_LIFE[:2], _basquin),
    _Curve("S-N table", "stress amplitude (MPa)", ("sn_curve",), lambda c: tuple(c.sn_curve.T)),
    _Curve("Equivalent strain", "λ·Δεeq", _EQUIVALENT, _equivalent_strain),
    _Curve("Tensile strain energy", "w (MJ/m³)", ("energy_coefficient", "energy_exponent"), _energy),
    _Curve("Crack initiation, median", "linear-elastic √(σmax·σa) (MPa)", _FCIL, _initiation),
)


def _lines(material: Material, curve: _Curve) -> Iterator[tuple[float | None, Array, Array, str]]:
    for t, entry in material.column(curve.constants[0]).items():
        at = material.temperatures[0] if t is None and material.temperatures else t
        kind = "estimated" if entry.estimated else "derived" if entry.derived else ""
        with np.errstate(all="ignore"):
            yield t, *curve.points(Constants(material, at)), kind


def _draw_rupture(axes: Axes, curve: RuptureCurve) -> None:
    low, high = curve.stress_range or (20, 1500)
    stress = np.geomspace(low / 2, high * 1.2, 400)
    coldest, hottest = curve.temperature_range or (500, 1100)
    for number, heat in enumerate(np.unique(np.linspace(coldest, hottest, 4))):
        log_hours = curve.log_hours(stress, heat)
        hours = np.where((log_hours >= 0) & (log_hours <= 6), 10 ** log_hours.clip(0, 6), np.nan)
        tested = np.where(curve.extrapolated(stress, heat), np.nan, hours)
        axes.plot(hours, stress, "--", color=f"C{number}", lw=0.8)
        axes.plot(tested, stress, color=f"C{number}", label=f"{heat:.0f} °C")
    axes.set(title="Creep rupture", xlabel="hours", ylabel="stress (MPa)")
    if any(np.isfinite(line.get_xdata()).any() for line in axes.lines):
        log_scale(axes)
    axes.legend(fontsize="small")


def material_figure(material: Material) -> Figure:
    """Estimated, derived and extrapolated curves are dashed."""
    curves = [curve for curve in _CURVES if material.has(*curve.constants)]
    if not curves and not material.rupture_curve:
        raise InputError(f"{material.name} has no whole curve to plot. Leave out --plot to see what it lacks.")
    figure, all_axes = panels(len(curves) + bool(material.rupture_curve), material.name)
    if material.rupture_curve:
        _draw_rupture(all_axes.pop(), material.rupture_curve)
    for axes, curve in zip(all_axes, curves, strict=True):
        for t, x, y, kind in _lines(material, curve):
            label = ", ".join(filter(None, ["any temperature" if t is None else f"{t:g} °C", kind]))
            colour = f"C{0 if t is None else material.temperatures.index(t)}"
            axes.plot(x, y, "--" if kind else "o-" if len(x) < 100 else "-", color=colour, label=label)
        axes.set(
            title=curve.title, ylabel=curve.label, xlabel="strain amplitude" if curve.points is _cyclic else "cycles"
        )
        if curve.points is _cyclic:
            axes.locator_params(axis="x", nbins=5)
        else:
            log_scale(axes)
        axes.legend(fontsize="small")
    return figure

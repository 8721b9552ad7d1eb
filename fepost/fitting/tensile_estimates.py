"""Strain-life constants estimated from a tensile test or a hardness."""

from collections.abc import Callable, Mapping
from math import log, log10
from typing import NamedTuple

from fepost.errors import InputError, suggest
from fepost.fitting.known import Known, with_poisson_ratio, with_settings
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.glossary import GLOSSARY, STRAIN_LIFE

_SU, _AREA, _E = "ultimate_strength", "reduction_of_area", "youngs_modulus"

# σf', b, εf', c
Estimate = tuple[float, float, float, float]


class Method(NamedTuple):
    inputs: tuple[str, ...]
    compute: Callable[..., Estimate]


def _ductility(area: float) -> float:
    return -log(1 - area)


def _universal_slopes(su: float, area: float) -> Estimate:
    return 1.9 * su, -0.12, 0.76 * _ductility(area) ** 0.6, -0.6


def _modified_universal_slopes(su: float, area: float, e: float) -> Estimate:
    return 0.623 * e * (su / e) ** 0.832, -0.09, 0.0196 * _ductility(area) ** 0.155 * (su / e) ** -0.53, -0.56


def _four_point(su: float, area: float, e: float) -> Estimate:
    ef = _ductility(area)
    b = log10(0.36 / (1 + ef)) / 5.6
    strength = 1.25 * su * (1 + ef) * 2**b
    c = log10((0.0066 - strength * 2e4**b / e) / (0.239 * ef**0.75)) / 3
    return strength, b, 0.125 * ef**0.75 / 20**c, c


def _modified_four_point(su: float, area: float, e: float) -> Estimate:
    ef = _ductility(area)
    strength = su * (1 + ef)
    b = log10(0.16 * (su / e) ** 0.81 / (strength / e)) / 6
    return strength, b, ef, log10((0.00737 - strength * 1e4**b / e) / (2.074 * ef)) / 4


def _mitchell(c: float) -> Method:
    return Method((_SU, _AREA), lambda su, area: (su + 345, log10(0.5 * su / (su + 345)) / 6, _ductility(area), c))


def _uniform_steel(su: float, e: float) -> Estimate:
    return 1.5 * su, -0.087, 0.59 * min(1, 1.375 - 125 * su / e), -0.58


def _hardness(hb: float, e: float) -> Estimate:
    if not 150 <= hb <= 700:
        raise InputError(f"it holds for steels of 150 to 700 HB, not {hb:g}. Choose another method.")
    return 4.25 * hb + 225, -0.09, (0.32 * hb**2 - 487 * hb + 191000) / e, -0.56


METHODS = {
    "universal-slopes": Method((_SU, _AREA), _universal_slopes),
    "modified-universal-slopes": Method((_SU, _AREA, _E), _modified_universal_slopes),
    "four-point": Method((_SU, _AREA, _E), _four_point),
    "modified-four-point": Method((_SU, _AREA, _E), _modified_four_point),
    "mitchell-soft": _mitchell(-0.6),
    "mitchell-hard": _mitchell(-0.5),
    "uniform-steel": Method((_SU, _E), _uniform_steel),
    "uniform-aluminium-titanium": Method((_SU,), lambda su: (1.67 * su, -0.095, 0.35, -0.69)),
    "hardness": Method(("brinell_hardness", _E), _hardness),
    "medians-steel": Method((_SU,), lambda su: (1.5 * su, -0.09, 0.45, -0.59)),
    "medians-aluminium": Method((_SU,), lambda su: (1.9 * su, -0.11, 0.28, -0.66)),
}


def _entries(name: str, known: Known) -> dict[str, Entry]:
    inputs = {needed: known[needed] for needed in METHODS[name].inputs}
    known.require(_E)  # the strain-life curve is of no use without it
    shown = ", ".join(f"{GLOSSARY[needed].symbol} = {value:g}" for needed, value in inputs.items())
    unphysical = InputError(f"it gives no physical curve for {shown}. Check those, or choose another method.")
    try:
        values = METHODS[name].compute(*inputs.values())
    except InputError:
        raise
    except ValueError:
        raise unphysical from None
    if values[1] <= values[3] or not all(GLOSSARY[key].holds(v) for key, v in zip(STRAIN_LIFE, values, strict=True)):
        raise unphysical
    source = f"estimated by the {name} method from {shown}"
    return {key: Entry(float(f"{v:.6g}"), source, estimated=True) for key, v in zip(STRAIN_LIFE, values, strict=True)}


def estimate_material(
    method: str, base: Material, temperature: float | None, settings: Mapping[str, Entry]
) -> Material:
    """`base` with estimates at one temperature, or else wherever it has the method's inputs but no curve."""
    name = method.strip().lower().replace("_", "-").replace(" ", "-").replace("aluminum", "aluminium")
    if name not in METHODS:
        raise InputError(f"--estimate: unknown method '{method:.60}'. {suggest(name, METHODS)}")
    material = with_settings(base, temperature, settings)
    tabulated = {t for needed in (*METHODS[name].inputs, _E) for t in material.column(needed) if t is not None}
    usable = [t for t in sorted(tabulated) if Known(material, t).has(*METHODS[name].inputs, _E)] or sorted(tabulated)
    tested = {t for t, entry in base.stated.get(STRAIN_LIFE[0], {}).items() if not entry.estimated}
    usable = [t for t in usable if t not in tested] or usable
    for t in usable if temperature is None and usable else [temperature]:
        try:
            entries = _entries(name, Known(material, t))
        except InputError as failure:
            raise InputError(f"--estimate {name}: {failure}") from None
        material = material.with_row(t, {key: entry for key, entry in entries.items() if key not in settings})
    return with_poisson_ratio(material)

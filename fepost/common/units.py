"""Unit systems, and their factors to fepost's own: mm, MPa and °C."""

from typing import NamedTuple

from fepost.errors import InputError

PSI = 6.894757293168361e-3


class Factors(NamedTuple):
    length: float
    stress: float


SYSTEMS = {
    "mm-MPa": Factors(1.0, 1.0),
    "m-Pa": Factors(1000.0, 1e-6),
    "in-psi": Factors(25.4, PSI),
    "in-ksi": Factors(25.4, 1000 * PSI),
    "mm-Pa": Factors(1.0, 1e-6),
    "mm-kPa": Factors(1.0, 1e-3),
    "m-MPa": Factors(1000.0, 1.0),
    "cm-Ba": Factors(10.0, 1e-7),
    "um-MPa": Factors(1e-3, 1.0),
    "ft-psf": Factors(304.8, PSI / 144),
}

# Scale, then offset.
TO_CELSIUS = {"C": (1.0, 0.0), "K": (1.0, -273.15), "F": (5 / 9, -32 * 5 / 9)}


def system_name(units: str) -> str:
    """The proper spelling of `units` typed in any letter case; an `InputError` if they are not among `SYSTEMS`."""
    for name in SYSTEMS:
        if name.lower() == units.strip().lower():
            return name
    raise InputError(f"Unknown units '{units}'. Choose from: {', '.join(SYSTEMS)}.")

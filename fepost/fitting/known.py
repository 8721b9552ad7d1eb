"""The constants that a fit starts from: a base material's, and those set on the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fepost.errors import InputError
from fepost.material import Constants, Material, load_material
from fepost.material.entries import Entry
from fepost.material.glossary import CURVES

_MARGIN = 5  # °C by which a temperature may lie beyond a table, as in a job


def assignments(texts: Sequence[str], flag: str, example: str) -> dict[str, float]:
    given: dict[str, float] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.lower().replace("−", "-").partition("="))
        if name in given:
            raise InputError(f"{flag} gives {name:.60} twice. Keep one.")
        try:
            given[name] = float(value)
        except ValueError:
            raise InputError(f"{flag} {text:.80}: write a constant and a plain number, as in {example}.") from None
    return given


def parse_settings(settings: Sequence[str]) -> dict[str, Entry]:
    given = assignments(settings, "--set", "walker_exponent=0.5")
    for name in given.keys() & {"name", "file", "temperature", *CURVES}:
        raise InputError(f"--set can't give {name}. Use --material or --temperature.")
    stated = load_material(given, where="--set").stated
    return {name: replace(column[None], source="given to fepost fit") for name, column in stated.items()}


def with_settings(material: Material, temperature: float | None, settings: Mapping[str, Entry]) -> Material:
    """A setting replaces the row at this temperature, or the one value that holds at any."""
    for name, entry in settings.items():
        anywhere = name == "surface_factor" or None in material.stated.get(name, ())
        material = material.with_row(None if anywhere else temperature, {name: entry})
    return material


def with_poisson_ratio(material: Material) -> Material:
    """A job needs it beside E, and no axial test measures it."""
    if material.has("poisson_ratio") or not material.has("youngs_modulus"):
        return material
    caution = "Poisson's ratio is assumed to be 0.3. Give poisson_ratio to replace it."
    return material.with_row(None, {"poisson_ratio": Entry(0.3, "assumed", caution=caution)})


@dataclass
class Known:
    """A material at the temperature of some tests. It remembers whether an estimate was read."""

    material: Material
    temperature: float | None
    estimated: bool = False

    def has(self, *names: str) -> bool:
        coolest, hottest = self.material.span(names)
        inside = self.temperature is None or coolest - _MARGIN <= self.temperature <= hottest + _MARGIN
        return self.material.has(*names) and inside

    def require(self, name: str) -> None:
        if not self.has(name):
            at = "" if self.temperature is None else f" at {self.temperature:g} °C"
            raise InputError(f"it needs {name}{at}. Give it with --set {name}=VALUE, or name a --material that has it.")

    def __getitem__(self, name: str) -> float:
        self.require(name)
        rows = self.material.rows_in_use(name, self.temperature or 0, self.temperature or 0)
        self.estimated |= any(entry.estimated for entry in rows.values())
        return float(getattr(Constants(self.material, self.temperature), name))

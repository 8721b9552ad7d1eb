"""The fields of a result that are worth seeing on the part, each with its title, unit and colours."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from fepost.common.field_names import field_name
from fepost.errors import InputError, suggest
from fepost.solution import Array
from fepost.viewing.colours import Scale, even_scale_for, log_scale_for

if TYPE_CHECKING:
    from fepost.results.result import Result

_LIVES = {
    "life": "Life",
    "remaining_life": "Remaining life",
    "miner_life": "Life by Miner's rule",
    "survival_life": "Life at the survival rate",
}
_OF_MODEL = {
    "damage": ("Damage", "per pass"),
    "safety_factor": ("Safety factor", "on load"),
    "failure_probability": ("Chance of failure", "by the design life"),
    "high_cycle_share": ("High-cycle share", "of the damage"),
    "coupled_share": ("Coupled share", "of the damage"),
}
_SHARED = {
    "peak_stress": ("Peak von Mises stress", "MPa"),
    "temperature": ("Peak temperature", "°C"),
    "vibration_amplitude": ("Vibratory amplitude", "MPa"),
}


@dataclass(frozen=True)
class Layer:
    quantity: str
    model: str
    """Whose hot spots go with it"""
    title: str
    unit: str
    values: Array

    @cached_property
    def scale(self) -> Scale:
        if self.quantity in (*_LIVES, "safety_factor"):
            return log_scale_for(self.values, worst_is_least=True)
        if self.quantity == "damage":
            return log_scale_for(self.values, worst_is_least=False)
        return even_scale_for(self.values)

    @property
    def heading(self) -> str:
        return self.title if self.quantity in _SHARED else f"{self.title} by {self.model}"

    @property
    def suffix(self) -> str:
        """What follows a value in a label."""
        return {"hours": " h", "passes": " passes", "MPa": " MPa", "°C": " °C"}.get(self.unit, "")


def layers_of(result: "Result", model: str) -> dict[str, Layer]:
    """By quantity. Lives are in hours where the job gives them."""
    if model not in result.models:
        raise InputError(f"The result has no model '{model}'. {suggest(model, result.models)}")
    unit, ending = ("passes", "life") if result.summary["hours_per_pass"] is None else ("hours", "hours")
    fields = {name: (field_name(name.replace("life", ending), model), title, unit) for name, title in _LIVES.items()}
    fields |= {name: (field_name(name, model), *words) for name, words in _OF_MODEL.items()}
    fields |= {name: (name, *words) for name, words in _SHARED.items()}
    return {
        quantity: Layer(quantity, model, title, unit, result.fields[name])
        for quantity, (name, title, unit) in fields.items()
        if name in result.fields
    }

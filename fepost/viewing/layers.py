"""The fields of a result that are worth seeing on the part, each with its title, unit and colours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fepost.common.crack_codes import BOUNDS
from fepost.common.display import METRIC, Display, display_of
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
    "creep_share": ("Creep's share", "of the damage"),
}
_SHARED = {
    "peak_stress": ("Peak von Mises stress", "MPa"),
    "creep_damage": ("Creep damage", "in the first pass"),
    "temperature": ("Peak temperature", "°C"),
    "vibration_amplitude": ("Vibratory amplitude", "MPa"),
    "rms_stress": ("Random stress, rms", "MPa"),
}


@dataclass(frozen=True)
class Layer:
    quantity: str
    model: str
    """Whose hot spots go with it"""
    title: str
    unit: str
    values: Array
    """In `unit`"""
    peers: tuple[Array, ...] = ()
    """Other values that its colours must cover too"""
    display: Display = METRIC

    @cached_property
    def scale(self) -> Scale:
        values = np.concatenate([self.values, *self.peers])
        if self.quantity in (*_LIVES, "crack_life", "safety_factor"):
            return log_scale_for(values, worst_is_least=True)
        if self.quantity in ("damage", "creep_damage", "hazard_density"):
            return log_scale_for(values, worst_is_least=False)
        return even_scale_for(values)

    @property
    def heading(self) -> str:
        return self.title if self.quantity in (*_SHARED, "crack_life") else f"{self.title} by {self.model}"

    @property
    def suffix(self) -> str:
        """What follows a value in a label."""
        if self.quantity == "creep_damage":
            return ""
        return " h" if self.unit == "hours" else f" {self.unit}" * (self.unit == "passes" or self.quantity in _SHARED)


def on_one_scale(layers: Sequence[Layer]) -> list[Layer]:
    """Layers of one quantity and unit, from any models or results, in the same colours."""
    every = tuple(layer.values for layer in layers)
    return [replace(layer, peers=every) for layer in layers]


def layers_of(result: "Result", model: str, display: Display | None = None) -> dict[str, Layer]:
    """By quantity, on the scale that all the result's models share. Lives are in hours where the job gives them."""
    if model not in result.models:
        raise InputError(f"The result has no model '{model}'. {suggest(model, result.models)}")
    display, layers = display or display_of(result.summary), {}
    unit, ending = ("passes", "life") if result.summary["hours_per_pass"] is None else ("hours", "hours")
    kinds = {quantity: (quantity.replace("life", ending), title, unit) for quantity, title in _LIVES.items()}
    kinds |= {quantity: (quantity, *words) for quantity, words in _OF_MODEL.items()}
    for quantity, (stem, title, unit) in kinds.items():
        by_model = {m: result.fields[name] for m in result.models if (name := field_name(stem, m)) in result.fields}
        if model in by_model:
            own = by_model.pop(model)
            layers[quantity] = Layer(quantity, model, title, unit, own, tuple(by_model.values()), display)
    for quantity, (title, stored) in _SHARED.items():
        if quantity in result.fields:
            shown = display.unit_for(stored)
            layers[quantity] = Layer(quantity, model, title, shown.name, shown.of(result.fields[quantity]), (), display)
    return layers | _beyond_initiation(result, model, display)


def _beyond_initiation(result: "Result", model: str, display: Display) -> dict[str, Layer]:
    layers, timed = {}, result.summary["hours_per_pass"] is not None
    if "crack" in result.summary:
        title = "Crack life" + " ≥" * bool(np.isin(result.fields["crack_end"], BOUNDS).any())
        unit, name = ("hours", "crack_hours") if timed else ("passes", "crack_life")
        layers["crack_life"] = Layer("crack_life", model, title, unit, result.fields[name], (), display)
    if "weakest_link" in result.summary:
        power = 2 if "area" in result.summary["weakest_link"][model] else 3
        unit = f"per {display.length.name}{'²' if power == 2 else '³'}"
        density = result.field("hazard_density", model) * display.length.scale**power
        layers["hazard_density"] = Layer("hazard_density", model, "Hazard", unit, density, (), display)
    return layers

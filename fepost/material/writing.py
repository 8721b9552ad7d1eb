"""A material as the text of a material file."""

import json
from typing import Any

import numpy as np

from fepost.material.entries import Entry
from fepost.material.files import FORMAT
from fepost.material.glossary import BEYOND_FATIGUE
from fepost.material.tables import Material


def _quoted(text: str) -> str:
    return json.dumps("".join(c if c.isprintable() else " " for c in text), ensure_ascii=False)


def _value(value: Any) -> str:
    if isinstance(value, str | bool):
        return _quoted(value) if isinstance(value, str) else str(value).lower()
    return f"[{', '.join(map(_value, value))}]" if np.ndim(value) else f"{value:.12g}"


def _line(name: str, entry: Entry, source_keys: dict[str, str]) -> str:
    details = [f"value = {_value(entry.value)}", f'source = "{source_keys[entry.source]}"']
    details += ["estimated = true"] * entry.estimated + [f"caution = {_quoted(entry.caution)}"] * bool(entry.caution)
    details += ["lives_only = true"] * entry.lives_only + [f"model = {_quoted(entry.model)}"] * bool(entry.model)
    return f"{name} = {{ {', '.join(details)} }}"


def _format(material: Material) -> int:
    """The oldest that holds the material, so that earlier releases open what they can."""
    is_new = material.rupture_curve or material.stated.keys() & {*BEYOND_FATIGUE, "nonproportional_factor"}
    return FORMAT if is_new else 1


def material_text(material: Material) -> str:
    """Holds what is stated; derived constants are derived again when the file is read."""
    sources = dict.fromkeys(entry.source for column in material.stated.values() for entry in column.values())
    source_keys = {source: f"s{number}" for number, source in enumerate(sources, start=1)}

    def row(t: float | None) -> list[str]:
        caution = [f"caution = {_quoted(material.row_cautions[t])}"] if t in material.row_cautions else []
        return caution + [
            _line(name, column[t], source_keys) for name, column in material.stated.items() if t in column
        ]

    lines = [f"fepost_material = {_format(material)}", f"name = {_quoted(material.name)}"]
    lines += [f"description = {_quoted(material.description)}", *row(None)]
    for t in material.temperatures:
        lines += ["", "[[rows]]", f"temperature = {_value(t)}", *row(t)]
    if material.rupture_curve:
        lines += ["", "[rupture_curve]", f"# {material.rupture_curve.equation}; hours, MPa and kelvin; ranges in °C"]
        lines += [f"{key} = {_value(value)}" for key, value in material.rupture_curve.record().items()]
    lines += ["", "[sources]", *(f"{key} = {_quoted(source)}" for source, key in source_keys.items())]
    return "\n".join(lines) + "\n"

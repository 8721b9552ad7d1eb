"""The report's record of what went in."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from fepost.common.display import Display, display_of
from fepost.common.sections import Section, Table
from fepost.common.units import Unit
from fepost.common.wording import number
from fepost.material.glossary import CURVES, GLOSSARY
from fepost.results.verdict import note_text

_MEASURED = {
    r"material\.(.*\.)?temperature": "°C",
    r".*\.(gauge\.stress|primary_stress)": "MPa",
    r"analysis\.exclude.*\.(box|centre|radius)|(models\..*\.)?depth": "mm",
    r"crack\.(detectable_)?depth|source\.thickness": "mm",
}


def _in_unit(value: Any, unit: Unit) -> Any:
    if isinstance(value, list):
        return [_in_unit(item, unit) for item in value]
    return value if unit.scale == 1 else float(f"{unit.of(value):.6g}")


def constant_units(summary: Mapping[str, Any]) -> dict[str, str]:
    """The stored unit of each constant, a plugin's too where the summary records it."""
    used = [each for material in summary["materials"] for each in material["constants"] if "unit" in each]
    return {name: quantity.unit for name, quantity in GLOSSARY.items()} | {each["name"]: each["unit"] for each in used}


def setting_text(key: str, value: Any, display: Display, units: Mapping[str, str]) -> str:
    """A number gets its unit; text has its own. `units` are those of the constants."""
    key, constant = key.lower(), ""
    if key.startswith("material."):
        constant = key.removesuffix(".value").rpartition(".")[2]
    if constant in CURVES and isinstance(value, list) and not isinstance(value[0][1], str):
        return _curve(value, display) + f" {display.stress.name}"
    stored = next((unit for pattern, unit in _MEASURED.items() if re.fullmatch(pattern, key)), units.get(constant))
    if not stored or isinstance(value, str | bool):
        return _exact(value)
    return f"{_exact(_in_unit(value, display.unit_for(stored)))} {display.unit_for(stored).name}"


def _curve(points: list[list[float]], display: Display) -> str:
    return _exact([[cycles, _in_unit(stress, display.stress)] for cycles, stress in points])


def _settings(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each setting under its whole key, such as duty.blocks[1].count."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _settings(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for index, item in enumerate(value, start=1):
            yield from _settings(item, f"{key}[{index}]")
    elif value not in (None, []):
        yield key, value


def _exact(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_exact(item)}]" if isinstance(item, list) else _exact(item) for item in value)
    return f"{value:.12g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)


def _material_tables(material: Mapping[str, Any], display: Display) -> list[Table]:
    """Sources are long and repeat, so they are numbered."""
    sources: dict[str, int] = {}
    rows, degrees = [], display.temperature
    for constant in material["constants"]:
        name, value, source = constant["name"], constant["value"], constant["source"] or "given in the job"
        if constant["derived"]:
            origin = f"derived: {source}"
        else:
            origin = source if len(source) < 30 else f"[{sources.setdefault(source, len(sources) + 1)}]"
        unit = display.unit_for(constant["unit"])
        rows.append(
            [
                name + (f" ({GLOSSARY[name].symbol})" if name in GLOSSARY else ""),
                "any" if constant["temperature"] is None else f"{degrees.of(constant['temperature']):g}",
                _curve(value, display) if name in CURVES else f"{unit.of(value):.6g}",
                CURVES[name].replace("MPa", display.stress.name) if name in CURVES else unit.name,
                "estimated; " * constant["estimated"] + origin,
            ]
        )
    title = f"Constants of {material['name']}" + (f" in the set {material['set']}" if material["set"] else "")
    title += f": {material['nodes']:,} node{'s' * (material['nodes'] != 1)}"
    if material["temperature"]:
        span = dict.fromkeys(number(degrees.of(t)) for t in material["temperature"])
        title += f" at {' to '.join(span)} {degrees.name}"
    cited = [[f"[{index}]", source] for source, index in sources.items()]
    tables = [Table(title, ["constant", f"at {degrees.name}", "value", "unit", "source"], rows)]
    return tables + [Table("Their sources", ["", "source"], cited)] * bool(cited)


def inputs_section(summary: Mapping[str, Any]) -> Section:
    display, units = display_of(summary), constant_units(summary)

    def listed(table: Mapping[str, Any]) -> list[list[str]]:
        return [[key, setting_text(key, value, display, units)] for key, value in _settings(table)]

    models = [
        [name, "; ".join(" = ".join(pair) for pair in listed(model["options"])), model["citation"]]
        for name, model in summary["models"].items()
    ]
    files = [[str(file["path"]), file["sha256"]] for file in summary["inputs"]]
    job = f"The job file is {summary['job_file']}." if summary["job_file"] else "The job was given from Python."
    paragraphs = [
        f"{job} The mesh has {summary['nodes']:,} nodes and {summary['elements']:,} elements. "
        f"Units: {display.length.name}, {display.stress.name}, {display.temperature.name}. "
        "A pass is one run through the whole duty cycle.",
        *(note_text(summary, note) for note in summary["notes"] if note.get("code") != "unchecked"),
    ]
    tables = [
        Table("The job, with its defaults", ["key", "value"], listed(summary["job"])),
        Table("Life models", ["model", "options", "source"], models),
        *(table for material in summary["materials"] for table in _material_tables(material, display)),
        Table("Files", ["file", "SHA-256"], files),
    ]
    return Section("Inputs and assumptions", paragraphs, tables)

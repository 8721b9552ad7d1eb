"""The report's record of what went in."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from fepost.common.sections import Section, Table
from fepost.common.wording import number, with_count
from fepost.material.glossary import CURVES, GLOSSARY


def _settings(value: Any, key: str = "") -> Iterator[list[str]]:
    """Each setting under its whole key, such as duty.blocks[1].count."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _settings(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for index, item in enumerate(value, start=1):
            yield from _settings(item, f"{key}[{index}]")
    elif value not in (None, []):
        yield [key, _exact(value)]


def _exact(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_exact(item)}]" if isinstance(item, list) else _exact(item) for item in value)
    return f"{value:.12g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)


def _material_tables(material: Mapping[str, Any]) -> list[Table]:
    """Sources are long and repeat, so they are numbered."""
    sources: dict[str, int] = {}
    rows = []
    for constant in material["constants"]:
        name, value, source = constant["name"], constant["value"], constant["source"] or "given in the job"
        if constant["derived"]:
            origin = f"derived: {source}"
        else:
            origin = source if len(source) < 30 else f"[{sources.setdefault(source, len(sources) + 1)}]"
        quantity = GLOSSARY.get(name)
        rows.append(
            [
                name + (f" ({quantity.symbol})" if quantity else ""),
                "any" if constant["temperature"] is None else f"{constant['temperature']:g}",
                f"{value:.6g}" if isinstance(value, float) else _exact(value),
                quantity.unit if quantity else CURVES.get(name, ""),
                "estimated; " * constant["estimated"] + origin,
            ]
        )
    title = f"Constants of {material['name']}" + (f" in the set {material['set']}" if material["set"] else "")
    title += f": {material['nodes']:,} node{'s' * (material['nodes'] != 1)}"
    if material["temperature"]:
        title += f" at {' to '.join(dict.fromkeys(number(t) for t in material['temperature']))} °C"
    cited = [[f"[{index}]", source] for source, index in sources.items()]
    tables = [Table(title, ["constant", "at °C", "value", "unit", "source"], rows)]
    return tables + [Table("Their sources", ["", "source"], cited)] * bool(cited)


def inputs_section(summary: Mapping[str, Any]) -> Section:
    models = [
        [name, "; ".join(" = ".join(pair) for pair in _settings(model["options"])), model["citation"]]
        for name, model in summary["models"].items()
    ]
    files = [[str(file["path"]), file["sha256"]] for file in summary["inputs"]]
    job = f"The job file is {summary['job_file']}." if summary["job_file"] else "The job was given from Python."
    paragraphs = [
        f"{job} The mesh has {summary['nodes']:,} nodes and {summary['elements']:,} elements. Lengths are in mm, "
        "stresses in MPa and temperatures in °C. A pass is one run through the whole duty cycle.",
        *(with_count(note) for note in summary["notes"] if note.get("code") != "unchecked"),
    ]
    tables = [
        Table("The job, with its defaults", ["key", "value"], list(_settings(summary["job"]))),
        Table("Life models", ["model", "options", "source"], models),
        *(table for material in summary["materials"] for table in _material_tables(material)),
        Table("Files", ["file", "SHA-256"], files),
    ]
    return Section("Inputs and assumptions", paragraphs, tables)

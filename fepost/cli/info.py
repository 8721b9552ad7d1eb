"""`fepost info`: what a result file holds."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fepost.cli.source_arguments import (
    Files,
    Format,
    MeshFiles,
    Settings,
    Source,
    Units,
    describe_state,
    open_source,
    printable,
)

if TYPE_CHECKING:
    from fepost.solution import Array, Solution

_NODES_AT_ONCE = 1 << 18
_MOST_LISTED = 30
# A plain statement has no code, so its words say which topic it belongs to.
_TOPICS = {
    "nodal_values": (("not_extrapolated",), re.compile(r"nodal values|extrapolat|averag|midside", re.IGNORECASE)),
    "left_out": (("left_out", "cut_short"), re.compile(r"left out|not used|not read|ignored", re.IGNORECASE)),
}


def info(
    files: Files,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with nothing abridged.")] = False,
    mesh: MeshFiles = None,
    units: Units = None,
    format: Format = None,
    option: Settings = None,
) -> None:
    """Show a file's mesh, states, fields, units, sets, peak stress and temperatures, and what is left out."""
    import json

    facts = _facts(open_source(files, mesh, units, format, option))
    typer.echo(json.dumps(facts, indent=2) if as_json else "\n".join(map(printable, _lines(facts))))


def _von_mises(solution: "Solution", state: int, nodes: slice) -> "Array":
    """That of a complex state is the greatest over its phases."""
    import numpy as np

    from fepost.mechanics.tensor_arrays import von_mises

    real = solution.stress[state, nodes]
    if solution.stress_imaginary is None or not solution.states[state].is_complex:
        return von_mises(real)
    imaginary = solution.stress_imaginary[state, nodes]
    first, second, both = (von_mises(part) ** 2 for part in (real, imaginary, real + imaginary))
    peak: Array = np.sqrt((first + second + np.hypot(first - second, both - first - second)) / 2)
    return peak


def _extremes(solution: "Solution") -> tuple[list[tuple[float, int] | None], int, list[float] | None]:
    """Each state's greatest von Mises stress and its node, how many nodes of the body lack stress somewhere, and the
    range of temperature. Each state is read once."""
    import numpy as np

    from fepost.formats.series import IDLE

    peaks: list[tuple[float, int] | None] = [None] * solution.state_count
    lacking = np.zeros(solution.mesh.node_count, dtype=bool)
    coolest, hottest = np.inf, -np.inf
    for state in range(solution.state_count):
        if solution.temperature is not None:
            heat = solution.temperature[state]
            coolest, hottest = np.fmin.reduce(heat, initial=coolest), np.fmax.reduce(heat, initial=hottest)
        for start in range(0, solution.mesh.node_count, _NODES_AT_ONCE):
            stress = _von_mises(solution, state, slice(start, start + _NODES_AT_ONCE))
            known = np.isfinite(stress)
            lacking[start : start + _NODES_AT_ONCE] |= ~known
            row, peak = int(np.where(known, stress, -1).argmax()), peaks[state]
            if known[row] and (peak is None or stress[row] > peak[0]):
                peaks[state] = float(stress[row]), int(solution.node_id[start + row])
    lacking[solution.mesh.sets.get(IDLE, [])] = False
    return (
        peaks,
        int(lacking.sum()),
        [float(coolest), float(hottest)] if np.isfinite([coolest, hottest]).all() else None,
    )


def _number(value: float | None) -> float | None:
    return None if value is None or not abs(value) < float("inf") else float(value)


def _facts(source: Source) -> dict[str, Any]:
    from fepost.formats.lazy_field import fields_of, with_findings

    stated, solution = source.read()
    peaks, lacking, temperatures = _extremes(solution) if solution.state_count else ([], 0, None)
    solution = with_findings(solution)
    topics = {
        topic: [
            note.message
            for note in solution.notes
            if note.code in codes or (not note.warning and words.search(note.message))
        ]
        for topic, (codes, words) in _TOPICS.items()
    }
    if solution.state_count and not topics["nodal_values"]:
        topics["nodal_values"] = ["As the file gives them; it does not say how they reached the nodes."]
    states = [
        {
            "state": number,
            "label": state.label,
            "time": _number(state.time),
            "is_mode": bool(state.is_mode),
            "is_perturbation": bool(state.is_perturbation),
            "is_complex": bool(state.is_complex),
            "nodal_diameter": None if state.nodal_diameter is None else int(state.nodal_diameter),
            "takes_time": None if state.takes_time is None else bool(state.takes_time),
            "frequency": _number(state.frequency),
            "von_mises": peak and peak[0],
            "node": peak and peak[1],
        }
        for number, (state, peak) in enumerate(zip(solution.states, peaks, strict=True), 1)
    ]
    # A mode's stress has no scale, so it counts only where there is nothing else.
    ranked = [
        (not state.is_mode, peak, -number)
        for number, (state, peak) in enumerate(zip(solution.states, peaks, strict=True), 1)
        if peak
    ]
    worst = max(ranked, default=None)
    return {
        "files": [str(path) for path in source.paths],
        "format": source.reader.name,
        "nodes": solution.mesh.node_count,
        "elements": solution.mesh.element_count,
        "states": solution.state_count,
        "element_types": {kind: len(cells) for kind, cells in solution.mesh.cells.items()},
        "fields": list(fields_of(solution)) if solution.state_count else [],
        "units": stated.units,
        "temperature_unit": stated.temperature_unit,
        "temperature_range": temperatures,
        "temperature_range_unit": solution.temperature_unit,
        **topics,
        "plastic": None if solution.plastic is None else bool(solution.plastic),
        "sets": {name: len(nodes) for name, nodes in solution.mesh.sets.items()},
        "nodes_without_stress": lacking,
        "stress_unit": "MPa" if solution.units else None,
        "peak_stress": worst and {"von_mises": worst[1][0], "node": worst[1][1], "state": -worst[2]},
        "state_list": states,
        "notes": [
            {
                "message": note.message,
                "nodes": None if note.nodes is None else int(note.nodes),
                "warning": bool(note.warning),
                "code": note.code or None,
                "doubt": bool(note.doubt),
            }
            for note in solution.notes
        ],
    }


def _abridged(items: list[str]) -> list[str]:
    return items if len(items) <= _MOST_LISTED else [*items[:_MOST_LISTED], f"and {len(items) - _MOST_LISTED} more"]


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    def counted(counts: dict[str, int]) -> str:
        return ", ".join(_abridged([f"{name} ({count})" for name, count in counts.items()]))

    unit, peak = facts["stress_unit"] or "(file's units)", facts["peak_stress"]
    lacking = facts["nodes_without_stress"]
    rows = {
        "File": ", ".join(_abridged(facts["files"])),
        "Format": facts["format"],
        "Nodes": f"{facts['nodes']}" + (f", of which {lacking} lack stress" if lacking else ""),
        "Elements": f"{facts['elements']}" + (f": {counted(facts['element_types'])}" if facts["elements"] else ""),
        "States": facts["states"],
        "Fields": ", ".join(facts["fields"]) or "none: this is only a mesh",
        "Units": facts["units"] or "not stated in the file",
        "Temperature": "temperature" in facts["fields"] and _temperature_line(facts),
        "Plastic strain": {True: "yes", False: "none", None: ""}[facts["plastic"]],
        "Sets": counted(facts["sets"]),
        "Peak von Mises": peak and f"{peak['von_mises']:.6g} {unit} at node {peak['node']} in state {peak['state']}",
    }
    yield from (f"{name:16}{value}" for name, value in rows.items() if value or name == "States")
    for name, topic in (("Nodal values", "nodal_values"), ("Left out", "left_out")):
        for number, message in enumerate(facts[topic] or ["nothing that the reader knows of"] * bool(facts["states"])):
            yield f"{'' if number else name:16}{message}"
    if facts["states"]:
        yield from ("", f"{'State':>5}  {'Peak von Mises':>14}  {'Node':>9}  What it is")
        yield from _abridged([_state_line(state) for state in facts["state_list"]])
    shown = facts["nodal_values"] + facts["left_out"]
    notes = [note for note in facts["notes"] if note["warning"] or note["message"] not in shown]
    if notes:
        yield ""
    for note in notes:
        count = f" ({note['nodes']} nodes)" if note["nodes"] else ""
        yield f"{'Warning' if note['warning'] else 'Note'}: {note['message']}{count}"


def _temperature_line(facts: dict[str, Any]) -> str:
    stated = facts["temperature_unit"]
    source = f"in {stated} in the file" if stated else "unit not stated in the file"
    if not facts["temperature_range"]:
        return f"no values ({source})"
    low, high = facts["temperature_range"]
    unit = " °C" if facts["temperature_range_unit"] else ""
    return f"{low:.6g}{unit} everywhere ({source})" if low == high else f"{low:.6g} to {high:.6g}{unit} ({source})"


def _state_line(state: dict[str, Any]) -> str:
    peak, node = ("-", "-") if state["node"] is None else (f"{state['von_mises']:.6g}", state["node"])
    meaning = describe_state(state["label"], state["time"], state["is_mode"], state["frequency"])
    meaning += ", a perturbation" * state["is_perturbation"] + ", complex" * state["is_complex"]
    return f"{state['state']:5}  {peak:>14}  {node:>9}  {meaning}".rstrip()

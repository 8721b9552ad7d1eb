"""The text of a first job, with a blank wherever neither the file nor the user has said."""

import json
import os
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fepost.cli.job_choices import Choices
from fepost.cli.source_arguments import Source, describe_state, printable
from fepost.job.blanks import BLANK
from fepost.material.files import builtin_names
from fepost.premises.solved_temperature import default_in
from fepost.solution import Solution, State

_MOST_LISTED = 30


def job_text(
    job: Path, source: Source, solution: Solution | None, question: str, format: str | None, choices: Choices
) -> str:
    """`question` is what the reader must be told before it can give a `solution`."""
    folder = job.resolve().parent
    lines = [
        *_source_table(source, solution, question, format, choices, folder),
        *_material_table(solution, choices, folder),
        *_analysis_table(solution, choices),
        *_duty_tables(solution, choices),
    ]
    first = f'Replace each "{BLANK}", then run' if any(_toml(BLANK) in line for line in lines) else "Run"
    return "\n".join([*_remark(f"A fepost job. {first} it with: fepost run {job.name}"), *lines]) + "\n"


def _remark(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 110, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False, default=str)


def _setting(key: str, value: Any, remark: str = "") -> str:
    line = f"{key} = {_toml(BLANK if value is None else value)}"
    return f"{line:32} # {printable(remark)}" if remark else line


def _relative(paths: list[Path], folder: Path) -> str | list[str]:
    names = []
    for path in (path.parent.resolve() / path.name for path in paths):
        names.append(Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix())
    return names if len(names) > 1 else names[0]


def _source_table(
    source: Source, solution: Solution | None, question: str, format: str | None, choices: Choices, folder: Path
) -> Iterator[str]:
    yield from ("", "[source]", _setting("path", _relative(source.paths, folder)))
    if format:
        yield _setting("format", source.reader.name)
    if source.mesh_paths:
        yield _setting("mesh", _relative(source.mesh_paths, folder))
    elif solution and not solution.mesh.cells:
        yield _setting("# mesh", "model.inp", "without a mesh there are lives and a ranked table, but no pictures")
    if solution and solution.units and source.units in (None, solution.units):
        yield _setting("units", solution.units, "as the file states")
    else:
        yield _setting("units", source.units, "mm-MPa, m-Pa, in-psi or in-ksi")
    if solution and solution.temperature is not None and not solution.temperature_unit:
        # A stated temperature replaces the field, so no life rests on the field's unit.
        unused = choices.temperature is not None and not source.temperature_unit
        key, unit = ("# temperature_unit", "C") if unused else ("temperature_unit", source.temperature_unit)
        yield _setting(key, unit, "of the file's temperatures: C, K or F")
    elif source.temperature_unit:
        yield _setting("temperature_unit", source.temperature_unit)
    if choices.plasticity:
        yield _setting("plasticity", choices.plasticity)
    elif solution and solution.plastic and solution.strain is not None:
        yield _setting("plasticity", "solver", "the file holds plastic strain")
    else:
        yield _setting("plasticity", None, "neuber, glinka or incremental correct a linear solution; none does not")
        if not solution or solution.strain is not None:
            yield f"{'':32} # solver: stress and strain as an elastic-plastic analysis solved them"
    yield from (_setting(key, value) for key, value in source.options.items())
    yield from _remark(question)
    asked = source.keys_asked_for(question)
    yield from (_setting(key, None) for key in asked)
    for key, field in source.reader.Options.model_fields.items():
        if key not in (*source.options, *asked):
            yield from _remark(f"Optional, {key}: {field.description or 'see `fepost plugins`'}")
    for note in solution.notes if solution else ():
        yield from _remark(f"{'Warning' if note.warning else 'Note'}: {note.message}")


def _material_table(solution: Solution | None, choices: Choices, folder: Path) -> Iterator[str]:
    yield from ("", "[material]")
    material = choices.material
    if material is None:
        yield _setting("name", None, f'{", ".join(builtin_names())}; or, in its place, file = "alloy.toml"')
    elif choices.material_file:
        yield _setting("file", _relative([choices.material_file], folder))
    else:
        yield _setting("name", material.name, material.description)
    heat = None if solution is None or solution.temperature is None else np.asarray(solution.temperature[-1])
    if choices.temperature is not None:
        remarks = ["°C"] * isinstance(choices.temperature, float) + ["in place of the file's field"] * (
            heat is not None
        )
        yield _setting("temperature", choices.temperature, ", ".join(remarks))
    elif material is not None and not material.temperatures:
        yield "# The material's constants hold at any temperature."
    elif heat is not None and (default := default_in(heat)) is not None:
        yield from _remark(
            f"The file is at {default:g}° everywhere, which a solver writes when it is given no temperature."
        )
        yield _setting("temperature", None, "how hot is the part? °C, as a number without quotes")
    elif heat is not None:
        yield _setting("# temperature", 650, "°C; without it, the file's temperature field is used")
    else:
        yield _setting("temperature", None, "°C, as a number without quotes")


def _analysis_table(solution: Solution | None, choices: Choices) -> Iterator[str]:
    yield from ("", "[analysis]", _setting("models", choices.models or None, "`fepost plugins` lists the others"))
    yield from (_setting(key, value) for key, value in choices.required.items())
    if solution and solution.mesh.sets:
        sets = ", ".join(list(solution.mesh.sets)[:_MOST_LISTED])
        yield _setting("# nodes", "all", f"or one of the file's sets: {sets}")


def _duty_tables(solution: Solution | None, choices: Choices) -> Iterator[str]:
    key, hours = ("# hours", 800) if choices.hours is None else ("hours", choices.hours)
    yield from ("", "[duty]", _setting(key, hours, "the length of one pass of the duty cycle, for lives in hours"))
    if solution:
        yield from ("", "# State 0 is unloaded. The file's states are:")
        for number, state in enumerate(solution.states[:_MOST_LISTED], 1):
            meaning = describe_state(state.label, state.time, state.is_mode, state.frequency)
            yield f"#   {number}: {printable(meaning) or 'no description'}"
        if solution.state_count > _MOST_LISTED:
            yield f"#   and so on, up to {solution.state_count}"
    from_rest = 'one whole flight from rest: [0, 1] for state 1, [0, "all"] for every state'
    described = solution.states if solution else []
    cycling = [state for state in described if state.is_complex]
    only_vibrates = bool(cycling) and all(state.is_complex or state.is_mode for state in described)
    for states, count in choices.blocks:
        name = "-".join(map(str, states)) if states and choices.blocks[1:] else "main cycle"
        yield from ("", "[[duty.blocks]]", _setting("name", name))
        if states is None and only_vibrates:
            yield from _remark("With a steady stress: read its file in [source], and this one as the vibration's path.")
            yield _setting("states", [0], "the part vibrates about no stress at all")
        else:
            yield _setting("states", states or [0, BLANK], "a closed loop" if states else from_rest)
        yield _setting("count", count, "how often the loop occurs in one pass, as a number without quotes")
    if cycling:
        yield from _vibration_table(cycling, commented=not only_vibrates)


def _vibration_table(cycling: list[State], commented: bool) -> Iterator[str]:
    asked = {"state": "the frequency or mode at which the part dwells", "duration": "seconds in one run of the block"}
    if any(state.is_mode for state in cycling):
        asked["scale"] = "a mode's size; or gauge = { node = 1, stress = 50 }"
    yield from ("", "# " * commented + "[duty.blocks.vibration]")
    for key, remark in asked.items():
        yield _setting(f"# {key}", 1, remark) if commented else _setting(key, None, remark)

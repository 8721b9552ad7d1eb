"""`fepost init`: a first job for a result file."""

import json
import os
import textwrap
from collections.abc import Iterator
from pathlib import Path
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
from fepost.errors import InputError

if TYPE_CHECKING:
    from fepost.solution import Solution

BLANK = "FILL IN"
"""No key accepts this value, so a job that still holds it is refused."""

_MOST_LISTED = 30


def init(
    files: Files,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="JOB", help="Where to write; by default beside the file.")
    ] = None,
    mesh: MeshFiles = None,
    units: Units = None,
    format: Format = None,
    option: Settings = None,
) -> None:
    """Write a commented job for a result file, with what only you can know marked FILL IN."""
    from fepost.common.files import whole_file

    source = open_source(files, mesh, units, format, option)
    beside = Path(str(source.paths[0]).removesuffix(".gz")).with_suffix(".toml")
    job = out / beside.name if out and os.path.isdir(out) else out or beside
    if os.path.lexists(job):
        raise InputError(f"{job} exists, and is left alone. Choose another name with --out.")
    solution, question = _read_or_ask(source)
    lines = [
        *_remark(f'A fepost job. Replace each "{BLANK}", then run it with: fepost run {job.name}'),
        *_source_table(source, solution, question, format, job.resolve().parent),
        *_material_table(solution),
        *_analysis_table(solution),
        *_duty_tables(solution),
    ]
    with whole_file(job) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
    typer.echo(printable(f'Wrote {job}. Replace each "{BLANK}" in it, then run it with `fepost run`.'))


def _read_or_ask(source: Source) -> tuple["Solution | None", str]:
    """The solution as the file states it; or, if the reader must be told something first, its question."""
    try:
        solution, _ = source.read()
    except InputError as refusal:
        if not source.keys_asked_for(str(refusal)):
            raise
        return None, str(refusal.__cause__)
    source.require_stress(solution)
    return solution, ""


def _remark(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 110, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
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
    source: Source, solution: "Solution | None", question: str, format: str | None, folder: Path
) -> Iterator[str]:
    yield from ("", "[source]", _setting("path", _relative(source.paths, folder)))
    if format:
        yield _setting("format", source.reader.name)
    if source.mesh_paths:
        yield _setting("mesh", _relative(source.mesh_paths, folder))
    elif solution and not solution.mesh.cells:
        yield _setting("# mesh", "model.inp", "without a mesh there are lives and a ranked table, but no pictures")
    if solution and solution.units:
        yield _setting("units", solution.units, "as the file states")
    else:
        yield _setting("units", source.units, "mm-MPa, m-Pa, in-psi or in-ksi")
    if solution and solution.temperature is not None and not solution.temperature_unit:
        yield _setting("temperature_unit", source.temperature_unit, "of the file's temperatures: C, K or F")
    if solution and solution.plastic and solution.strain is not None:
        yield _setting("plasticity", "solver", "the file holds plastic strain")
    else:
        yield _setting("plasticity", None, "neuber or glinka: correct a linear solution. none: strain by Hooke's law")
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


def _material_table(solution: "Solution | None") -> Iterator[str]:
    import numpy as np

    from fepost.material.files import builtin_names
    from fepost.premises.solved_temperature import default_in

    yield from ("", "[material]")
    yield _setting("name", None, f'{", ".join(builtin_names())}; or, in its place, file = "alloy.toml"')
    heat = None if solution is None or solution.temperature is None else np.asarray(solution.temperature[-1])
    if heat is not None and (default := default_in(heat)) is not None:
        yield from _remark(
            f"The file is at {default:g}° everywhere, which a solver writes when it is given no temperature."
        )
        yield _setting("temperature", None, "how hot is the part? °C, as a number without quotes")
    elif heat is not None:
        yield _setting("# temperature", 650, "°C; without it, the file's temperature field is used")
    else:
        yield _setting("temperature", None, "°C, as a number without quotes")


def _analysis_table(solution: "Solution | None") -> Iterator[str]:
    yield from (
        "",
        "[analysis]",
        _setting("models", ["swt", "mecp"], "these need no torsion tests; `fepost plugins` lists the others"),
    )
    if solution and solution.mesh.sets:
        sets = ", ".join(list(solution.mesh.sets)[:_MOST_LISTED])
        yield _setting("# nodes", "all", f"or one of the file's sets: {sets}")


def _duty_tables(solution: "Solution | None") -> Iterator[str]:
    yield from (
        "",
        "[duty]",
        _setting("# hours", 800, "the length of one pass of the duty cycle, for lives in hours"),
        "",
    )
    if solution:
        yield "# State 0 is unloaded. The file's states are:"
        for number, state in enumerate(solution.states[:_MOST_LISTED], 1):
            meaning = describe_state(state.label, state.time, state.is_mode, state.frequency)
            yield f"#   {number}: {printable(meaning) or 'no description'}"
        if solution.state_count > _MOST_LISTED:
            yield f"#   and so on, up to {solution.state_count}"
    yield from ("[[duty.blocks]]", _setting("name", "main cycle"))
    yield _setting("states", [0, BLANK], 'one whole flight from rest: [0, 1] for state 1, [0, "all"] for every state')
    yield _setting("count", None, "how often the loop occurs in one pass, as a number without quotes")

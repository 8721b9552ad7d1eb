"""`fepost init`: a first job for a result file."""

import os
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fepost.cli.source_arguments import Files, Format, MeshFiles, Settings, Source, Units, open_source, printable
from fepost.errors import InputError

if TYPE_CHECKING:
    from fepost.solution import Solution

_FLAGS = {"name": "--material", "models": "--model"} | {
    key: f"--{key.replace('_', '-')}"
    for key in ("units", "temperature_unit", "plasticity", "temperature", "states", "count", "mesh")
}


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def init(
    files: Files,
    out: Annotated[Path | None, _option("JOB", "Where to write; by default beside the file.")] = None,
    mesh: MeshFiles = None,
    units: Units = None,
    format: Format = None,
    option: Settings = None,
    material: Annotated[str | None, _option("NAME|FILE", "A built-in alloy, or a material file.")] = None,
    temperature: Annotated[str | None, _option("T", "Of the whole part: 650 for °C, or such as 1200F.")] = None,
    temperature_unit: Annotated[str | None, _option("C|K|F", "What the file's own temperatures are in.")] = None,
    plasticity: Annotated[
        str | None, _option("RULE", "neuber, glinka or incremental for a linear solution, solver or none.")
    ] = None,
    states: Annotated[
        list[str] | None, _option("LOOP", "A block's states, such as 0,1 or 0,all; 0 is at rest. Repeatable.")
    ] = None,
    count: Annotated[list[float] | None, _option("N", "How often a block occurs in a pass; one for each.")] = None,
    hours: Annotated[float | None, _option("H", "The length of one pass, for lives in hours.")] = None,
    model: Annotated[list[str] | None, _option("NAME", "By default, those that suit the material. Repeatable.")] = None,
    required_life: Annotated[float | None, _option("PASSES", "The life that the part must reach.")] = None,
    required_hours: Annotated[float | None, _option("H", "The same in hours.")] = None,
) -> None:
    """Write a commented job for a result file. What neither the file nor an option tells is marked FILL IN."""
    from fepost.cli import job_choices
    from fepost.cli.job_text import job_text
    from fepost.common.files import whole_file

    stated_unit = [f"temperature_unit={temperature_unit.strip(' °').upper()}"] if temperature_unit else []
    source = open_source(files, mesh, units, format, [*(option or []), *stated_unit])
    beside = Path(str(source.paths[0]).removesuffix(".gz")).with_suffix(".toml")
    job = out / beside.name if out and os.path.isdir(out) else out or beside
    if os.path.lexists(job):
        raise InputError(f"{job} exists, and is left alone. Choose another name with --out.")
    choices = job_choices.Choices()
    choices.set_material(material, temperature)
    choices.check_scale(source.temperature_unit, source.units)
    choices.set_method(plasticity, model or [])
    choices.set_duty(states or [], count or [], hours)
    choices.set_required(required_life, required_hours)
    solution, question = _read_or_ask(source)
    if solution:
        choices.check_against(solution, source.paths[0])
    text = job_text(job, source, solution, question, format, choices)
    with whole_file(job) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
    for remark in choices.remarks:
        typer.echo(printable(f"Note: {remark}"), err=True)
    typer.echo(printable(f"Wrote {job}. {_next_step(text)}"))


def _next_step(text: str) -> str:
    from fepost.job.blanks import BLANK, blanks_in

    keys = [key.rpartition(".")[2] for key in blanks_in(tomllib.loads(text))]
    if not keys:
        return "Run it with `fepost run`."
    flags = ", ".join(_FLAGS.get(key, f"--option {key}=...") for key in dict.fromkeys(keys))
    return f'Replace each "{BLANK}" in it, then run it with `fepost run`. Or delete it, and give also: {flags}.'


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

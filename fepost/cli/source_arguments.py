"""The arguments that `info`, `init` and `convert` share, which stand for a job's [source] table."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fepost.errors import InputError

if TYPE_CHECKING:
    from fepost.interfaces.reader import Reader
    from fepost.solution import Solution

Files = Annotated[list[str], typer.Argument(metavar="FILE", help="Result files, or a pattern such as *.vtu.")]
MeshFiles = Annotated[
    list[str] | None, typer.Option("--mesh", metavar="FILE", help="The mesh, where the results carry none. Repeatable.")
]
Units = Annotated[
    str | None, typer.Option("--units", metavar="U", help="What the file is in: mm-MPa, m-Pa, in-psi, in-ksi, ...")
]
Format = Annotated[
    str | None, typer.Option("--format", metavar="READER", help="The reader to use; `fepost plugins` lists them.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="An option of the reader, or temperature_unit. Repeatable."),
]


@dataclass
class Source:
    reader: "Reader"
    paths: list[Path]
    mesh_paths: list[Path]
    units: str | None
    temperature_unit: str | None
    options: dict[str, Any]

    def read(self) -> tuple["Solution", "Solution"]:
        """The solution as the files state it, and in fepost's units as far as they are known."""
        from fepost.reading import in_own_units, read_as_stated

        try:
            stated, mesh_units = read_as_stated(self.reader, self.paths, self.mesh_paths)
        except InputError as refusal:
            flags = [
                "--mesh FILE" if key == "mesh" else f"--option '{key}=...'" for key in self.keys_asked_for(str(refusal))
            ]
            if not flags:
                raise
            raise InputError(f"{refusal} On the command line: {' or '.join(flags)}.") from refusal
        return stated, in_own_units(stated, mesh_units, self.paths[0], self.units, self.temperature_unit)

    def keys_asked_for(self, refusal: str) -> list[str]:
        """The keys of [source], not yet given, that a reader's refusal tells the user to set."""
        keys = [key for key in self.reader.Options.model_fields if key not in self.options]
        keys += [] if self.mesh_paths else ["mesh"]
        return [key for key in keys if re.search(rf"`{key}`|\b{key} = |\b[Ss]et {key}\b", refusal)]

    def require_stress(self, solution: "Solution") -> None:
        if not solution.state_count:
            reasons = "".join(f" {note.message}" for note in solution.notes if note.warning)
            raise InputError(
                f"{self.paths[0]} holds a mesh but no stress.{reasons} "
                "Name the file of results, and give this one as --mesh if they need it."
            )


def _options(settings: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not key or not equals:
            raise InputError(f"--option {setting}: write it as KEY=VALUE.")
        if key.lower() in options:
            raise InputError(f"--option {key} is given twice. Keep one.")
        try:
            options[key.lower()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            if value.startswith(("[", "{")):
                raise InputError(
                    f"--option {setting}: this is not a TOML value. Quote each name, and the whole for your shell, "
                    f"""as in --option '{key}=["a", "b"]'."""
                ) from None
            # Shells strip the quotes from plain text.
            options[key.lower()] = value
    return options


def open_source(
    files: list[str], mesh: list[str] | None, units: str | None, format: str | None, settings: list[str] | None
) -> Source:
    from fepost.cli.file_order import in_meant_order
    from fepost.common.units import system_name
    from fepost.reading import expand, open_reader

    files, order = in_meant_order(files)
    paths, options = expand(files), _options(settings or [])
    if order:
        typer.echo(printable(f"Note: {order}"), err=True)
    temperature_unit = str(options.pop("temperature_unit", "")) or None
    reader = open_reader(paths[0], format, options)
    return Source(reader, paths, expand(mesh) if mesh else [], units and system_name(units), temperature_unit, options)


def printable(text: object) -> str:
    """Names from a file, with nothing in them that a terminal or a TOML comment would act on."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def describe_state(label: str, time: float | None, is_mode: bool, frequency: float | None) -> str:
    parts = [label, "" if time is None else f"time {time:g}", "a mode shape" if is_mode else ""]
    return ", ".join(filter(None, [*parts, "" if frequency is None else f"{frequency:g} Hz"]))

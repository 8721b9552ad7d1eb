"""`fepost convert`: any results as fepost's HDF5 solution."""

import os
from pathlib import Path
from typing import Annotated

import typer

from fepost.cli.source_arguments import Files, Format, MeshFiles, Settings, Source, Units, open_source, printable
from fepost.errors import InputError


def convert(
    files: Files,
    out: Annotated[Path, typer.Argument(metavar="OUT.h5", help="The file to write.")],
    mesh: MeshFiles = None,
    units: Units = None,
    format: Format = None,
    option: Settings = None,
) -> None:
    """Write results as one HDF5 file in mm and MPa, which fepost reads a chunk at a time."""
    from fepost.common.units import SYSTEMS
    from fepost.formats.lazy_field import with_findings
    from fepost.formats.solution_file import write_solution

    source = open_source(files, mesh, units, format, option)
    _check_target(out, source)
    _, solution = source.read()
    source.require_stress(solution)
    if solution.units is None:
        raise InputError(f"{source.paths[0]} does not state its units. Give --units, one of: {', '.join(SYSTEMS)}.")
    write_solution(solution, out)
    solution = with_findings(solution)
    warnings = [note.message for note in solution.notes if note.warning or note.message == solution.strain_refusal]
    if solution.temperature is not None and solution.temperature_unit is None:
        warnings.append("The unit of temperature is not stated. Give it with --option temperature_unit=C, K or F.")
    for warning in warnings:
        typer.echo(printable(f"Warning: {warning}"), err=True)
    counts = f"nodes {solution.mesh.node_count}, elements {solution.mesh.element_count}, states {solution.state_count}"
    typer.echo(printable(f"Wrote {out}: {counts}."))


def _check_target(out: Path, source: Source) -> None:
    """A slip on the command line must not cost a solver's file."""
    from fepost.formats.solution_file import is_foreign

    if os.path.exists(out):
        companions = [other for path in source.paths for other in source.reader.companions(path)]
        if any(path.exists() and out.samefile(path) for path in (*source.paths, *source.mesh_paths, *companions)):
            raise InputError(f"{out} is one of the inputs, and would be overwritten. Choose another name.")
    if out.suffix.lower() not in (".h5", ".hdf5"):
        raise InputError(f"{out} does not end in .h5. The last argument is the file to write, such as blade.h5.")
    if is_foreign(out):
        raise InputError(f"{out} holds other data than a fepost solution, and is left alone. Choose another name.")

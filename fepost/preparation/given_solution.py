"""A solution that a run is handed in memory, in place of reading its job's source."""

import os
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

from fepost import reading
from fepost.common.units import system_name
from fepost.errors import InputError
from fepost.formats.complex_states import with_complex_marked
from fepost.formats.lazy_field import in_memory
from fepost.job import Job
from fepost.reading.checksums import checksum
from fepost.reading.opening import check_shapes, temperature_name
from fepost.reading.origin import Origin, content_checksum
from fepost.registry import Catalogue
from fepost.solution import Note, Solution

_CURE = "Read it with the same keys as the job's [source], or run without `solution`."


@dataclass
class Given:
    solution: Solution
    """In mm, MPa and °C. The caller's own is never changed."""
    path: Path
    inputs: dict[Path, str]
    """The checksums of the files as they were read; none where the solution no longer is what they held"""
    checksum: str | None
    """Of the solution itself, where it is not what any file held"""


def _files(names: list[str], folder: Path) -> list[Path]:
    try:
        return [path.resolve() for path in reading.expand(names, folder)]
    except InputError:  # they need not be there any more
        return [(folder / os.path.expanduser(name)).resolve() for name in names]


def _check_source(job: Job, origin: Origin, catalogue: Catalogue) -> None:
    source, reader = job.source, origin.reader
    for key, names, read in (("path", source.path, origin.paths), ("mesh", source.mesh or [], origin.meshes)):
        if (named := _files(names, job.folder)) != read:
            was, wanted = (", ".join(map(str, paths)) or "none" for paths in (read, named))
            raise InputError(f"source.{key} is {wanted}, but `solution` was read with {was}. {_CURE}")
    # With its file gone, nothing says which reader the content would choose.
    format = source.format or (None if origin.paths[0].is_file() else reader.name)
    own = reading.open_reader(origin.paths[0], format, source.model_extra or {}, catalogue.load_all("readers"))
    if type(own) is not type(reader):
        raise InputError(
            f"`solution` was read by the installed '{reader.name}', not by the job's '{own.name}'. {_CURE}"
        )
    for key, value in own.options:
        if value != (was_read := getattr(reader.options, key)):
            raise InputError(f"source.{key} is {value!r}, but `solution` was read with {was_read!r}. {_CURE}")


def _check_nothing_to_read(job: Job) -> None:
    """What only a reader can do would be left undone."""
    source = job.source
    if keys := [*(key for key in ("mesh", "format") if getattr(source, key)), *(source.model_extra or {})]:
        raise InputError(
            f"source.{keys[0]} can't act on a `solution` that was made in memory. Remove it, or use fepost.read."
        )


def _still_to_apply(job: Job, solution: Solution, origin: Origin | None, key: str) -> str | None:
    """The job's `units` or `temperature_unit` describe its file, and no value may be converted twice."""
    wanted: str | None = getattr(job.source, key)
    if origin is None:
        if wanted and (own := getattr(solution, key)) and own != wanted:
            raise InputError(f"source.{key} is {wanted}, but `solution` says that it is in {own}. Make them agree.")
        return wanted
    if origin.applied[key] is None:
        return wanted
    if (meant := wanted or origin.stated[key]) != origin.applied[key]:
        raise InputError(
            f"source.{key} is {meant or 'not given'}, but `solution` was read with {origin.applied[key]}. {_CURE}"
        )
    return None


def _stale(origin: Origin) -> list[Note]:
    changed = [path for path, digest in origin.checksums.items() if path.is_file() and checksum(path) != digest]
    message = "has changed since `solution` was read. Lives and checksums are of what it held then: read it again."
    return [Note(f"{path} {message}", code="stale_solution", doubt=True) for path in changed[:1]]


def take_solution(job: Job, solution: Solution, catalogue: Catalogue) -> Given:
    if not isinstance(solution, Solution):
        raise InputError(f"`solution` must be what fepost.read returns, not {type(solution).__name__}.")
    origin, path = solution._origin, job.folder / "".join(job.source.path[:1])
    if origin is not None:
        _check_source(job, origin, catalogue)
        path = origin.paths[0]
    else:
        _check_nothing_to_read(job)
    solution = in_memory(solution)
    check_shapes(solution, Path("`solution`"))
    content = content_checksum(solution)
    solution = replace(
        with_complex_marked(solution),
        mesh=deepcopy(solution.mesh),  # the result keeps it
        units=solution.units and system_name(solution.units),
        temperature_unit=solution.temperature_unit and temperature_name(solution.temperature_unit),
    )
    units, heat = (_still_to_apply(job, solution, origin, key) for key in ("units", "temperature_unit"))
    notes = _stale(origin) if origin else []
    if as_read := origin is not None and content == origin.content:
        inputs = dict(origin.checksums)
    else:
        inputs = {}
        message = (
            f"`solution` was {'changed' if origin else 'made'} in memory, so these lives are not those of {path.name}, "
            f"and `fepost explain` can't follow them. Its values are taken to be in {units or solution.units}. "
            "To keep a record, scale the load in the job's [states], or write the solution to a file."
        )
        notes.append(Note(message, code="solution_in_memory"))
    solution = replace(solution, notes=[*solution.notes, *notes])
    mesh_units = origin.mesh_units if origin and origin.applied["units"] is None else None
    solution = reading.in_own_units(solution, mesh_units, path, units, heat)
    return Given(solution, path, inputs, None if as_read else content)

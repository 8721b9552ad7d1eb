"""Finding the reader for a file, or saying what the file is."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fepost import registry
from fepost.errors import FepostWarning, InputError, suggest
from fepost.formats.solution_file import is_hdf5
from fepost.interfaces.reader import Reader

HEAD_BYTES = 65536


_WRITE_HDF5 = "write its arrays as fepost's HDF5 solution, which takes ten lines of h5py (docs/formats.md)"


# How files that no reader takes begin: what they are, and what to do instead.
_FOREIGN = {
    b"\x93NUMPY": f"is a NumPy array, which does not say what its numbers mean. Instead, {_WRITE_HDF5}",
    b"PK\x03\x04": (
        "is a zip archive, as NumPy .npz files, spreadsheets and Workbench .wbpz projects are. Unpack the result "
        f"file, save a spreadsheet as CSV, or {_WRITE_HDF5}"
    ),
    b"\x1f\x8b": "is compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "is an Office document, such as an Excel workbook. Save the table as CSV",
    b"CDF": "is a netCDF file, as Exodus results are. Open it in ParaView and save every time step as VTU",
    b"$MeshFormat": "is a Gmsh mesh. Export it as VTK, or name the solver's own input deck",
}


def _what_it_is(head: bytes, formats: str) -> str:
    if is_hdf5(head):
        return (
            "is an HDF5 file that is cut short, or is not a fepost, VMAP or MED solution. If it is a run's result.h5, "
            "open its folder with `fepost view`. If it holds the heavy data "
            f"of an XDMF file, name the .xdmf file. Otherwise export it again, or {_WRITE_HDF5}"
        )
    return next(
        (description for start, description in _FOREIGN.items() if head.startswith(start)),
        "is in no format that fepost recognises, or is cut short. Export the results in one of these, "
        f"or name its reader with `format`: {formats}",
    )


def find_reader(path: Path, readers: Mapping[str, type[Reader]] | None = None) -> type[Reader]:
    """The reader that recognises a file by its content."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as failure:
        raise InputError(f"{path} can't be opened: {failure.strerror}. Check its permissions.") from failure
    if not head:
        raise InputError(f"{path} is empty. Export it again.")
    readers = readers or registry.load_all("readers")
    for reader in sorted(readers.values(), key=lambda reader: reader.fallback):
        try:
            if reader.recognises(path, head):
                return reader
        except InputError:
            raise
        except Exception as failure:
            message = f"The reader '{reader.name}' failed while looking at {path}, and was passed over: {failure!r}"
            warnings.warn(message, FepostWarning, stacklevel=2)
    raise InputError(f"{path} {_what_it_is(head, ', '.join(readers))}.")


def open_reader(
    path: Path, format: str | None, options: Mapping[str, Any], readers: Mapping[str, type[Reader]] | None = None
) -> Reader:
    if format is None:
        reader = find_reader(path, readers)
    else:
        reader = (readers or {}).get(format.lower()) or registry.load("readers", format)
    known = [
        "path",
        "mesh",
        "units",
        "temperature_unit",
        "format",
        "plasticity",
        "ignore_strain",
        *reader.Options.model_fields,
    ]
    for key in options:
        if key.lower() not in known:
            raise InputError(f"Unknown key '{key}' for {path.name} (read as {reader.name}). {suggest(key, known)}")
    return reader(**options)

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
_THROUGH_PARAVIEW = "Open it in ParaView and save every time step as VTU"
_LEAST_HDF5 = 48  # bytes in the shortest superblock


# How files that no reader takes begin: what they are, and what to do instead.
_FOREIGN = {
    b"\x93NUMPY": f"is a NumPy array, which does not say what its numbers mean. Instead, {_WRITE_HDF5}",
    b"PK\x03\x04": (
        "is a zip archive, as NumPy .npz files and Workbench .wbpz projects are. Unpack the result "
        f"file, or {_WRITE_HDF5}"
    ),
    b"\x1f\x8b": "is compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "is an Office document, such as an old Excel workbook. Save the table as .xlsx or CSV",
    b"CDF": f"is a netCDF file, as Exodus results are. {_THROUGH_PARAVIEW}",
    b"$MeshFormat": "is a Gmsh mesh. Export it as VTK, or name the solver's own input deck",
    b"7z\xbc\xaf": "is a 7-Zip archive. Unpack it first",
    b"Rar!": "is a RAR archive. Unpack it first",
    b"BZh": "is compressed with bzip2. Unpack it first",
    b"\xfd7zXZ": "is compressed with xz. Unpack it first",
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard. Unpack it first",
    b"%PDF": "is a PDF document. Name the solver's result file",
    b"\x89PNG": "is a picture. Name the solver's result file",
    b"MATLAB ": f"is a MATLAB file, which does not say what its numbers mean. Instead, {_WRITE_HDF5}",
    b"version https://git-lfs": "is a Git LFS pointer, and not the file itself. Fetch that with `git lfs pull`",
    b"ISO-10303-21": "is a STEP file, which holds geometry only. Name the solver's result file",
    b"FORMAT\ntype:": f"is an EnSight case. {_THROUGH_PARAVIEW}",
    b"\x04\0\0\0\x03\0\0\0\x04\0\0\0": "is a Nastran OP2 file. Export its nodal stresses as a CSV table or as VTU",
}
# What an HDF5 file is, by an item at its root.
_FOREIGN_HDF5 = {
    "fepost_result": "is the result of a run. Open its folder with `fepost view`, or name the solver's file",
    "connect1": f"is an Exodus file. {_THROUGH_PARAVIEW}",
    "VTKHDF": f"is a VTKHDF file. {_THROUGH_PARAVIEW}",
    "NASTRAN": "holds Nastran results. Export its nodal stresses as a CSV table or as VTU",
}


def _what_hdf5_is(path: Path) -> str:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            names = {*file, *file.attrs}
    except (OSError, RuntimeError, KeyError) as failure:
        if "truncated" in str(failure) or path.stat().st_size < _LEAST_HDF5:
            return "is an HDF5 file that is cut short. Copy or export it again"
        return f"is an HDF5 file that can't be opened ({failure}). If a program is still writing it, wait for that"
    return next(
        (description for name, description in _FOREIGN_HDF5.items() if name in names),
        "is an HDF5 file, but not a fepost, VMAP or MED solution. If it holds the heavy data of an XDMF file, name "
        f"the .xdmf file. Otherwise {_WRITE_HDF5}",
    )


def _what_it_is(path: Path, head: bytes, formats: str) -> str:
    if is_hdf5(head) and not head.startswith(b"MATLAB "):
        return _what_hdf5_is(path)
    return next(
        (description for start, description in _FOREIGN.items() if head.startswith(start)),
        f"is in no format that fepost recognises. Export the results in one of these, or name its reader with "
        f"`format`: {formats}",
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
    raise InputError(f"{path} {_what_it_is(path, head, ', '.join(readers))}.")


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

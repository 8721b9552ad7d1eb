"""What the readers of HDF5-based formats share: telling the formats apart, and checking an item before it is read."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import is_hdf5


def top_level_names(path: Path, head: bytes) -> set[str]:
    """The items and attributes at the root of an HDF5 file; none for any other file."""
    if not is_hdf5(head):
        return set()
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return {*file, *file.attrs}
    except (OSError, RuntimeError, KeyError):
        return set()


def text(value: Any) -> str:
    """An attribute or name as text, however it was stored."""
    value = np.asarray(value).ravel()[0] if isinstance(value, np.ndarray) else value
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def written(dataset: Any, path: Path) -> Any:
    """The dataset, if the file holds all of it. HDF5 would give zeros for the rest, whatever size is claimed."""
    name = dataset.name.lstrip("/")
    if not hasattr(dataset, "shape") or dataset.shape is None:
        raise InputError(f"{path}: {name} must be a dataset of values. Write the file again.")
    if dataset.is_virtual or dataset.external:
        raise InputError(f"{path}: {name} keeps its values in other files. Write it as an ordinary dataset.")
    if dataset.chunks:
        chunks = math.prod(-(-length // chunk) for length, chunk in zip(dataset.shape, dataset.chunks, strict=True))
        whole = dataset.id.get_num_chunks() >= chunks
    else:
        size = math.prod(dataset.shape) * dataset.dtype.itemsize
        # One value written claims the whole length, as a hole in the file. No file system compresses as well as this.
        on_disk = 512 * getattr(os.stat(dataset.file.filename), "st_blocks", 0)
        hollow = size > 1 << 28 and 0 < 1000 * on_disk < size
        whole = not size or (dataset.id.get_storage_size() > 0 and not hollow)
    if not whole:
        raise InputError(
            f"{path}: {name} claims the shape {dataset.shape}, but the file does not hold that many values. "
            "Write every value, with NaN where there is no result."
        )
    return dataset


def array(dataset: Any, path: Path) -> Array:
    return np.asarray(written(dataset, path)[()])

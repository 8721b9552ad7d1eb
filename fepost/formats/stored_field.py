"""A field that stays in its HDF5 file, and is read a piece at a time."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.formats.field_indexing import IndexedField
from fepost.solution import Array


def file_stamp(path: Path) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class _Dataset:
    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    address: int | None
    """Where its bytes start, if they lie in one plain run."""
    stamp: tuple[int, int]

    def read(self, states: Array, start: int, stop: int) -> Array:
        values = np.empty((len(states), stop - start, *self.shape[2:]), self.dtype)
        try:
            if file_stamp(self.path) != self.stamp:
                raise InputError(f"{self.path} changed while it was being read. Run again once it is complete.")
            if self.address is None:
                self._read_with_h5py(states, start, values)
            else:
                self._read_bytes(self.address, states, start, values)
        except OSError as failure:
            raise InputError(
                f"{self.path}: {self.name} can't be read ({failure}). The file is damaged or gone: write it again."
            ) from failure
        return values

    def _read_bytes(self, address: int, states: Array, start: int, values: Array) -> None:
        """Plain reads take no lock, unlike h5py's, and leave nothing resident, unlike a memory map."""
        node_bytes = math.prod(self.shape[2:]) * self.dtype.itemsize
        with self.path.open("rb") as file:
            for state, row in zip(states.tolist(), values, strict=True):
                file.seek(address + (state * self.shape[1] + start) * node_bytes)
                if file.readinto(row.reshape(-1).view(np.uint8).data) != row.nbytes:
                    raise OSError("it ends too soon")

    def _read_with_h5py(self, states: Array, start: int, values: Array) -> None:
        import h5py

        # A run of neighbouring states is one read, so that a chunk that spans them is unpacked once.
        runs = np.split(np.arange(len(states)), np.flatnonzero(np.diff(states) != 1) + 1)
        with h5py.File(self.path, "r") as file:
            dataset = file[self.name]
            for run in runs:
                values[run] = dataset[states[run[0]] : states[run[-1]] + 1, start : start + values.shape[1]]


class StoredField(IndexedField):
    """Stands in for an array of shape (states, nodes, ...). It holds no open file, so threads and processes share it.

    Make one with `StoredField.of(dataset)`. It reads `datasets` as `dtype`, times `scale` and plus `shift`.
    Each of the first two axes takes an integer, a slice or an array of indices. Two arrays select every pair, as
    `numpy.ix_` does. Multiplying by a number and adding one are put off until values are read.
    """

    @classmethod
    def of(cls, dataset: Any) -> "StoredField":
        """The field held by an open h5py dataset."""
        import h5py

        path = Path(dataset.file.filename).resolve()
        plain = dataset.id.get_type().equal(h5py.h5t.py_create(dataset.dtype))
        address = dataset.id.get_offset() if plain else None
        stored = _Dataset(path, dataset.name, dataset.shape, dataset.dtype, address, file_stamp(path))
        single = dataset.dtype.kind == "f" and dataset.dtype.itemsize <= 4
        return cls((stored,), np.dtype(np.float32 if single else np.float64))


def concatenate(fields: Sequence[Any]) -> Any:
    """The states of each field in turn, still on disk if they all are."""
    if all(isinstance(field, StoredField) and (field.scale, field.shift) == (1, 0) for field in fields):
        datasets = tuple(dataset for field in fields for dataset in field.datasets)
        return StoredField(datasets, np.result_type(*(field.dtype for field in fields)))
    return np.concatenate([np.asarray(field) for field in fields])

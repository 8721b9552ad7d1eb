"""A field that stays in its HDF5 file, and is read a piece at a time."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array

# Scattered nodes are read in windows of this many, which bounds the memory that they cost.
WINDOW = 1 << 16


def _stamp(path: Path) -> tuple[int, int]:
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
            if _stamp(self.path) != self.stamp:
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


@dataclass(frozen=True, eq=False)
class StoredField:
    """Stands in for an array of shape (states, nodes, ...). It holds no open file, so threads and processes share it.

    Make one with `StoredField.of(dataset)`. It reads `datasets` as `dtype`, times `scale` and plus `shift`.
    Each of the first two axes takes an integer, a slice or an array of indices. Two arrays select every pair, as
    `numpy.ix_` does. Multiplying by a number and adding one are put off until values are read.
    """

    datasets: tuple[_Dataset, ...]
    """Their states follow one another."""
    dtype: np.dtype[Any]
    scale: float = 1.0
    shift: float = 0.0

    __array_priority__ = 1

    @classmethod
    def of(cls, dataset: Any) -> "StoredField":
        """The field held by an open h5py dataset."""
        import h5py

        path = Path(dataset.file.filename).resolve()
        plain = dataset.id.get_type().equal(h5py.h5t.py_create(dataset.dtype))
        address = dataset.id.get_offset() if plain else None
        stored = _Dataset(path, dataset.name, dataset.shape, dataset.dtype, address, _stamp(path))
        single = dataset.dtype.kind == "f" and dataset.dtype.itemsize <= 4
        return cls((stored,), np.dtype(np.float32 if single else np.float64))

    @property
    def shape(self) -> tuple[int, ...]:
        return (sum(dataset.shape[0] for dataset in self.datasets), *self.datasets[0].shape[1:])

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __mul__(self, factor: float) -> "StoredField":
        dtype = np.result_type(self.dtype, factor)
        return replace(self, dtype=dtype, scale=self.scale * float(factor), shift=self.shift * float(factor))

    def __add__(self, term: float) -> "StoredField":
        return replace(self, dtype=np.result_type(self.dtype, term), shift=self.shift + float(term))

    __rmul__ = __mul__
    __radd__ = __add__

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self[:], dtype=dtype)

    def __getitem__(self, key: Any) -> Array:
        key = key if isinstance(key, tuple) else (key,)
        state_key, node_key, *rest = key if len(key) > 1 else (*key, slice(None))
        states = _indices(state_key, self.shape[0])
        if isinstance(node_key, slice) and node_key.step in (None, 1):
            span = range(self.shape[1])[node_key]
            values = self._read_span(states.ravel(), span.start, span.start + len(span))
            shape = (*states.shape, len(span))
        else:
            nodes = _indices(node_key, self.shape[1])
            values = self._read_scattered(states.ravel(), nodes.ravel())
            shape = (*states.shape, *nodes.shape)
        if self.scale != 1:
            values *= self.scale
        if self.shift != 0:
            values += self.shift
        return values.reshape(shape + self.shape[2:])[(slice(None),) * len(shape) + tuple(rest)]

    def _read_span(self, states: Array, start: int, stop: int) -> Array:
        if len(self.datasets) == 1 and len(states) and stop > start:
            return self.datasets[0].read(states, start, stop).astype(self.dtype, copy=False)
        values = np.empty((len(states), stop - start, *self.shape[2:]), self.dtype)
        first = 0
        for dataset in self.datasets:
            held = (first <= states) & (states < first + dataset.shape[0])
            if held.any() and stop > start:
                values[held] = dataset.read(states[held] - first, start, stop)
            first += dataset.shape[0]
        return values

    def _read_scattered(self, states: Array, nodes: Array) -> Array:
        values = np.empty((len(states), len(nodes), *self.shape[2:]), self.dtype)
        windows = nodes // max(1, min(WINDOW, 16 * WINDOW // max(1, len(states))))
        order = np.argsort(windows, kind="stable")
        for columns in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1) if len(nodes) else ():
            start, stop = int(nodes[columns].min()), int(nodes[columns].max()) + 1
            values[:, columns] = self._read_span(states, start, stop)[:, nodes[columns] - start]
        return values


def _indices(key: Any, length: int) -> Array:
    if isinstance(key, slice):
        return np.arange(*key.indices(length))
    indices = np.asarray(key)
    if indices.dtype == bool and indices.shape == (length,):
        return np.flatnonzero(indices)
    if indices.size and (indices.dtype.kind not in "iu" or indices.min() < -length or indices.max() >= length):
        raise IndexError(f"{key!r} is not an index into an axis of length {length}")
    return np.where(indices < 0, indices.astype(np.int64) + length, indices.astype(np.int64))


def concatenate(fields: Sequence[Any]) -> Any:
    """The states of each field in turn, still on disk if they all are."""
    if all(isinstance(field, StoredField) and (field.scale, field.shift) == (1, 0) for field in fields):
        datasets = tuple(dataset for field in fields for dataset in field.datasets)
        return StoredField(datasets, np.result_type(*(field.dtype for field in fields)))
    return np.concatenate([np.asarray(field) for field in fields])

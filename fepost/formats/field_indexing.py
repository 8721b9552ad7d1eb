"""Indexing and scaling a field whose values are fetched only when they are asked for."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fepost.solution import Array

# Scattered nodes are read in windows of this many over all states, which bounds the memory that they cost.
WINDOW = 1 << 16


@dataclass(frozen=True, eq=False)
class IndexedField:
    """Stands in for an array of shape (states, nodes, ...)."""

    datasets: tuple[Any, ...]
    """Each has a `shape` and can `read` a span of nodes. Their states follow one another."""
    dtype: np.dtype[Any]
    scale: float = 1.0
    shift: float = 0.0

    __array_priority__ = 1

    @property
    def shape(self) -> tuple[int, ...]:
        return (sum(dataset.shape[0] for dataset in self.datasets), *self.datasets[0].shape[1:])

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __mul__(self, factor: float) -> Self:
        dtype = np.result_type(self.dtype, factor)
        return replace(self, dtype=dtype, scale=self.scale * float(factor), shift=self.shift * float(factor))

    def __add__(self, term: float) -> Self:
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
        windows = nodes // max(1, WINDOW // max(1, len(states)))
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

"""Decoding a file's states as they are asked for, and keeping those that a run will ask for again."""

import math
import tempfile
import threading
import uuid
import weakref
from collections import deque
from collections.abc import Callable, Mapping
from typing import IO, Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, Solution

# Bytes of kept states that stay in memory. The rest wait in a temporary file, which has no name and can't outlive us.
HELD_IN_MEMORY = 1 << 27


class DecodedStates:
    """One pass through the states, as `convert` makes, holds one at a time. A run, which comes back, keeps its own."""

    def __init__(self, decode: Callable[[int], Solution], shapes: Mapping[str, tuple[int, ...]], key: str = "") -> None:
        self.decode, self.shapes, self.key = decode, dict(shapes), key or uuid.uuid4().hex
        self.notes: dict[str, Note] = {}
        """By message: what decoding has found so far."""
        self.plastic = False
        self.times: dict[int, float | None] = {}
        self._lock = threading.Lock()
        self._seen: set[int] = set()
        self._latest: dict[int, dict[str, Array]] = {}
        self._held: dict[int, dict[str, Array]] = {}
        self._addresses: dict[int, dict[str, int]] = {}
        self._spill: IO[bytes] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.decode, self.shapes, self.key)

    def copy_into(self, out: Array, name: str, state: int, start: int, keep: bool) -> None:
        """Fill `out` with a field's values from node `start` on."""
        with self._lock:
            if state in self._addresses and self._spill:
                self._spill.seek(self._addresses[state][name] + start * math.prod(out.shape[1:]) * out.itemsize)
                self._spill.readinto(out.reshape(-1).view(np.uint8).data)  # type: ignore[attr-defined]
                return
            fields = self._held.get(state) or self._latest.get(state)
            if fields is None:
                keep = keep or state in self._seen
                self._latest = {}
                fields = self._decoded(state)
                self._latest = {state: fields}
            if _RECEIVED.get(self.key) is self:
                _LATELY_USED.append(self)
            out[:] = fields[name][start : start + len(out)]
            if keep and state not in self._held:
                self._keep(state, fields)

    def release(self) -> None:
        """Let go of the latest state, which has been passed on."""
        with self._lock:
            self._seen -= self._latest.keys()
            self._latest = {}

    def _decoded(self, state: int) -> dict[str, Array]:
        solution, fields = self.decode(state), {}
        for name, shape in self.shapes.items():
            values = getattr(solution, name)
            if values is not None and values.shape != (1, *shape):
                raise InputError(f"The {name} of state {state + 1} has shape {values.shape}, not {(1, *shape)}.")
            absent = 0.0 if name == "stress_imaginary" else np.nan
            fields[name] = np.full(shape, absent) if values is None else np.ascontiguousarray(values[0], np.float64)
        for note in solution.notes:
            if (note.nodes or 0) >= (self.notes.get(note.message, note).nodes or 0):
                self.notes[note.message] = note
        self.plastic |= bool(solution.plastic)
        self.times[state] = solution.states[0].time if solution.states else None
        self._seen.add(state)
        return fields

    def _keep(self, state: int, fields: dict[str, Array]) -> None:
        if (len(self._held) + 1) * sum(values.nbytes for values in fields.values()) <= HELD_IN_MEMORY:
            self._held[state] = fields
            return
        try:
            if self._spill is None:
                self._spill = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._spill.close)
            addresses = {}
            for name, values in fields.items():
                addresses[name] = self._spill.seek(0, 2)
                self._spill.write(values.data)
            self._spill.flush()
        except OSError as failure:
            raise InputError(
                f"The states that the job uses don't fit in {tempfile.gettempdir()} ({failure.strerror}). Set TMPDIR "
                "to a folder with more room, or run on a file from `fepost convert`."
            ) from failure
        self._addresses[state] = addresses


# A Dask worker is sent the field anew with each chunk, and must find the states that it has decoded already.
_RECEIVED: weakref.WeakValueDictionary[str, DecodedStates] = weakref.WeakValueDictionary()
_LATELY_USED: deque[DecodedStates] = deque(maxlen=8)


def _received(decode: Callable[[int], Solution], shapes: Mapping[str, tuple[int, ...]], key: str) -> DecodedStates:
    return _RECEIVED.setdefault(key, DecodedStates(decode, shapes, key))

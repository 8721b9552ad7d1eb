"""From file names to one checked solution, through the reader that recognises them."""

from fepost.formats.lazy_field import with_states_read
from fepost.reading.opening import in_own_units, read, read_as_stated, read_with, watching
from fepost.reading.paths import expand
from fepost.reading.recognising import HEAD_BYTES, find_reader, open_reader

__all__ = [
    "HEAD_BYTES",
    "expand",
    "find_reader",
    "in_own_units",
    "open_reader",
    "read",
    "read_as_stated",
    "read_with",
    "watching",
    "with_states_read",
]

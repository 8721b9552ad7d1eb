"""How long work tells of its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    """Silent. The command line has a subclass that draws bars."""

    @contextmanager
    def step(self, description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
        """Yields a function to call with each amount of work done."""
        yield lambda done: None

    def say(self, message: str) -> None:
        pass


SILENT = Progress()

"""A Matplotlib figure laid out by hand, in pixels from its top left corner, so that images keep their own pixels."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fepost.common.plotting import drawing, png
from fepost.solution import Array
from fepost.viewing.annotations import INK

_DPI = 110


def shortened(text: str, most: int) -> str:
    """On one line. A Chinese character is as wide as two others."""
    text, width = " ".join(text.encode(errors="replace").decode().split()), 0
    for count, character in enumerate(text):
        width += 2 if ord(character) >= 0x2E80 else 1
        if width > most:
            return text[:count] + "…"
    return text


@dataclass(frozen=True)
class Sheet:
    figure: Figure
    width: int
    height: int

    def axes(self, left: int, top: int, size: tuple[int, int]) -> Axes:
        bottom = self.height - top - size[1]
        place = (left / self.width, bottom / self.height, size[0] / self.width, size[1] / self.height)
        return self.figure.add_axes(place)

    def write(self, left: int, top: int, text: str, size: float = 12, colour: str = INK, bold: bool = False) -> None:
        x, y, weight = left / self.width, 1 - top / self.height, "bold" if bold else "normal"
        self.figure.text(x, y, text, size=size, color=colour, weight=weight, va="top", linespacing=1.45)

    def png(self) -> bytes:
        return png(self.figure, _DPI)

    def pixels(self) -> Array:
        self.figure.set_dpi(_DPI)
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        return np.asarray(canvas.buffer_rgba())[:, :, :3]


@contextmanager
def new_sheet(width: int, height: int) -> Iterator[Sheet]:
    with drawing(width / _DPI, height / _DPI) as figure:
        figure.set_layout_engine(None)
        yield Sheet(figure, width, height)

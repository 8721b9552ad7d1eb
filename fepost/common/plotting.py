"""What all of fepost's charts share."""

import functools
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "SimHei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
)


@functools.cache
def font_families() -> list[str]:
    """Matplotlib's own font, then an installed one for the Chinese characters that it lacks."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _CHINESE_FONTS if name in installed][:1]]


def _not_about_weight(record: logging.LogRecord) -> bool:
    """A Chinese font may have no bold face, which is no matter."""
    return "font weight" not in record.getMessage()


@contextmanager
def drawing(width: float, height: float) -> Iterator[Figure]:
    """A figure of this size in inches, in which all text is plain. Save it with `png` before the block ends."""
    settings: Any = {"font.family": font_families(), "text.parse_math": False, "text.usetex": False}
    settings["axes.titley"] = 1.0  # spares a search for room above each chart
    with matplotlib.rc_context(settings | {"grid.color": "0.9", "axes.axisbelow": True}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        log = logging.getLogger("matplotlib.font_manager")
        log.addFilter(_not_about_weight)
        try:
            yield Figure(figsize=(width, height), layout="constrained")
        finally:
            log.removeFilter(_not_about_weight)


def png(figure: Figure, dpi: int = 110) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=dpi, metadata={"Software": "fepost"}, pil_kwargs={"compress_level": 2})
    return picture.getvalue()


def plain_number(value: float) -> str:
    """A tick label that needs no mathematical typesetting."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:,g}"
    mantissa, exponent = f"{value:e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def log_scale(axes: Axes, which: str = "xy") -> None:
    """Call after drawing, in place of Matplotlib's own log scale, whose labels are not plain text."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = sorted(axis.get_view_interval())
        if high < 2.5 * low:
            axis.set_major_locator(MaxNLocator(6))
        elif high < 100 * low:
            axis.set_major_locator(LogLocator(subs=tuple(range(1, 10)) if high < 4 * low else (1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
        axis.set_minor_formatter(NullFormatter())

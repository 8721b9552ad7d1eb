"""A comparison as a picture and as a table."""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fepost.common.plotting import drawing, log_scale, png
from fepost.common.spreadsheets import write_csv
from fepost.results.folder import publishing
from fepost.validation.comparison import Comparison, Prediction

_MOST_COLUMNS = 5
_MARGIN = 6  # beyond the shortest and longest test


def _draw(axes: Axes, comparison: Comparison, prediction: Prediction) -> None:
    tested = comparison.tested
    ends = np.array([tested.min() / _MARGIN, tested.max() * _MARGIN])
    for factor, shade in ((3, "0.92"), (2, "0.82")):
        axes.fill_between(ends, ends / factor, ends * factor, color=shade, lw=0, label=f"factor of {factor}")
    axes.plot(ends, ends, color="0.35", lw=0.8)
    shown = prediction.life.clip(*ends)
    beyond = np.where(prediction.life > ends[1], 1, np.where(prediction.life < ends[0], -1, 0))
    for number, (kind, marker) in enumerate(zip(dict.fromkeys(comparison.kind.tolist()), cycle("osDP"), strict=False)):
        for side, stopped, symbol, label in (
            (0, False, marker, kind),
            (0, True, ">", f"{kind}, run-out"),
            (1, None, "^", None),
            (-1, None, "v", None),
        ):
            rows = (comparison.kind == kind) & (beyond == side) & ~np.isnan(shown)
            rows &= True if stopped is None else comparison.runout == stopped
            if rows.any():
                style = {"color": f"C{number}", "mfc": "none" if label else f"C{number}", "ms": 4.5, "clip_on": False}
                axes.plot(tested[rows], shown[rows], symbol, label=label, **style)  # type: ignore[arg-type]
    if beyond.any():
        axes.plot([], [], "k^", ms=4.5, label="off the scale")
    axes.set(xlim=ends, ylim=ends, box_aspect=1)
    log_scale(axes)
    axes.minorticks_off()  # they take most of the time to draw


def picture(comparison: Comparison) -> bytes:
    """One panel for each method, the best first."""
    ranked = comparison.ranked()
    rows = math.ceil(len(ranked) / _MOST_COLUMNS)
    columns = math.ceil(len(ranked) / rows)
    with drawing(max(2.9 * columns, 4) + 2, 2.9 * rows + 0.9) as figure:
        legend: dict[str, Artist] = {}
        for number, (prediction, score) in enumerate(ranked, 1):
            axes = figure.add_subplot(rows, columns, number)
            _draw(axes, comparison, prediction)
            counts = f"within 2: {score.within_2}, within 3: {score.within_3}, of {score.tests}"
            axes.set_title(f"{prediction.method}\n{counts}", fontsize="small")
            axes.tick_params(labelsize="x-small")
            legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        figure.legend([*legend.values()], [*legend], loc="outside right center", fontsize="small", frameon=False)
        figure.suptitle(f"{comparison.title:.70}")
        figure.supxlabel(f"tested {comparison.counted}", fontsize="medium")
        figure.supylabel(f"predicted {comparison.counted}", fontsize="medium")
        return png(figure, dpi=100)


def _write_table(comparison: Comparison, path: Path) -> None:
    lives = [["" if np.isnan(life) else f"{life:.6g}" for life in each.life] for each in comparison.predictions]
    columns = [comparison.row + 1, comparison.kind, comparison.tested, comparison.runout.astype(int)]
    header = ["test", "kind", "tested", "runout", *(each.method for each in comparison.predictions)]
    write_csv(path, header, zip(*columns, *lives, strict=True))


def write_comparisons(comparisons: Sequence[Comparison], folder: Path, inputs: Iterable[Path]) -> None:
    with publishing(folder, inputs) as draft:
        for comparison in comparisons:
            _write_table(comparison, draft / f"validation-{comparison.key}.csv")
            (draft / f"validation-{comparison.key}.png").write_bytes(picture(comparison))

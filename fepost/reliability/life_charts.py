"""Charts of the sampled lives at the hot spot with the shortest life at the survival rate."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from fepost.common.plotting import drawing, log_scale, png
from fepost.common.sections import Figure
from fepost.reliability import records
from fepost.reliability.phrasing import Wording
from fepost.reliability.records import Record
from fepost.solution import Array

_TICKS = (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999)
_MOST_DRIVERS = 10


def _numbers(record: Record) -> Record:
    """A summary has null where there is no fit."""
    return record | {key: np.nan for key in ("ln_life_mean", "ln_life_sd") if record[key] is None}


def _points(axes: Axes, life: Array, per_pass: float, **style: object) -> None:
    scores = ndtri((np.arange(len(life)) + 0.5) / len(life))
    ordered = np.sort(np.where(np.isnan(life), 0.0, life))
    shown = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], 400)).clip(max=len(life) - 1))
    shown = shown[np.isfinite(ordered[shown]) & (ordered[shown] > 0)]
    axes.plot(ordered[shown] * per_pass, scores[shown], **style)  # type: ignore[arg-type]


def _distribution(axes: Axes, spot: Record, life: Array, part: Array, passes: Array, words: Wording) -> None:
    _points(axes, part, words.per_pass, color="0.55", linewidth=1, label="any hot spot")
    _points(axes, life, words.per_pass, marker=".", markersize=3, linestyle="", label="samples")
    if spot["ln_life_sd"] > 0:
        scores = (np.log(passes) - spot["ln_life_mean"]) / spot["ln_life_sd"]
        axes.plot(passes * words.per_pass, scores, color="C1", linewidth=1.2, label="log-normal fit")
    axes.axhline(-ndtri(words.sampling["survival"]), color="C3", linestyle=":", label=f"{words.rate} survival")
    limits = axes.get_ylim()
    axes.set_yticks(ndtri(_TICKS), [f"{100 * tick:g}" for tick in _TICKS])
    axes.set(ylim=limits, ylabel="failed, %", title="Life distribution")


def _reliability(axes: Axes, spot: Record, life: Array, passes: Array, words: Wording) -> None:
    curves = records.curves(spot, life, passes)
    for key, color, style in (("by_samples", "C0", "-"), ("by_life", "C1", "--"), ("by_damage", "C2", "-.")):
        if not np.isnan(curves[key]).all():
            axes.plot(passes * words.per_pass, curves[key], color=color, linestyle=style, label=key.replace("_", " "))
    axes.set(ylabel="reliability", title="Reliability", ylim=(-0.02, 1.02))


def _drivers(model: str, spot: Record) -> Figure:
    drivers = spot["drivers"][:_MOST_DRIVERS][::-1]
    with drawing(9, 1.2 + 0.3 * len(drivers)) as figure:
        axes = figure.subplots()
        colors = ["C0" if driver["effect"] > 0 else "C3" for driver in drivers]
        bars = axes.barh(range(len(drivers)), [100 * driver["share"] for driver in drivers], color=colors)
        axes.bar_label(bars, fmt="%.0f", padding=3)
        axes.set_yticks(range(len(drivers)), [driver["input"][:50] for driver in drivers])
        axes.set(xlabel="share of the scatter in life, %", xlim=(0, 105))
        caption = f"What drives the scatter at node {spot['node_id']}. Blue lengthens life, and red shortens it."
        return Figure(f"drivers_{model}", caption, png(figure))


def draw_figures(model: str, record: Record, lives: Array, words: Wording) -> list[Figure]:
    shortest = np.array([spot["survival_life"]["value"] for spot in record["hot_spots"]], dtype=float)
    row = int(shortest.argmin())
    spot, life = _numbers(record["hot_spots"][row]), lives[row]
    if not len(passes := records.curve_lives(spot, life, words.sampling["survival"], 200)):
        return []
    with drawing(9, 4) as figure:
        left, right = figure.subplots(1, 2)
        _distribution(left, spot, life, lives.min(axis=0), passes, words)
        _reliability(right, spot, life, passes, words)
        for axes in (left, right):
            if words.design:
                axes.axvline(
                    words.sampling["design_life"] * words.per_pass, color="k", linewidth=0.8, label="design life"
                )
            axes.set_xlabel(f"life, {words.unit}")
            log_scale(axes, "x")
            axes.grid()
            axes.legend(fontsize="small")
        caption = f"Life by {model} at node {spot['node_id']}. On the left a log-normal is a straight line."
        return [Figure(f"reliability_{model}", caption, png(figure)), _drivers(model, spot)]

"""The report's section on creep: its share at the hot spots, and the interaction diagram."""

from typing import Any

import numpy as np

from fepost.common.display import display_of
from fepost.common.sections import Figure, Section, Table
from fepost.common.wording import number
from fepost.creep.envelope import usage
from fepost.material.glossary import CORNER
from fepost.report.findings import life_text
from fepost.results.result import Result
from fepost.results.verdict import life_unit

_LISTED = 5  # hot spots of each model
_LEAST = 1e-4  # damage; less is drawn on the axis


def _spots_table(result: Result) -> Table:
    (kind, unit), degrees = life_unit(result), display_of(result.summary).temperature
    heat, rows = result.fields.get("temperature"), []
    for spot in (spot for spot in result.hot_spots if spot.rank <= _LISTED):
        share = result.field("creep_share", spot.model)[spot.index]
        own = [life_text(result.fields["rupture_hours"][spot.index]), number(result.fields["creep_damage"][spot.index])]
        rows.append([spot.model, str(spot.node_id), life_text(getattr(spot, kind)), f"{share:.1%}", *own])
        rows[-1] += [] if heat is None else [number(degrees.of(heat[spot.index]))]
    columns = ["model", "node", f"life, {unit}", "creep's share", "by creep alone, h", "creep damage in the first pass"]
    return Table("Creep at the hot spots", columns + [degrees.name] * (heat is not None), rows)


def _corners(result: Result) -> list[tuple[float, float]]:
    found: list[tuple[float, float]] = []
    for material in result.summary["materials"]:
        f, c = ([each["value"] for each in material["constants"] if each["name"] == name] for name in CORNER)
        found += zip(f, c, strict=False)
    return sorted(set(found))


def _draw_envelope(axes: Any, corner: tuple[float, float]) -> None:
    creep_over_fatigue = np.union1d(np.geomspace(_LEAST / 10, 10 / _LEAST, 400), [corner[1] / corner[0]])
    fatigue = 1 / usage(1.0, creep_over_fatigue, corner)
    label = f"envelope, with its corner at ({corner[0]:g}, {corner[1]:g})"
    axes.plot(fatigue, fatigue * creep_over_fatigue, color="0.15", label=label)


def interaction_diagram(result: Result) -> Figure | None:
    from fepost.common.plotting import drawing, log_scale, png

    if (worst := result.worst) is None:
        return None
    (kind, unit), model = life_unit(result), worst.model
    total = result.field("block_damage", model).sum(axis=1) * worst.life
    creep = total * result.field("creep_share", model)
    fatigue, creep = (np.clip(each, _LEAST, 1.0) for each in (total - creep, creep))
    nodes = np.flatnonzero(total > _LEAST)
    # One dot stands for all that would be drawn on top of it.
    nodes = nodes[np.unique((np.log10([fatigue[nodes], creep[nodes]]) * 60).astype(int), axis=1, return_index=True)[1]]
    with drawing(7.5, 6.5) as figure:
        axes = figure.subplots()
        axes.plot(fatigue[nodes], creep[nodes], ".", color="#4575c8", markersize=3, alpha=0.6, label="nodes")
        for corner in _corners(result):
            _draw_envelope(axes, corner)
        for spot in reversed([spot for spot in result.hot_spots if spot.model == model][:_LISTED]):
            place = fatigue[spot.index], creep[spot.index]
            axes.plot(*place, "o", color="#d7191c", markersize=14, markeredgecolor="white")
            axes.text(*place, str(spot.rank), color="white", ha="center", va="center", fontsize=9, weight="bold")
        axes.set(xlim=(0.7 * _LEAST, 1.5), ylim=(0.7 * _LEAST, 1.5), xlabel=f"fatigue damage, by {model}")
        axes.set(ylabel="creep damage", title=f"Creep and fatigue after {number(getattr(worst, kind))} {unit}")
        log_scale(axes)
        axes.grid(True)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        caption = (
            "Each node's damage when the first reaches the envelope, at the mean rate over its own life. Hot spots are "
            f"numbered, and damage under {_LEAST:g} is drawn at that."
        )
        return Figure("interaction", caption, png(figure))


def creep_sections(result: Result, figures: list[Figure]) -> list[Section]:
    if "creep_damage" not in result.fields:
        return []
    creep = result.summary["job"]["creep"]
    paragraphs = [f"Every life includes creep, by '{creep['damage']}' with the {creep['stress']} stress."]
    for material in (each for each in result.summary["materials"] if "rupture_curve" in each):
        terms = "; ".join(f"{key} = {value}" for key, value in material["rupture_curve"].items() if key != "caution")
        paragraphs.append(f"The rupture curve of {material['name']}, in hours, MPa and kelvin: {terms}.")
    return [Section("Creep", paragraphs, [_spots_table(result)] * bool(result.hot_spots), figures)]

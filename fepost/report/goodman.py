"""The Goodman diagram: every node's vibratory amplitude against the steady stress that it rides on."""

from typing import NamedTuple

import numpy as np

from fepost.common.display import display_in
from fepost.common.plotting import plain_number
from fepost.common.sections import Figure
from fepost.material.constants import Constants
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.results.result import Result
from fepost.solution import Array
from fepost.viewing import annotations
from fepost.viewing.contours import LABELLED
from fepost.viewing.layers import layers_of
from fepost.viewing.sheet import new_sheet, shortened

_GRID = 400  # cells across the chart; one dot stands for all the nodes in a cell, and has the worst one's colour
_PLOT = (1280, 640)


class Limit(NamedTuple):
    """A straight line from an amplitude at no mean stress to a strength at no amplitude, in the unit shown."""

    label: str
    amplitude: float
    strength: float


def limits_of(study: Study, group: Group, temperature: Array | None) -> list[Limit]:
    """For 10⁷ cycles and for the vibration's run-out, at the hottest node. None without a stress-life curve."""
    material = group.material
    end = "ultimate_strength" if material.has("ultimate_strength") else "fatigue_strength_coefficient"
    needs = ["fatigue_strength_coefficient", "fatigue_strength_exponent", end]
    hottest = material.temperature
    if hottest is None and temperature is not None and np.isfinite(temperature[group.nodes]).any():
        hottest = float(np.nanmax(temperature[group.nodes]))
    if not material.has(*needs) or (hottest is None and material.varies_with_temperature(needs)):
        return []
    constants = Constants(material, hottest)
    coefficient, exponent, strength = (float(getattr(constants, name)) for name in needs)
    runouts = [block.vibration.runout.cycles for block in study.plan.all_blocks if block.vibration]
    display = display_in(study.job.output.units)
    coefficient, strength, degrees = display.stress.of(coefficient), display.stress.of(strength), display.temperature
    name = shortened(material.name, 24) + ("" if hottest is None else f" at {degrees.of(hottest):.0f} {degrees.name}")
    line = "Goodman line to σu" if end == "ultimate_strength" else "Morrow line to σf'"
    return [
        Limit(f"{name}, {plain_number(cycles)} cycles: {line}", coefficient * (2 * cycles) ** exponent, strength)
        for cycles in sorted({1e7, min(runouts)} - {np.inf})
    ]


def distinct_dots(mean: Array, amplitude: Array, badness: Array) -> Array:
    """The worst node of each cell of the chart, in the order to draw them: the worst of all last."""
    nodes = np.flatnonzero(np.isfinite(mean) & np.isfinite(amplitude))
    if not len(nodes):
        return nodes
    nodes = nodes[np.argsort(-badness[nodes], kind="stable")]
    x, y = (((v - v.min()) / (np.ptp(v) or 1) * (_GRID - 1)).astype(int) for v in (mean[nodes], amplitude[nodes]))
    return nodes[np.sort(np.unique(x * _GRID + y, return_index=True)[1])[::-1]]


def goodman_diagram(study: Study, result: Result) -> Figure:
    unit = display_in(study.job.output.units).stress
    mean, amplitude = (unit.of(result.fields[name]) for name in ("vibration_mean", "vibration_amplitude"))
    layer = layers_of(result, result.worst.model if result.worst else result.models[0])["life"]
    positions = layer.scale.positions(layer.values)
    dots = distinct_dots(mean, amplitude, -positions)
    limits = [limit for group in study.groups for limit in limits_of(study, group, result.fields.get("temperature"))]
    spots = [spot for spot in result.hot_spots if spot.model == layer.model][:LABELLED]
    with new_sheet(1600, 840) as sheet:
        sheet.write(30, 24, "Goodman diagram", 20, bold=True)
        subtitle = f"{shortened(result.title, 60)}: {np.isfinite(mean + amplitude).sum():,} nodes, coloured by"
        sheet.write(30, 66, f"{subtitle} life by {shortened(layer.model, 30)}", 13, annotations.FAINT)
        annotations.draw_legend(sheet.axes(30, 105, (160, 680)), layer, dots)
        axes = sheet.axes(290, 120, _PLOT)
        size = float(np.clip(1000 / np.sqrt(1 + len(dots)), 10, 50))
        colours = layer.scale.paint(positions[dots])
        axes.scatter(mean[dots], amplitude[dots], size, colours, edgecolors=(0.8 * colours).tolist(), linewidths=0.4)
        left = mean[dots].min(initial=0.0)
        for index, limit in enumerate(limits):
            line = [left, 0, limit.strength], [limit.amplitude, limit.amplitude, 0]
            axes.plot(*line, ("-", "--", ":", "-.")[index % 4], color=annotations.INK, label=limit.label)
        axes.set_xlabel(f"Steady stress along the vibration, as solved, {unit.name}", size=12)
        axes.set_ylabel(f"Vibratory amplitude, {unit.name}", size=12)
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        axes.grid(True)
        if limits:
            axes.legend(loc="upper right", fontsize=11)
        # The badges are placed in a frame whose units are the same both ways.
        frame = sheet.axes(290, 120, _PLOT)
        frame.set(xlim=(-2, 2), ylim=(-1, 1))
        frame.set_axis_off()
        into_frame = axes.transData + frame.transData.inverted()
        places = {spot.rank: into_frame.transform((mean[spot.index], amplitude[spot.index])) for spot in spots}
        annotations.draw_badges(frame, places, set(), 2 / _PLOT[1])
        caption = (
            "Each node's strongest vibration against its steady stress, before any correction for plasticity; the hot "
            "spots are numbered. "
        )
        caption += (
            "The lines start from Basquin's curve at the hottest node. They are a guide, and the lives do not use them."
            if limits
            else "The material has no Basquin curve to draw a limit from."
        )
        return Figure("goodman", caption, sheet.png())

"""The report's sections on measured histories: rainflow matrices, and damage against flights."""

from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from fepost.common.display import display_of
from fepost.common.plotting import drawing, png
from fepost.common.sections import Figure, Section, Table
from fepost.common.units import Unit
from fepost.common.wording import number

_ACROSS, _MOST_DRAWN, _MOST_LINES, _WORST_FLIGHTS = 4, 12, 5, 5


def _draw_matrix(axes: Axes, spot: dict[str, Any], unit: Unit) -> PatchCollection:
    cells, width = spot["bins"], unit.of(spot["width"])
    damage = np.array([cell["damage"] for cell in cells])
    squares = [Rectangle((unit.of(cell["mean"]), unit.of(cell["range"])), width, width) for cell in cells]
    drawn = PatchCollection(squares, cmap="YlOrRd", edgecolor="0.6", linewidth=0.3)
    drawn.set(array=100 * damage / max(damage.sum(), 1e-300), clim=(0, 100))
    axes.add_collection(drawn)
    axes.autoscale_view()
    kinds = " and ".join(sorted({cell["stress"] for cell in cells}))
    axes.set_title(f"{spot['rank']}: node {spot['node_id']}", size="medium")
    axes.set(xlabel=f"mean, {unit.name}", ylabel=f"{kinds} range, {unit.name}")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4))
    return drawn


def _matrices(model: str, spots: list[dict[str, Any]], unit: Unit) -> Figure:
    across, down = min(len(spots), _ACROSS), -(-len(spots) // _ACROSS)
    with drawing(3 * max(across, 2), 2.7 * down) as figure:
        panels = [figure.add_subplot(down, across, k + 1) for k in range(len(spots))]
        drawn = [_draw_matrix(axes, spot, unit) for axes, spot in zip(panels, spots, strict=True)]
        most = max(float(np.asarray(each.get_array()).max(initial=1.0)) for each in drawn)
        for each in drawn:
            each.set_clim(0, most)
        figure.colorbar(drawn[0], ax=panels, label="share of the damage, %", shrink=min(1.0, 1.5 / down))
        caption = f"The cycles of a pass by {model}, on each hot spot's critical plane. rainflow.csv has their counts."
        return Figure(f"rainflow_{model.replace('-', '_')}", caption, png(figure))


def _worst_spots(fleet: dict[str, Any]) -> list[dict[str, Any]]:
    return sorted(fleet["spots"], key=lambda spot: -sum(spot["damage"]))[:_MOST_LINES]


def _flights(fleet: dict[str, Any], name: str) -> Figure:
    flights = np.arange(len(fleet["files"]) + 1)
    with drawing(11, 3.6) as figure:
        each, total = figure.subplots(1, 2)
        for spot in _worst_spots(fleet):
            each.plot(flights[1:], spot["damage"], "o", markersize=4 if len(flights) < 200 else 1.5)
            total.plot(flights, np.cumsum([0, *spot["damage"]]), label=f"node {spot['node_id']}, {spot['model']}")
        for axes, label in ((each, "damage of the flight"), (total, "damage so far")):
            axes.set(xlabel="flight", ylabel=label, ylim=(0, None))
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid(True)
        total.legend(fontsize="small")
        caption = f"'{fleet['block']}', flown once in order, without the cycles that form between its flights."
        return Figure(name, caption, png(figure))


def _worst_flights(fleet: dict[str, Any]) -> Table:
    spot = _worst_spots(fleet)[0]
    damage = np.array(spot["damage"])
    rows = [
        [str(k + 1), PureWindowsPath(fleet["files"][k]).name, number(damage[k]), f"{damage[k] / damage.sum():.1%}"]
        for k in np.argsort(-damage, kind="stable")[:_WORST_FLIGHTS]
        if damage[k] > 0
    ]
    title = (
        f"The worst of the {len(damage):,} flights of '{fleet['block']}', at node {spot['node_id']} by {spot['model']}"
    )
    return Table(title, ["flight", "file", "damage", "share"], rows)


def measured_section(summary: dict[str, Any], drawn: bool) -> Section:
    fleets, figures = [fleet for fleet in summary.get("fleets", ()) if fleet["spots"]], []
    for k, fleet in enumerate(fleets if drawn else ()):
        figures.append(_flights(fleet, f"flights_{k + 1}" if k else "flights"))
    for model in summary["models"] if drawn else ():
        if spots := [spot for spot in summary["rainflow"] if spot["model"] == model and spot["bins"]]:
            figures.append(_matrices(model, spots[:_MOST_DRAWN], display_of(summary).stress))
    tables = [_worst_flights(fleet) for fleet in fleets]
    for key, where in (("gate_loss", ""), ("service_gate_loss", " in the service")):
        gated = [spot for spot in summary["rainflow"] if spot.get(key) is not None]
        rows = [[spot["model"], str(spot["node_id"]), f"{max(spot[key], 0):.1%}"] for spot in gated]
        tables.append(Table(f"What the gate loses{where}", ["model", "node", "damage lost"], rows))
    return Section("Measured cycles", [], [table for table in tables if table.rows], figures)

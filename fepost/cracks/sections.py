"""Crack growth in the report, from the summary alone."""

from collections.abc import Mapping
from typing import Any

from fepost.common.crack_codes import ENDINGS, End
from fepost.common.display import display_of
from fepost.common.sections import Figure, Section, Table
from fepost.common.wording import number
from fepost.results.beyond_initiation import crack_figures, duration_text, length_text

PLOTTED = 5
_LISTED = 20

_METHOD = (
    "A flaw {depth} deep is grown by the law '{law}' in the uncracked, elastic stress, until its stress intensity "
    "reaches the toughness. Where growth had to stop before that, the life is a lower bound, marked “at least”. "
    "There is no retardation and no dwell, and no such life has been compared with a component test."
)


def place_table(summary: Mapping[str, Any], places: list[Mapping[str, Any]], title: str) -> Table:
    display, shown = display_of(summary), places[:_LISTED]
    columns = {"node": [str(place["node_id"]) for place in shown]}
    columns[f"position, {display.length.name}"] = [display.position(place["position"]) for place in shown]
    columns["hot spot"] = ["yes" if place["is_hot_spot"] else "no" for place in shown]
    columns["crack"] = [place["shape"] for place in shown]
    columns["life"] = [duration_text(summary, place, "life") for place in shown]
    columns["critical depth"] = [length_text(summary, place["critical_depth"]) for place in shown]
    if "inspection_interval" in shown[0]:
        columns["inspection interval"] = [duration_text(summary, place, "inspection_interval") for place in shown]
    columns["why growth ended"] = [ENDINGS[End[place["end"].upper()]] for place in shown]
    if any(place["flags"] for place in shown):
        columns["flags"] = [", ".join(place["flags"]).replace("_", " ") for place in shown]
    title += f": the worst {_LISTED} of {len(places)}" * (len(places) > _LISTED)
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def growth_chart(summary: Mapping[str, Any], places: list[Mapping[str, Any]], name: str) -> list[Figure]:
    """Depth against passes, of the worst cracks that grow at all."""
    from fepost.common.plotting import drawing, png

    places = [place for place in places if len(place.get("history", {}).get("passes", ())) > 1]
    if not places:
        return []
    length, hours, first = display_of(summary).length, summary["hours_per_pass"], places[0]["history"]["passes"][-1]
    with drawing(7.5, 4.2) as figure:
        axes = figure.add_subplot()
        for place in [place for place in places if place["history"]["passes"][-1] <= 10 * first][:PLOTTED]:
            passes, depths = place["history"]["passes"], [length.of(depth) for depth in place["history"]["depth"]]
            label = f"node {place['node_id']}, {place['shape']}: {duration_text(summary, place, 'life')}"
            [line] = axes.plot(passes, depths, label=label)
            marker = {"fracture": "X", "arrested": "s"}.get(place["end"], ">")
            axes.plot(passes[-1], depths[-1], marker, color=line.get_color(), markersize=8)
        if detectable := summary["job"]["crack"].get("detectable_depth"):
            axes.axhline(length.of(detectable), color="0.4", linestyle=":", label="detectable")
        if required := summary["crack"]["requirement"]:
            axes.axvline(required["life"], color="0.2", linestyle="--", label="required")
        axes.set(xlabel="passes" + (f" of {number(hours)} h" if hours else ""), ylabel=f"depth, {length.name}")
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid()
        axes.legend(loc="upper left", fontsize=9)
        caption = "Depth against passes. A cross marks fracture, a square arrest, and an arrow a lower bound."
        return [Figure(name, caption, png(figure))]


def crack_section(summary: Mapping[str, Any], drawn: bool) -> Section:
    record = summary["crack"]
    method = _METHOD.format(depth=length_text(summary, summary["job"]["crack"]["depth"]), law=record["law"])
    paragraphs = [*(f"{label}: {text}." for label, text in crack_figures(summary).items()), method]
    title = "Cracks at the hot spots, and at the worst places for a crack"
    tables = [place_table(summary, record["places"], title)] if record["places"] else []
    figures = growth_chart(summary, record["places"], "crack_growth") if drawn else []
    return Section("Crack growth", paragraphs, tables, figures)

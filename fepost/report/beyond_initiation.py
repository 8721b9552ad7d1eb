"""The report's sections on crack growth and the weakest link, with their contours."""

from dataclasses import replace

import numpy as np

from fepost.common.crack_codes import BOUNDS
from fepost.common.display import display_of
from fepost.common.sections import Figure, Section
from fepost.cracks.sections import crack_section
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.results.verdict import life_unit
from fepost.solution import Array
from fepost.weakest_link.sections import link_section, measure_of


def _contour(
    result: Result, name: str, caption: str, like: str, model: str, words: tuple[str, str], values: Array
) -> Figure:
    """In the colours of the quantity `like`, with this title and unit."""
    from fepost.viewing.contours import Contours
    from fepost.viewing.layers import Layer
    from fepost.viewing.views import Viewpoints

    layer = Layer(like, model, *words, values, (), display_of(result.summary))
    return Figure(name, caption, Contours(result, Viewpoints(result.mesh)).draw([layer])[0].png)


def _crack_contour(result: Result) -> Figure:
    """The worst places for a crack stand in for the hot spots."""
    record, in_hours = result.summary["crack"], life_unit(result)[0] == "hours"
    values, spots = result.fields["crack_hours" if in_hours else "crack_life"], list[HotSpot]()
    for place in (place for place in record["places"] if np.isfinite(values[place["index"]])):
        index, shares = place["index"], place["shares"]
        where = (record["law"], len(spots) + 1, place["node_id"], index, place["position"])
        spots.append(HotSpot(*where, values[index], None, max(shares, key=shares.get), shares, [], False))
    bounded = bool(np.isin(result.fields["crack_end"], BOUNDS).any())
    caption = "Crack life at each node." + " Where growth stopped short of fracture, it is a lower bound." * bounded
    words = ("Crack life ≥" if bounded else "Crack life"), "hours" if in_hours else "passes"
    stand_in = Result(result.mesh, result.fields, spots, result.summary)
    return _contour(stand_in, "crack_life", caption, "life", record["law"], words, values)


def _hazard_contour(result: Result) -> Figure:
    records, unit = result.summary["weakest_link"], measure_of(result.summary)[1]
    model = min(records, key=lambda name: float(records[name]["median_life"]))
    caption, values = "The cracks expected, by the weakest link.", result.fields["hazard_density"] * unit.scale
    return _contour(result, "hazard_density", caption, "damage", model, ("Hazard", f"per {unit.name}"), values)


def later_sections(result: Result, drawn: bool) -> list[Section]:
    summary, sections = result.summary, []
    if "crack" in summary:
        sections.append(crack_section(summary, drawn))
        if drawn and summary["job"]["crack"]["at"] != "hot-spots" and not np.isnan(result.fields["crack_life"]).all():
            sections[-1].figures.append(_crack_contour(result))
    if "weakest_link" in summary:
        sections.append(replace(link_section(summary), figures=[_hazard_contour(result)] if drawn else []))
    return sections

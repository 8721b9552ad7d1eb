"""One node's life, step by step, recomputed by the code that ran the job."""

import math

from fepost.common.sections import Section
from fepost.errors import InputError
from fepost.explaining import steps
from fepost.explaining.trace import Trace
from fepost.preparation.study import Study
from fepost.results.result import Result

REPORTED = 4  # hot spots that the report explains


def trace_node(study: Study, result: Result, index: int, model: str) -> Trace:
    """Refuses to explain a life other than the one in the result."""
    stored = float(result.field("life", model)[index])
    # A node that two materials share was evaluated with each.
    traces = [Trace(study, group, index, model) for group in study.groups if index in group.nodes]
    for trace in traces:
        if math.isclose(trace.life, stored, rel_tol=1e-9) or (math.isnan(trace.life) and math.isnan(stored)):
            return trace
    raise InputError(
        f"Node {result.node_id[index]} no longer gives the life of {stored:.6g} that the result holds for {model}. "
        "fepost or a plugin has changed since the run; run the job again."
    )


def section_of(trace: Trace, result: Result, drawn: bool = True) -> Section:
    title = f"Node {trace.node_id} by {trace.model.name}"
    paragraphs = steps.verdict(trace, int(result.field("status", trace.model.name)[trace.index]))
    if not trace.is_valid:
        return Section(title, paragraphs, [steps.as_read(trace)])
    if not drawn:
        return Section(title, paragraphs, steps.every_step(trace))
    from fepost.explaining.node_plots import draw

    return Section(title, paragraphs, steps.every_step(trace), [draw(trace)])


def sections_for_report(study: Study, result: Result) -> list[Section]:
    """Each model's worst hot spot, the shortest lives first, and then the next worst."""
    spots = sorted((spot for spot in result.hot_spots if spot.rank <= 2), key=lambda spot: (spot.rank, spot.life))
    traces = [trace_node(study, result, spot.index, spot.model) for spot in spots[:REPORTED]]
    return [section_of(trace, result, study.job.output.pictures) for trace in traces]

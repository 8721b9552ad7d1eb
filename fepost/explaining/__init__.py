"""One node's life, step by step, recomputed by the code that ran the job."""

import math
import re
from collections.abc import Collection

from fepost.common.sections import Section
from fepost.common.version import __version__
from fepost.errors import InputError
from fepost.evaluation.fleet import has_fleet
from fepost.evaluation.shortcuts import has_shortcuts
from fepost.explaining import steps
from fepost.explaining.trace import Trace
from fepost.preparation.study import Study
from fepost.results.result import Result
from fepost.weakest_link.sections import hazard_explained

REPORTED = 4  # hot spots that the report explains


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _gives(trace: Trace, life: float) -> bool:
    """Another processor or library rounds otherwise, which a search for a plane can magnify."""
    # A run leaves out instants of a long history, which can move a life a little; a trace has them all.
    tolerance = 1e-2 if has_shortcuts(trace.plan) or has_fleet(trace.plan) else 1e-5
    return math.isclose(trace.life, life, rel_tol=tolerance) or (math.isnan(trace.life) and math.isnan(life))


def trace_node(study: Study, result: Result, index: int, model: str) -> Trace:
    """Refuses to explain a life other than the one in the result, unless an earlier release computed that."""
    stored = float(result.field("life", model)[index])
    # A node that two materials share was evaluated with each.
    traces = [Trace(study, group, index, model) for group in study.groups if index in group.nodes]
    if same := [trace for trace in traces if _gives(trace, stored)]:
        return min(same, key=lambda trace: trace.life)
    if traces and _release(result.summary["version"]) < _release(__version__):
        return min(traces, key=lambda trace: trace.life)
    raise InputError(
        f"Node {result.node_id[index]} no longer gives the life of {stored:.6g} that the result holds for {model}. "
        f"fepost (then {result.summary['version']}) or a plugin has changed since the run; run the job again."
    )


def section_of(trace: Trace, result: Result, drawn: bool = True) -> Section:
    title = f"Node {trace.node_id} by {trace.model.name}"
    paragraphs = steps.verdict(trace, int(result.field("status", trace.model.name)[trace.index]))
    if not _gives(trace, stored := float(result.field("life", trace.model.name)[trace.index])):
        paragraphs.append(
            f"The result, from fepost {result.summary['version']}, holds {stored:.6g} passes. That has since been "
            "corrected to the life shown here; run the job again."
        )
    paragraphs += hazard_explained(result, trace.index, trace.model.name)
    if not trace.is_valid:
        return Section(title, paragraphs, [steps.as_read(trace)])
    if not drawn:
        return Section(title, paragraphs, steps.every_step(trace))
    from fepost.explaining.node_plots import draw

    return Section(title, paragraphs, steps.every_step(trace), [draw(trace)])


def sections_for_report(study: Study, result: Result, briefly: Collection[str] = ()) -> list[Section]:
    """Each model's worst hot spot, the shortest lives first; then the next worst, but for the models told `briefly`."""
    spots = [spot for spot in result.hot_spots if spot.rank <= (1 if spot.model in briefly else 2)]
    spots.sort(key=lambda spot: (spot.rank, spot.life))
    traces = [trace_node(study, result, spot.index, spot.model) for spot in spots[:REPORTED]]
    return [section_of(trace, result, study.job.output.pictures) for trace in traces]

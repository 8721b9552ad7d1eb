"""The stage of a run that grows cracks, and adds them to its result."""

import math
from dataclasses import replace

import numpy as np

from fepost.common.crack_codes import BROKEN, End, Flag
from fepost.common.field_names import Fields
from fepost.cracks.assumptions import assumptions
from fepost.cracks.cautions import Cautions
from fepost.cracks.edges import beside_edge
from fepost.cracks.grower import Grower
from fepost.cracks.places import Record, place_records, stated
from fepost.cracks.search import ranked, search
from fepost.execution.chunks import Runner
from fepost.material import Constants
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.preparation.study import Study
from fepost.results.result import Result
from fepost.results.summary import add_notes, plain
from fepost.solution import Array


def flag_yield(grower: Grower, peak_stress: Array) -> None:
    for group in (group for group in grower.study.allowed if group.material.has("yield_strength")):
        material, nodes = group.material, group.nodes[grower.findings.shape[group.nodes] > 0]
        strength = min(entry.value for entry in material.column("yield_strength").values())
        if len(nodes) and (material.temperature is not None or grower.study.loads.temperature is not None):
            strength = Constants(material, np.nan_to_num(grower.sampler.heat[nodes, 1])).yield_strength
        grower.findings.flags[nodes[peak_stress[nodes] > strength]] |= int(Flag.ABOVE_YIELD)


def _least(values: Array) -> Array:
    """The node of the least finite value, if there is one."""
    nodes = np.flatnonzero(np.isfinite(values))
    return nodes[np.argsort(values[nodes], kind="stable")[:1]]


def _grow(
    grower: Grower, result: Result, hot_spots: Array, near: Neighbourhoods, runner: Runner
) -> tuple[Array, Array]:
    """The worst places for a crack, and each node's severity."""
    study, at, found = grower.study, grower.settings.at, grower.findings
    if study.part is None:
        nodes = hot_spots if at == "hot-spots" and len(hot_spots) else np.flatnonzero(grower.allowed)
        grower.grow_at(nodes)
        return nodes[:0], np.zeros(len(grower.allowed))
    wanted = grower.allowed & (study.part.on_surface() | (at == "all"))
    stress = ranked(grower, np.flatnonzero(wanted), result.fields["peak_stress"])
    if at == "hot-spots":
        with runner.progress.step("Growing cracks"):
            return search(grower, near, wanted, stress, hot_spots), stress
    nodes = np.flatnonzero(wanted | (grower.allowed & ~grower.in_cells))
    grower.grow_at(np.concatenate([hot_spots, nodes]), runner.progress)
    minima = near.minima(found.life)[: study.job.output.hot_spots]
    return minima if len(minima) else _least(np.where(np.isnan(found.life), np.nan, -stress)), stress


def _fields(grower: Grower, shown: Array) -> Fields:
    found, settings, hours = grower.findings, grower.settings, grower.study.plan.hours
    fields = {"crack_life": found.life} | ({"crack_hours": found.life * hours} if hours else {})
    fields["critical_depth"] = np.where(np.isin(found.end, BROKEN), found.size[:, 0], np.nan)
    fields |= {"crack_end": found.end, "crack_shape": found.shape, "crack_flags": found.flags}
    if settings.detectable_depth:
        fields["inspection_interval"] = found.from_detectable / settings.inspection_factor
        fields["inspection_end"] = found.end_from_detectable
    return {
        name: np.where(shown, values, np.nan) if values.dtype.kind == "f" else (shown * values).astype(np.int32)
        for name, values in fields.items()
    }


def _requirement(grower: Grower) -> Record | None:
    """A lower bound that is long enough shows the life to be met. One that is too short shows nothing."""
    hours, found = grower.study.plan.hours, grower.findings
    if (required := grower.settings.required_passes(hours)) is None:
        return None
    enough = np.fmin.reduce(found.life) >= required
    outcome = "missed" if found.to_fracture.min() < required else "met" if enough else "not_shown"
    return {"life": required, "hours": hours and required * hours, "met": outcome == "met", "outcome": outcome}


def _record(grower: Grower, places: list[Record], shown: Array) -> Record:
    found, law, node_id = grower.findings, grower.setup.law, grower.study.solution.node_id
    record = {"law": law.name, "citation": law.citation, "options": law.options.model_dump()}
    worst = places[0] if places else {"life": math.nan, "life_at_least": math.nan, "critical_depth": math.nan}
    record |= {key: worst.get(key) for key in ("node_id", "life", "life_at_least", "critical_depth", "end")}
    for node in _least(found.to_fracture):
        record["shortest_to_fracture"] = {"node_id": node_id[node], "life": found.to_fracture[node]}
    if grower.settings.detectable_depth:
        # Where the detectable flaw is deeper than the wall allows, no interval is safe.
        lives = np.where(found.end_from_detectable == End.TOO_DEEP, 0.0, found.from_detectable)
        lives = np.where(shown & ~np.isnan(found.life), lives, np.nan)
        node = int(np.argsort(lives, kind="stable")[0])
        interval = lives[node] / grower.settings.inspection_factor
        record |= stated("inspection_interval", interval, found.end_from_detectable[node])
        record["inspection_node_id"] = None if math.isnan(interval) else node_id[node]
    ends = np.bincount(found.end[shown])
    record["ends"] = {End(int(end)).name.lower(): ends[end] for end in np.flatnonzero(ends)}
    return record | {"requirement": _requirement(grower), "places": places}


def add_cracks(study: Study, result: Result, near: Neighbourhoods, runner: Runner) -> None:
    if study.job.crack is None:
        return
    grower, hot_spots = Grower(study, runner.executor), np.unique([spot.index for spot in result.hot_spots]).astype(int)
    worst, severity = _grow(grower, result, hot_spots, near, runner)
    found = grower.findings
    flag_yield(grower, result.fields["peak_stress"])
    # The shortest bound, the first fracture and the shortest interval may each be at another node.
    extremes = [_least(values) for values in (found.life, found.to_fracture, found.from_detectable)]
    places = np.unique(np.concatenate([hot_spots, worst, *extremes]))
    shown = found.end != End.NOT_SELECTED
    if study.job.crack.at == "hot-spots":  # without the nodes that the search only passed through
        shown &= np.isin(np.arange(len(shown)), places) | np.isnan(found.life)

    followed = grower.follow(places)
    result.fields |= _fields(grower, shown)
    record = _record(grower, place_records(grower, followed, places, hot_spots), shown)
    if edge := beside_edge(grower):
        record["beside_edge"] = {"node_id": study.solution.node_id[edge.node], **stated("life", edge.life, edge.end)}
    result.summary["crack"] = plain(record)
    notes = [*assumptions(study), *Cautions(grower, places, followed, severity, edge).notes()]
    if study.plan.required_passes and not result.summary["crack"]["requirement"]:
        notes = [replace(note, doubt=False) for note in notes]  # the only verdict is on the life to a crack
    add_notes(result.summary, notes)

"""One node's crack, step by step, grown again by the code that ran the job."""

import math

import numpy as np

from fepost.common.crack_codes import ENDINGS, End, Shape
from fepost.common.display import Display, display_of
from fepost.common.sections import Section, Table
from fepost.common.units import PSI, Unit
from fepost.common.wording import number
from fepost.cracks.front import Front
from fepost.cracks.grower import Followed, Grower
from fepost.cracks.intensity import stations
from fepost.cracks.places import Record, place_records, stated
from fepost.cracks.sections import growth_chart, place_table
from fepost.cracks.stage import flag_yield
from fepost.errors import InputError
from fepost.preparation.materials import unit_of
from fepost.preparation.study import Study
from fepost.results.beyond_initiation import duration_text, length_text
from fepost.results.result import Result
from fepost.results.summary import plain

_KSI_ROOT_INCH = Unit("ksi√in", 1000 * PSI * math.sqrt(0.0254))


def crack_index(result: Result, node_id: int | None) -> int:
    """By default the worst place for a crack. Where bodies share a number, the copy of the shortest crack life."""
    if "crack" not in result.summary:
        raise InputError(f"The job of the result in {result.folder} has no [crack]. Add one, and run it again.")
    if node_id is None and not result.summary["crack"]["places"]:
        raise InputError(f"No crack was grown in {result.folder}, so none is the worst. Name a node with --node.")
    if node_id is None:
        return int(result.summary["crack"]["places"][0]["index"])
    if not len(rows := np.flatnonzero(result.node_id == node_id)):
        raise InputError(f"The result in {result.folder} has no node {node_id}.")
    return int(rows[np.argsort(result.fields["crack_life"][rows], kind="stable")[0]])


def _tried(result: Result, followed: list[Followed]) -> Table:
    summary, rows = result.summary, []
    for each in followed:
        cracks = each.cracks
        for row, (life, end) in enumerate(zip(each.grown.life, each.grown.end, strict=True)):
            normal = ", ".join(f"{round(float(x), 3) + 0.0:.3f}" for x in cracks.normal[row])
            lengths = [length_text(summary, value) for value in (cracks.wall[row], cracks.room[row, 0])]
            lasts = duration_text(summary, plain(stated("life", life, end)), "life")
            rows.append([Shape(cracks.shape[row]).name.lower(), normal, *lengths, lasts, ENDINGS[End(end)]])
    columns = ["crack", "plane normal", "wall", "to an edge", "life", "why growth ended"]
    return Table("The cracks tried, of which the worst is kept", columns, rows)


def _of_the_worst(grower: Grower, followed: list[Followed], display: Display) -> list[Table]:
    lives = [np.nan_to_num(each.grown.life, nan=-1.0) for each in followed]
    worst = int(np.argmin([life.min() for life in lives]))
    each, row = followed[worst], np.array([lives[worst].argmin()])
    counted = grower.setup.duty.count(np.nan_to_num(each.cracks.stress[row[0]]))
    depths, reached = stations(each.cracks.grid[row])[0], each.cracks.grid[row[0], 0] + each.grown.size[row[0], 0]
    line = [
        [number(round(display.length.of(depths[k]), 9)), *(number(display.stress.of(v[k])) for v in counted[-2:])]
        for k in range(0, min(int(np.searchsorted(depths, reached)) + 2, len(depths)), 2)
    ]
    law, material = grower.setup.law, each.group.material
    needs, sets = law.needs(material), Front(law, material, grower.setup.duty, each.cracks).constants(row)
    values = [[" or ".join(dict.fromkeys(f"{np.ravel(getattr(c, name))[0]:.6g}" for c in sets))] for name in needs]
    constants = [[name, *value, unit_of(name, grower.study.plan)] for name, value in zip(needs, values, strict=True)]
    return [
        Table(
            "Growth constants",
            ["constant", "value", "unit"],
            constants,
        ),
        Table(
            f"Uncracked stress across the crack's plane over the duty, {display.stress.name}",
            [f"depth, {display.length.name}", "greatest", "least"],
            line,
        ),
    ]


def _steps(place: Record, display: Display) -> Table:
    length = display.length
    intensity = _KSI_ROOT_INCH if length.name in ("in", "ft") else Unit("MPa√m")
    units = (Unit("passes"), length, length, intensity, intensity)
    rows = [
        [number(unit.of(value)) for unit, value in zip(units, step, strict=True)]
        for step in zip(*place["history"].values(), strict=True)
    ]
    columns = ["passes", f"a, {length.name}", f"c, {length.name}", "Kmax, deepest point", "Kmax, at the surface"]
    return Table(f"Growth, with K in {intensity.name}", columns, rows)


def crack_explained(study: Study, result: Result, index: int) -> tuple[Section, Record]:
    """With its history. Any node that the job allows can be asked for, whether or not the run grew a crack there."""
    grower, nodes, summary = Grower(study), np.array([index]), result.summary
    title = f"A crack at node {result.node_id[index]} by {grower.setup.law.name}"
    if not grower.allowed[index]:
        raise InputError(f"Node {result.node_id[index]} is left out by the job. Run it without excluding that node.")
    grower.grow_at(nodes)
    flag_yield(grower, result.fields["peak_stress"])
    life, stored = grower.findings.life[index], result.fields["crack_life"][index]
    if result.fields["crack_end"][index] and not np.isclose(life, stored, rtol=1e-3, atol=0, equal_nan=True):
        raise InputError(
            f"Node {result.node_id[index]} no longer gives the crack life of {stored:.6g} that the result holds. "
            f"fepost (then {summary['version']}) or a plugin has changed since the run; run the job again."
        )
    followed, display = grower.follow(nodes), display_of(summary)
    [place] = plain(place_records(grower, followed, nodes, np.array([spot.index for spot in result.hot_spots])))
    paragraphs = [f"Crack life: {duration_text(summary, place, 'life')}; {ENDINGS[End[place['end'].upper()]]}."]
    paragraphs += [(grower.setup.law.__doc__ or "").split("\n")[0]]
    tables = [place_table(summary, [place], "The crack")]
    if followed:
        shares = [[name, f"{share:.1%}"] for name, share in place["shares"].items()]
        tables += [_tried(result, followed), *_of_the_worst(grower, followed, display)]
        tables += [Table("Each block's share of the first growth", ["block", "share"], shares), _steps(place, display)]
    figures = growth_chart(summary, [place], f"crack_{result.node_id[index]}")
    return Section(title, paragraphs, [table for table in tables if table.rows], figures), place.get("history", {})

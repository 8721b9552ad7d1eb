"""The steps from a node's stresses to its life, in words and tables."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fepost.common.display import METRIC, Display
from fepost.common.sections import Table
from fepost.common.status import MEANINGS, Status
from fepost.common.units import Unit
from fepost.counting.history import History
from fepost.evaluation.random_life import REACH, RandomLife
from fepost.evaluation.vibration import CombinedDamage
from fepost.explaining.creep_steps import creep_tables, creep_verdict
from fepost.explaining.trace import Trace, TracedLoop, parameter_of
from fepost.material.glossary import CURVES
from fepost.mechanics.tensor_arrays import von_mises
from fepost.preparation.materials import unit_of
from fepost.solution import COMPONENTS, Array

MOST_ROWS = 24  # of a block's instants, and of its cycles

_KINDS = {
    "other past": "A block's residual stress depends on what came before it, so it is shown once for each past that "
    "counts. Times are those of the mean pass over the life.",
    "first run": "In a block's first run, the cycles before its peak are not yet relieved by it. That run counts only "
    "by the damage that it adds.",
    "flights": "A fleet is shown by its outline, a few extreme instants of each flight. Their other cycles count "
    "as so many more runs through that; rainflow.csv has those of the hot spots.",
    "between": "Larger cycles form as one block follows another. The blocks in a row count only by the damage that "
    "they add.",
}


def _figure(value: float) -> str:
    return "-" if math.isnan(value) else f"{value + 0.0:.6g}"


def _fixed(values: Iterable[float], places: int) -> list[str]:
    return [f"{round(float(value), places) + 0.0:.{places}f}" for value in values]


def _fixed_in(unit: Unit, values: Iterable[float], places: int) -> list[str]:
    """As finely as `places` are in fepost's own unit."""
    return _fixed(map(unit.of, values), max(places + round(math.log10(unit.scale)), 0))


def verdict(trace: Trace, status: int) -> list[str]:
    plan, life = trace.plan, trace.life
    length, place = trace.display.length, ""
    if trace.position is not None:
        place = f" The node is at ({', '.join(_fixed_in(length, trace.position, 3))}) {length.name}."
    hours = "" if plan.hours is None or not math.isfinite(life) else f" = {_figure(life * plan.hours)} h"
    first = "Not evaluated." if math.isnan(life) else f"Life: {_figure(life)} passes{hours}."
    lines = [f"{first}{place} Its material is {trace.material.name}.", (trace.model.__doc__ or "").split("\n")[0]]
    if trace.is_valid and not plan.accumulation.linear:
        used = trace.assessment.new.accumulated.damage[0]
        lines.append(
            f"The rule '{plan.accumulation.name}' (repeat = {plan.repeat}) takes the cycles in their order, and has "
            f"used {_figure(used)} of the life after one pass. Miner's rule would give "
            f"{_figure(trace.assessment.new.miner_life[0])} passes."
        )
    lines += creep_verdict(trace)
    kinds = {share.kind for _, share in trace.shares} if trace.is_valid else set()
    lines += [text for kind, text in _KINDS.items() if kind in kinds]
    if trace.is_valid and (left := trace.assessment.remaining()) is not None:
        lines.append(f"After the service flown, {_figure(left[0])} passes are left.")
    return [line for line in lines if line] + [MEANINGS[flag] for flag in Status(status)]


def _shown(stress: Array, loop: TracedLoop | None = None) -> Array:
    """All the instants of a short loop; of a long one, those that matter most."""
    if len(stress) <= MOST_ROWS:
        return np.arange(len(stress))
    if loop is not None and loop.counted:
        return np.unique(loop.counted[0].turning_points[_worst(loop)[: MOST_ROWS // 2]])
    return np.sort(np.argsort(-np.nan_to_num(von_mises(stress), nan=np.inf))[:MOST_ROWS])


def _worst(loop: TracedLoop) -> Array:
    assert loop.counted
    return np.argsort(np.nan_to_num(loop.counted[1], nan=-1.0, posinf=np.inf), kind="stable")


def _tensor_table(
    display: Display, title: str, histories: list[tuple[str, list[str], Array, History]], strain: bool = False
) -> Table:
    heated = not strain and any(history.temperature is not None for *_, history in histories)
    rows = []
    for name, labels, instants, history in histories:
        for label, t in zip(labels, instants, strict=True):
            if strain and history.strain is not None:
                rows.append([name, label, *_fixed(100 * history.strain[0, t], 5)])
            elif not strain:
                stresses = [*history.stress[0, t], von_mises(history.stress[0])[t]]
                rows.append([name, label, *_fixed_in(display.stress, stresses, 2)])
            if heated and history.temperature is not None:
                heat = history.temperature[0, min(t, history.temperature.shape[1] - 1)]
                rows[-1] += _fixed_in(display.temperature, [heat], 1)
    if any(len(instants) < history.instants for *_, instants, history in histories):
        title += "; of a long history, the worst instants"
    extras = ["von Mises"] * (not strain) + [display.temperature.name] * heated
    return Table(title, ["block", "state", *COMPONENTS, *extras], rows)


def as_read(trace: Trace) -> Table:
    histories = []
    for block, load in zip(trace.plan.all_blocks, trace.loads, strict=True):
        loop = next((each for each in trace.loops if each.name == block.name), None) if trace.is_valid else None
        instants = _shown(load.history.stress[0], loop)
        labels = [block.loop.labels[t] if block.loop.labels else f"point {t + 1}" for t in instants]
        histories.append((block.name, labels, instants, load.history))
    return _tensor_table(trace.display, f"Stress as read, {trace.display.stress.name}", histories)


def _as_corrected(trace: Trace) -> list[Table]:
    histories = []
    for loop in trace.loops:
        instants = _shown(loop.damage.history.stress[0], loop)
        histories.append((loop.name, [loop.instant(t) for t in instants], instants, loop.damage.history))
    rule = "linear-elastic" if trace.model.linear_elastic else f"plasticity = {trace.plan.plasticity.name}"
    return [
        _tensor_table(trace.display, f"Stress as the model takes it ({rule}), {trace.display.stress.name}", histories),
        _tensor_table(trace.display, "Strain as the model takes it, %, with tensor shear", histories, strain=True),
    ]


def _constants(trace: Trace) -> Table:
    """At each block's hottest instant; a smaller cycle may span only cooler ones."""
    by_heat = {
        None if history.hottest is None else float(history.hottest[0]): history.constants(trace.material)
        for history in (loop.damage.history for loop in trace.loops)
    }
    rows, degrees = [], trace.display.temperature
    for name in trace.plan.needs(trace.model, trace.material):
        unit = trace.display.unit_for(unit_of(name, trace.plan))
        values = [
            "a curve" if name in CURVES else _figure(unit.of(np.ravel(getattr(c, name))[0])) for c in by_heat.values()
        ]
        column = trace.material.finished(name)
        derived = {t: entry.source for t, entry in column.items() if entry.derived}
        partly = ""
        if 0 < len(derived) < len(column):
            partly = f" at {', '.join(f'{degrees.of(t):g}' for t in derived)} {degrees.name}"
        rows.append([name, *values, unit.name, "; ".join(dict.fromkeys(derived.values())) + partly])
    heats = [trace.material.temperature if trace.material.temperature is not None else heat for heat in by_heat]
    columns = ["value" if heat is None else f"at {degrees.of(heat):.1f} {degrees.name}" for heat in heats]
    return Table("Constants", ["constant", *columns, "unit", "derived as"], rows)


def _planes(trace: Trace) -> Table:
    rows = []
    for loop in trace.loops:
        if loop.counted:
            cycles = loop.counted[0]
            normal = cycles.tracks.normal[0]
            plane = "none" if np.isnan(normal).any() else ", ".join(_fixed(normal, 4))
            rows.append([loop.name, loop.damage.model.name, cycles.tracks.signal, plane, str(len(cycles))])
    return Table("Critical planes", ["block", "model", "counted signal", "plane normal", "cycles"], rows)


_STRESSES = ("σa", "σm", "σmax", "τa", "τmax")


def _heading(column: str, display: Display) -> str:
    """Other units than fepost's own are named in each column, since a CSV file has no title."""
    if display == METRIC:
        return column
    if column in ("parameter", "averaged"):  # each model's has a dimension of its own
        return f"{column} (stress in MPa)"
    return f"{column}, {display.stress.name}" if column in _STRESSES else display.unit_for(column).name


def _cycle_columns(loop: TracedLoop, display: Display) -> dict[str, Array]:
    assert loop.counted
    cycles, life = loop.counted
    columns = {"σa": cycles.stress_amplitude, "σm": cycles.mean_stress, "σmax": cycles.max_stress}
    strained = cycles.history.strain is not None
    if strained:
        columns["εa"] = cycles.strain_amplitude
    if cycles.tracks.is_shear or loop.damage.model.has_modes:
        columns |= {"τa": cycles.shear_stress_amplitude, "τmax": cycles.max_shear_stress}
        columns |= {"γa": cycles.shear_strain_amplitude} if strained else {}
    # Across a principal direction the shear is rounding error.
    columns = {name: values.round(12 if name in ("εa", "γa") else 7) for name, values in columns.items()}
    columns |= {name: display.stress.of(columns[name]) for name in _STRESSES if name in columns}
    heat = None if cycles.temperature is None else display.temperature.of(cycles.temperature)
    optional = {"°C": heat, "parameter": parameter_of(loop, cycles, averaged=False)}
    optional["averaged"] = parameter_of(loop, cycles) if loop.damage.model.depth else None
    columns |= {name: values for name, values in optional.items() if values is not None}
    return columns | {"N": life, "times": np.full(len(life), loop.repeats), "damage": loop.cycle_damage}


_LOADS = ("σa", "σm", "σmax", "εa", "τa", "τmax", "γa", "°C")
_LIVES = ("parameter", "averaged", "N", "times", "damage")


def cycle_table(
    trace: Trace, title: str = "", shown: Sequence[str] = _LOADS + _LIVES, most: int | None = None
) -> Table:
    """Each block's cycles, the worst first."""
    counted = [(loop, _cycle_columns(loop, trace.display)) for loop in trace.loops if loop.counted]
    names, rows = [name for name in shown if any(name in columns for _, columns in counted)], []
    for loop, columns in counted:
        assert loop.counted
        order = _worst(loop)
        for row in order[:most]:
            turns = [loop.instant(t) for t in loop.counted[0].turning_points[row]]
            rows.append([loop.name, *turns, *(_figure(columns[n][row]) if n in columns else "" for n in names)])
        if most is not None and len(order) > most and "damage" in names:
            rest = _figure(loop.cycle_damage[order[most:]].sum())
            rows.append([loop.name, f"{len(order) - most} more", *[""] * len(names), rest])
    return Table(title, ["block", "from", "to", *(_heading(name, trace.display) for name in names)], rows)


def _spectra(trace: Trace) -> Table:
    rows, unit = [], trace.display.stress
    for loop in trace.loops:
        if isinstance(model := loop.damage.model, RandomLife) and loop.counted:
            (cycles, life), (rms, rate, *alphas) = loop.counted, (values[0] for values in model.spectrum)
            stresses = unit.of(rms), unit.of(model.mean_stress(cycles)[0])
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                ratio = model.narrow_band_life(cycles, cycles.constants)[0] / life[0]
            rows.append([loop.name, *map(_figure, [*stresses, rate * loop.repeats, *alphas, ratio])])
    columns = ["block", "rms", "σm", "mean crossings in a pass", "α1", "α2", "damage over narrow-band"]
    return Table(f"Random vibration, {unit.name}; its loop is shown at ±{REACH:g} rms", columns, rows)


def _sum(trace: Trace) -> Table:
    course, rows = trace.assessment.new, []
    by_block = np.array([course.miner([share])[0] for _, share in trace.planned_shares])
    vibrates, total = any(block.vibration for block in trace.plan.blocks), by_block.sum()
    for (name, part), of_block in zip(trace.planned_shares, by_block, strict=True):
        low, *high = (loop.whole[0] if course.damaged[0] else loop.damage[0] for loop in part.damage.loops)
        parts = [low, 0.0, 0.0]
        if isinstance(part.damage, CombinedDamage):
            parts = [low, part.damage.cycles * high[0], part.damage.coupled[0]]
        share = f"{of_block / total:.1%}" if total > 0 else "-"
        once = [*parts[: 3 * vibrates], sum(parts)]
        rows.append([name, *map(_figure, [*once, part.count[0], of_block]), share])
    columns = [
        "block",
        *["low cycles", "vibration", "coupled"] * vibrates,
        "damage, once",
        "count",
        "in a pass",
        "share",
    ]
    rows.append(["Miner's sum", *[""] * (len(columns) - 3), _figure(total), ""])
    return Table("Damage", columns, rows)


def every_step(trace: Trace) -> list[Table]:
    cut = [loop for loop in trace.loops if loop.damage.conditions.runout.stated or not loop.counts_small]
    runouts = " or ".join(dict.fromkeys(f"{loop.damage.runout[0]:g}" for loop in cut))
    limit = f" up to the run-out of {runouts}" if cut else ", however long N is, since the node takes damage"
    steps = [as_read(trace), *_as_corrected(trace), _constants(trace), _planes(trace)]
    steps += [
        _spectra(trace),
        cycle_table(trace, f"Cycles, stresses in {trace.display.stress.name}", _LOADS, MOST_ROWS),
        cycle_table(trace, f"Their lives N; damage is times/N{limit}", _LIVES, MOST_ROWS),
        _sum(trace),
        *creep_tables(trace),
    ]
    return [table for table in steps if table.rows]

"""A node's history, its hysteresis loops, and its cycles on the life curve."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from fepost.common.display import METRIC
from fepost.common.plotting import drawing, log_scale, png
from fepost.common.sections import Figure
from fepost.counting.cycles import Cycles, count
from fepost.counting.history import History
from fepost.evaluation.random_life import RandomLife, Spectrum
from fepost.explaining.trace import Trace, TracedLoop, parameter_of
from fepost.mechanics.tensor_arrays import contracted, dyads, floats, principal_axes
from fepost.solution import Array

_STEPS = 24  # between two instants, so that a reversal shows as the curve that it is
_SHORT = 200  # instants
_NAMED = 8  # loops in the legend


def _direction(trace: Trace, governing: TracedLoop) -> tuple[Array, bool]:
    """What turns a tensor into the counted component, and whether that is a shear."""
    if governing.counted and not np.isnan(governing.counted[0].tracks.normal).any():
        tracks = governing.counted[0].tracks
        return tracks.weight[0], tracks.is_shear
    stress = np.concatenate([loop.solved.stress[0] for loop in trace.loops])
    values, axes = principal_axes(floats(stress[[contracted(stress, stress).argmax()]]))
    axis = axes[0, np.abs(values[0]).argmax()]
    return dyads(axis, axis), False


def _history(axes: Axes, loops: list[TracedLoop], weight: Array) -> None:
    start = 0
    for number, loop in enumerate(loops):
        closed = np.append(np.arange(loop.solved.instants), 0)
        solved, taken = (contracted(h.stress[0, closed], weight) for h in (loop.solved, loop.damage.history))
        steps, short = start + np.arange(len(closed)), len(closed) <= _SHORT
        axes.plot(steps, solved, "--", color="0.6", linewidth=1, label="as read" if number == 0 else None)
        axes.plot(
            steps, taken, "o-" if short else "-", color=f"C{number}", markersize=3, linewidth=1.5 if short else 0.5
        )
        start += len(closed)
    axes.set(title="History, each block once", xlabel="instant")
    axes.legend(fontsize="small")


def _finer(history: History) -> History:
    if history.instants > _SHORT:
        return replace(history, lines={})
    shares = np.arange(_STEPS)[:, None] / _STEPS

    def between(values: Array) -> Array:
        finer = values[:, :, None] + shares * (np.roll(values, -1, 1) - values)[:, :, None]
        return floats(finer.reshape(1, -1, values.shape[2]))

    def heat(values: Array | None) -> Array | None:
        return None if values is None else between(np.broadcast_to(values, (1, history.instants))[..., None])[..., 0]

    return History(
        between(history.stress), None, heat(history.temperature), actual_temperature=heat(history.actual_temperature)
    )


def _hysteresis(axes: Axes, trace: Trace, loops: list[TracedLoop], weight: Array, shear: bool) -> None:
    paths = [loop.damage.history for loop in loops]
    if trace.plan.plasticity.corrects and not trace.model.linear_elastic:
        paths = [
            path
            if loop.is_ellipse
            else trace.chunk.loading.rule.run_after(loop.past, _finer(loop.solved), trace.material)
            for loop, path in zip(loops, paths, strict=True)
        ]
    for number, (loop, path) in enumerate(zip(loops, paths, strict=True)):
        for history, style in ((path, "-"), (loop.damage.history, "o")):
            if history.strain is not None and (style == "-" or history.instants <= _SHORT):
                strain, stress = (np.vstack([tensor[0], tensor[0, :1]]) for tensor in (history.strain, history.stress))
                x, y = (
                    100 * contracted(strain, weight),
                    trace.display.stress.of(contracted(stress, weight)) / (1 + shear),
                )
                axes.plot(x, y, style, color=f"C{number}", markersize=3, linewidth=1.2)
    axes.set(title="Hysteresis loops", xlabel="shear strain γ, %" if shear else "strain ε, %")
    if not axes.lines:
        axes.text(0.5, 0.5, "The material has no elastic\nconstants, so there is no strain.", ha="center")


def _height(trace: Trace, loop: TracedLoop, cycles: Cycles) -> Array:
    parameter = parameter_of(loop, cycles)
    if parameter is not None:
        return parameter
    return trace.display.stress.of(cycles.shear_stress_amplitude if cycles.tracks.is_shear else cycles.stress_amplitude)


def _curve(trace: Trace, loop: TracedLoop) -> tuple[Array, Array]:
    """The model's own answers as the worst cycle is made smaller and larger about its mean."""
    assert loop.counted
    cycles, life = loop.counted
    row, sizes = int(np.nan_to_num(life, nan=np.inf).argmin()), np.geomspace(0.02, 100, 400)

    def resized(ends: Array) -> Array:
        return floats(ends.mean(axis=0) + sizes[:, None, None] * (ends - ends.mean(axis=0)))

    strain = None if cycles.history.strain is None else resized(cycles.turning_strain[row])
    heat = None if cycles.temperature is None else np.full((len(sizes), 1), cycles.temperature[row])
    tracks = replace(cycles.tracks.take(np.zeros(len(sizes), np.int64)), node=np.arange(len(sizes)))
    family = count(History(resized(cycles.turning_stress[row]), strain, heat), tracks, trace.material)
    if isinstance(model := loop.damage.model, RandomLife):
        rms, *shape = model.spectrum
        model = model.under(Spectrum(sizes * rms, *(np.repeat(values, len(sizes)) for values in shape)))
        with np.errstate(divide="ignore", over="ignore"):
            return model.life(family, family.constants), model.spectrum.rms
    return loop.damage.model_life(family), _height(trace, loop, family)


def _life_curve(axes: Axes, trace: Trace, loops: list[TracedLoop], governing: TracedLoop) -> None:
    axes.set(title="Cycles on the life curve", xlabel="cycles to failure N")
    if not governing.counted:
        return
    model, shear = governing.damage.model, governing.counted[0].tracks.is_shear
    runout = float(governing.damage.runout[0])
    longest = 100 * min(runout, 1e9)
    life, height = _curve(trace, governing)
    shown = (life >= min(10.0, np.nanmin(governing.counted[1], initial=10.0))) & (life <= longest) & (height > 0)
    axes.plot(life[shown], height[shown], color="0.3")
    for number, loop in enumerate(loops):
        if loop.counted and loop.damage.model is model and loop.counted[0].tracks.is_shear == shear:
            life, height = loop.counted[1], _height(trace, loop, loop.counted[0])
            seen = (life > 0) & (life <= longest) & (height > 0)
            axes.plot(life[seen], height[seen], "o", color=f"C{number}", markersize=7 if len(life) < 30 else 2)
    if shown.any():
        axes.axvline(min(runout, longest), color="0.5", linestyle=":", label="run-out", visible=runout < longest)
        log_scale(axes)
    named = parameter_of(governing, governing.counted[0]) is not None
    parameter = f"{model.name} parameter" + " (stress in MPa)" * (trace.display != METRIC)
    axes.set_ylabel(parameter if named else f"stress amplitude, {trace.display.stress.name}")


def draw(trace: Trace) -> Figure:
    loops = [loop for loop in trace.planned_loops if loop.repeats]
    governing = max(loops, key=lambda loop: (np.nansum(loop.cycle_damage), loop.counted is not None))
    weight, shear = _direction(trace, governing)
    with drawing(12, 4.1) as figure:
        # Laid out by hand, which takes half the time.
        figure.set_layout_engine(None)
        margins = {"left": 0.065, "right": 0.99, "top": 0.92, "bottom": 0.26 if len(loops) > 4 else 0.21}
        panels = figure.subplots(1, 3, gridspec_kw=margins | {"wspace": 0.27})
        _history(panels[0], loops, trace.display.stress.of(weight) / (1 + shear))
        _hysteresis(panels[1], trace, loops, weight, shear)
        _life_curve(panels[2], trace, loops, governing)
        for axes in panels:
            axes.grid(True)
            axes.minorticks_off()
        for axes in panels[:2]:
            axes.set_ylabel(f"{'shear stress τ' if shear else 'normal stress σ'}, {trace.display.stress.name}")
        marks = [panels[0].plot([], [], "o-", color=f"C{number}")[0] for number in range(len(loops[:_NAMED]))]
        # A label that starts with an underscore would be left out.
        names = [f" {loop.name:.40}" for loop in loops[:_NAMED]]
        figure.legend(marks, names, loc="lower center", ncols=4, frameon=False)
        caption = (
            f"On the critical plane of '{governing.name}'. The life curve holds at the mean stress and temperature of "
            "its worst cycle, so other cycles may lie off it; the dotted line is the run-out."
        )
        return Figure(f"node-{trace.node_id}-{trace.model.name}", caption, png(figure))

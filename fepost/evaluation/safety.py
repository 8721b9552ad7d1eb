"""The safety factor on load: by how much the loads may be scaled before a node misses the required life."""

from dataclasses import replace

import numpy as np

from fepost.evaluation import fleet
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.material import Material
from fepost.solution import Array, Note

# Tried in turn, upwards or downwards from the job's own loads. A node that outlasts the last has no finite factor.
_SCALES = (1.4, 3.0, 8.0, 30.0, 300.0, 1e4, 1e6)
_LIFE_TOLERANCE = 1e-3
_SCALE_TOLERANCE = 2e-5  # where life jumps across the required one, as it does at the run-out
_LARGEST_MARGIN = 30.0  # stands for an endless life, as a logarithm


def by_row(factors: Array, values: Array, axis: int = 0) -> Array:
    """`values` times factors whose last axis lines up with the rows, which lie along `axis`."""
    return values * factors.reshape(*factors.shape, *[1] * (values.ndim - axis - 1))


def _margin(life: Array, required: float) -> Array:
    """Not negative where the life is met. A life that the model can't give is not met."""
    with np.errstate(divide="ignore"):
        return np.nan_to_num(np.log(life / required), nan=-np.inf).clip(-_LARGEST_MARGIN, _LARGEST_MARGIN)


class _Search:
    """For each node, the latest scales found to meet the life and to miss it, as logarithms."""

    def __init__(self, plan: Plan, loads: Loads, material: Material, required: float) -> None:
        self.plan, self.loads, self.material, self.required = plan, loads, material, required
        self.ends = np.repeat([[-np.inf], [np.inf]], len(loads.nodes), axis=1)
        self.margins = np.zeros_like(self.ends)

    def record(self, rows: Array, log_scale: Array, life: Array) -> Array:
        margin = _margin(life, self.required)
        side = (margin < 0).astype(int)
        self.ends[side, rows], self.margins[side, rows] = log_scale, margin
        return margin

    def attempt(self, rows: Array, log_scale: Array) -> Array:
        for side in (0, 1):
            if np.array_equal(log_scale, self.ends[side, rows]):
                return self.margins[side, rows]
        scale = np.exp(log_scale)
        by_state = np.tile(scale, (len(self.loads.states), 1))
        by_state[list(self.plan.fixed_states)] = 1.0
        loads = self.loads.part(rows).changed(lambda v: by_row(by_state, v, 1), lambda _, v: by_row(scale, v))
        loads = replace(loads, load_factor=by_state)
        return self.record(rows, log_scale, fleet.lives(self.plan, loads, self.material))


def safety_factor(plan: Plan, loads: Loads, material: Material, model: str, life: Array) -> Array:
    """From each node's `life` under the job's own loads; it is at least 1 exactly where that life is enough.

    It errs to the side that meets the life. It is `inf` where no load would do, and NaN where it can't be known.
    """
    from scipy.optimize.elementwise import find_root

    if plan.solved_plastically or plan.required_passes is None:
        return np.full(len(life), np.nan)
    alone = plan.of_model(model)
    search, rows = _Search(alone, loads, material, plan.required_passes), np.flatnonzero(~np.isnan(life))
    search.record(rows, np.zeros(len(rows)), life[rows])
    meets, misses = search.ends
    for scale in _SCALES:
        rows = np.flatnonzero(np.isinf(meets) != np.isinf(misses))
        if len(rows):
            search.attempt(rows, np.where(np.isinf(misses[rows]), 1, -1) * np.log(scale))
    rows = np.flatnonzero(np.isfinite(meets) & np.isfinite(misses))
    if len(rows):
        # Aiming at the middle of the tolerance keeps every accepted answer on the safe side.
        half = _LIFE_TOLERANCE / 2
        find_root(
            lambda log_scale, rows: search.attempt(rows.astype(int), log_scale) - half,
            (meets[rows], misses[rows]),
            args=(rows,),
            tolerances={"xatol": _SCALE_TOLERANCE, "xrtol": 0, "fatol": half},
        )
    return np.where(np.isnan(life), np.nan, np.where(np.isinf(misses), np.inf, np.exp(meets)))


def safety_notes(plan: Plan) -> list[Note]:
    """What a run must say about its safety factors."""
    if plan.required_passes is None:
        return []
    if plan.solved_plastically:
        return [
            Note(
                "No safety factor is given: an elastic-plastic solution can't be scaled to another load. "
                "For one, run a linear solution with plasticity = 'neuber'.",
                code="no_safety_factor",
            )
        ]
    if not plan.plasticity.corrects and not all(model.linear_elastic for model in plan.models.values()):
        return [Note("The safety factor takes stress as proportional to load, even beyond yield.", warning=False)]
    return []

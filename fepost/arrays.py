"""Lives from plain arrays, by the code that runs a job."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepost import registry
from fepost.common.resources import Resources
from fepost.counting.history import History
from fepost.errors import FepostWarning, InputError
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import BlockLoad
from fepost.evaluation.node_fields import outside_table, uses_estimates
from fepost.evaluation.plan import Block, Loop, Plan
from fepost.evaluation.sizing import chunk_size
from fepost.execution.executors import Executor
from fepost.interfaces.life import LifeModel
from fepost.material import Material, load_material
from fepost.mechanics.sums import SHORTEST_LIFE
from fepost.mechanics.tensor_arrays import floats
from fepost.preparation.materials import fit_for, follows_field
from fepost.solution import Array


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(np.ma.filled(values * 1.0, np.nan) if isinstance(values, np.ma.MaskedArray) else values)
    except ValueError:
        raise InputError(f"{name} must be an array, with rows of equal length.") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must be real numbers, not {array.dtype}.")
    return array


def _tensors(values: ArrayLike, name: str) -> Array:
    array = _numbers(values, name)
    if array.ndim != 3 or array.shape[2] != 6 or not array.shape[1]:
        raise InputError(f"{name} must be real numbers of shape (nodes, instants, 6), not {array.shape}.")
    return array


def _temperatures(values: ArrayLike, shape: tuple[int, ...]) -> Array:
    array = _numbers(values, "temperature")
    if not array.ndim and -273.15 < array < 4000:
        return array
    if array.shape not in (shape[:1], shape[:2]):
        given = array.shape or array
        raise InputError(f"temperature must be a number in °C, or have shape {shape[:1]} or {shape[:2]}, not {given}.")
    return array.reshape(len(array), -1)


def single_loop_plan(model: LifeModel, plasticity: str, runout: float, instants: int) -> Plan:
    """The plan of a job with one block that happens once."""
    loop = Loop(np.zeros((instants, 0), np.int64), np.zeros((instants, 0)))
    rule, miner = registry.load("plasticity", plasticity)(), registry.load("accumulation", "miner")()
    return Plan([Block("loop", 1.0, loop)], {model.name: model}, rule, miner, runout=float(runout))


def _lives(plan: Plan, material: Material, *fields: Array | None) -> tuple[Array, int]:
    stress, strain, temperature = (None if values is None else floats(values) for values in fields)
    assert stress is not None
    chunk = Chunk(plan, [BlockLoad(History(stress, strain, temperature))], material)
    [(name, model)] = plan.models.items()
    return chunk.assess(name).life, int((outside_table(chunk, model) & chunk.valid).sum())


def evaluate(
    stress: ArrayLike,
    strain: ArrayLike | None = None,
    *,
    material: str | Mapping[str, Any] | Material,
    model: str | LifeModel,
    plasticity: str,
    runout: float = 1e7,
    temperature: ArrayLike | None = None,
    **options: Any,
) -> Array:
    """Each node's life, in repeats of one closed loop: `inf` for no damage, NaN where the input has a NaN.

    `stress` (MPa) and `strain` (tensor shear) have shape (nodes, instants, 6), in the order xx, yy, zz, xy, yz, xz.
    `material` is a built-in's name, a file, a mapping like a job's [material] table, or a `Material`.
    `model`, `plasticity` and `runout` are as in a job, and `options` are the model's own.
    `temperature` (°C) is one number, one for each node, or (nodes, instants).

    >>> import fepost
    >>> loop = [[0, 0, 0, 0, 0, 0], [1000, 0, 0, 0, 0, 0]]
    >>> fepost.evaluate([loop], material="GH4169", temperature=650, model="swt", plasticity="neuber").round()
    array([16736.])
    """
    stress = _tensors(stress, "stress")
    if _numbers(runout, "runout").ndim or not runout >= 1:
        raise InputError(f"runout must be at least 1 cycle, or inf, not {runout}.")
    if isinstance(model, LifeModel) and options:
        raise InputError("Give the options to the model when you make it, or give the model by name.")
    life_model = model if isinstance(model, LifeModel) else registry.load("life", str(model))(**options)
    if not isinstance(plasticity, str):
        raise InputError(f"plasticity must be a name in quotes: {', '.join(registry.names('plasticity'))}.")
    plan = single_loop_plan(life_model, plasticity, runout, stress.shape[1])
    if plan.plasticity.reads_strain != (strain is not None):
        cure = "Pass it" if strain is None else "Leave it out, or use plasticity='solver'"
        raise InputError(f"plasticity='{plasticity}' {'needs' if strain is None else 'does not use'} strain. {cure}.")
    solved = None if strain is None else _tensors(strain, "strain")
    if solved is not None and solved.shape != stress.shape:
        raise InputError(f"strain has shape {solved.shape}, but must match the stress: {stress.shape}.")

    loaded = fit_for(load_material(material, own=life_model.quantities), plan)
    heat = None if temperature is None else _temperatures(temperature, stress.shape)
    if heat is not None:
        loaded, heat = (loaded.at(None), heat) if heat.ndim else (loaded.at(float(heat)), None)
    heat = heat if follows_field(loaded, plan, heat is not None) else None

    resources = Resources()
    size = chunk_size(plan, 0, resources)
    starts = range(0, len(stress), size)
    tasks = ((loaded, *(None if a is None else a[i : i + size] for a in (stress, solved, heat))) for i in starts)
    parts = list(Executor(min(resources.workers, max(1, len(starts)))).map(_lives, plan, tasks))
    if outside := sum(count for _, count in parts):
        message = f"{outside} nodes are outside the temperatures of {loaded.name}'s table; its nearest row was used."
        warnings.warn(message, FepostWarning, stacklevel=2)
    if life_model.depth:
        message = f"Arrays have no mesh to average in, so {life_model.name} used the surface value, as with depth=0."
        warnings.warn(message, FepostWarning, stacklevel=2)
    if uses_estimates(plan, life_model, loaded):
        warnings.warn(f"The constants of {loaded.name} are estimates.", FepostWarning, stacklevel=2)
    lives = np.concatenate([np.empty(0), *(life for life, _ in parts)])
    if broken := int((lives <= SHORTEST_LIFE).sum()):
        warnings.warn(f"{broken} nodes fail at once. Check that the stress is in MPa.", FepostWarning, stacklevel=2)
    return lives

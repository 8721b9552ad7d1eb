"""Lives from plain arrays, by the code that runs a job."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepost import registry
from fepost.common.field_names import Fields, field_name
from fepost.common.resources import Resources
from fepost.common.wording import with_count
from fepost.counting.history import History
from fepost.errors import FepostWarning, InputError
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import BlockLoad, Loads
from fepost.evaluation.node_fields import DROPPED, node_status, shared_fields
from fepost.evaluation.plan import DEFAULT_RUNOUT, Block, Loop, Plan, Runout
from fepost.evaluation.sizing import chunk_size
from fepost.execution.executors import Executor
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plasticity import ELASTIC
from fepost.material import Material, load_material
from fepost.mechanics.tensor_arrays import floats
from fepost.premises.evidence import Evidence
from fepost.premises.examination import examine
from fepost.preparation.hooke import samples_of, shows_plastic_strain
from fepost.preparation.materials import Group, fit_for, follows_field, record_of
from fepost.solution import Array, Mesh, Note, Solution

MaterialLike = str | Mapping[str, Any] | Material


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


def single_loop_plan(model: LifeModel, plasticity: str, runout: float | None, instants: int) -> Plan:
    """The plan of a job with one block that happens once, and runs through its states in their order."""
    loop = Loop(np.arange(instants)[:, None], np.ones((instants, 1)), tuple(map(str, range(1, instants + 1))))
    rule, miner = registry.load("plasticity", plasticity)(), registry.load("accumulation", "miner")()
    limit = DEFAULT_RUNOUT if runout is None else Runout(float(runout))
    return Plan([Block("loop", 1.0, loop)], {model.name: model}, rule, miner, runout=limit)


def coupon_lives(stress: Array, strain: Array | None, material: MaterialLike, model: LifeModel) -> Array:
    """Of measured loops, with no run-out. A specimen is no part, so no premise of a run is checked."""
    plan = single_loop_plan(model, "none" if strain is None else "solver", np.inf, stress.shape[1])
    loaded = fit_for(load_material(material, own=model.quantities), plan)
    follows_field(loaded, plan, field_exists=False)
    return _chunk(plan, loaded, stress, strain, None).assess(model.name).life


def _chunk(plan: Plan, material: Material, *fields: Array | None) -> Chunk:
    stress, strain, temperature = (None if values is None else floats(values) for values in fields)
    assert stress is not None
    return Chunk(plan, [BlockLoad(History(stress, strain, temperature))], material)


def _fields(plan: Plan, material: Material, *arrays: Array | None) -> Fields:
    """As many of a run's fields as the checks of premises need."""
    chunk, [name] = _chunk(plan, material, *arrays), plan.models
    fields, assessment = shared_fields(chunk), chunk.assess(name)
    own = {
        "life": assessment.life,
        "status": node_status(assessment, fields["peak_stress"]),
        DROPPED: assessment.dropped,
    }
    return fields | {field_name(quantity, name): values for quantity, values in own.items()}


def _as_solution(stress: Array, strain: Array | None, heat: Array | None) -> Solution:
    """Each instant is a state, and each node is numbered by its row."""
    heat = None if heat is None else np.broadcast_to(heat, stress.shape[:2]).T
    strain = None if strain is None else strain.transpose(1, 0, 2)
    return Solution(Mesh(np.arange(len(stress))), stress.transpose(1, 0, 2), strain, heat, temperature_unit="C")


def _notes(plan: Plan, solution: Solution, material: Material, heated: bool, fields: Fields) -> list[Note]:
    nodes, states = np.arange(solution.mesh.node_count), np.arange(solution.state_count)
    loads = Loads(solution.stress, solution.strain, solution.temperature if heated else None, states, nodes)
    group, [model] = Group(material, nodes), plan.models.values()
    if solution.strain is not None and material.has(*ELASTIC):
        plan = replace(plan, solved_plastically=shows_plastic_strain(samples_of(solution, loads, group)[0]))
    notes = examine(Evidence(plan, solution, loads, [group], fields, "the arrays"))
    if model.depth:
        message = (
            f"Arrays have no mesh to average in, so {model.name} used the surface value. Pass depth=0, or run a job."
        )
        notes.append(Note(message, code="line_leaves_part"))
    return notes + record_of(group, plan, fields.get("temperature"))[1]


def evaluate(
    stress: ArrayLike,
    strain: ArrayLike | None = None,
    *,
    material: MaterialLike,
    model: str | LifeModel,
    plasticity: str,
    runout: float | None = None,
    temperature: ArrayLike | None = None,
    **options: Any,
) -> Array:
    """Each node's life, in repeats of one closed loop: `inf` for no damage, NaN where the input has a NaN.

    `stress` (MPa) and `strain` (tensor shear) have shape (nodes, instants, 6), in the order xx, yy, zz, xy, yz, xz.
    `material` is a built-in's name, a file, a mapping like a job's [material] table, or a `Material`.
    `model`, `plasticity` and `runout` are as in a job, and `options` are the model's own.
    `temperature` (°C) is one number, one for each node, or (nodes, instants).
    What a job would warn of is raised as a `FepostWarning`, which names nodes by their row.

    >>> import fepost
    >>> loop = [[0, 0, 0, 0, 0, 0], [1000, 0, 0, 0, 0, 0]]
    >>> fepost.evaluate([loop], material="GH4169", temperature=650, model="swt", plasticity="neuber").round()
    array([16736.])
    """
    stress = _tensors(stress, "stress")
    if runout is not None and (_numbers(runout, "runout").ndim or not runout >= 1):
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
    heated = follows_field(loaded, plan, heat is not None)
    if not len(stress):
        return np.empty(0)

    resources = Resources()
    size = chunk_size(plan, 0, resources)
    starts, arrays = range(0, len(stress), size), (stress, solved, heat if heated else None)
    tasks = ((loaded, *(None if a is None else a[i : i + size] for a in arrays)) for i in starts)
    parts = list(Executor(min(resources.workers, len(starts))).map(_fields, plan, tasks))
    fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for note in _notes(plan, _as_solution(stress, solved, heat), loaded, heated, fields):
        if note.warning:
            warnings.warn(FepostWarning(f"{with_count(asdict(note))} [{note.code}]", code=note.code), stacklevel=2)
    return fields[field_name("life", life_model.name)]

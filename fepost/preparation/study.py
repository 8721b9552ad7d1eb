"""Preparing a job: everything is read, resolved and checked here, before any long work."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost import reading
from fepost.common.progress import SILENT, Progress
from fepost.common.units import SYSTEMS
from fepost.errors import InputError
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Block, Loop, Plan, Vibration
from fepost.evaluation.safety import safety_notes
from fepost.interfaces.life import LifeModel
from fepost.interfaces.reader import Reader
from fepost.interfaces.writer import Writer
from fepost.job import Job
from fepost.job import duty as tables
from fepost.preparation import blocks as resolving
from fepost.preparation.fitness import check_solution
from fepost.preparation.lines import add_lines
from fepost.preparation.materials import Group, fit_for, follows_field, group_nodes, job_materials
from fepost.preparation.selection import select_nodes
from fepost.registry import Catalogue
from fepost.solution import Array, Note, Solution

# The tables of a job that hold plugins' options, and the kind of plugin.
_OPTION_TABLES = {"models": "life", "accumulation": "accumulation", "coupling": "coupling", "writers": "writers"}


@dataclass
class Study:
    job: Job
    plan: Plan
    solution: Solution
    loads: Loads
    """At every node of the mesh"""
    groups: list[Group]
    """The nodes to evaluate, by material"""
    writers: list[Writer]
    inputs: dict[Path, str]
    """The SHA-256 of every file that the result depends on"""
    notes: list[Note]
    line_flags: dict[float, Array]
    """By depth: what each node's status says of its line into the material"""


@contextmanager
def _located(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as failure:
        raise InputError(f"{where}: {failure}") from failure


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class _Preparation:
    main_reader: Reader
    main_path: Path

    def __init__(self, job: Job) -> None:
        self.job = job
        self.files = [job.folder / name for name in job.plugins]
        self.catalogue = Catalogue(self.files)
        self.notes = [Note(fault) for fault in self.catalogue.faults]
        self.in_use: dict[str, set[str]] = {table: set() for table in _OPTION_TABLES}

    def plugin(self, kind: str, name: str, key: str, table: str | None = None, **defaults: Any) -> Any:
        """A plugin with its options from the job's `table`, and those `defaults` that it has a use for."""
        with _located(f"{self.job.label}: {key}"):
            plugin = self.catalogue.load(kind, name)
        options = {key: value for key, value in defaults.items() if key in plugin.Options.model_fields}
        for typed, given in getattr(self.job, table).items() if table else ():
            if typed.lower().replace("_", "-") == plugin.name:
                options |= {key.lower(): value for key, value in given.items()}
        if table:
            self.in_use[table].add(plugin.name)
        with _located(self.job.label):
            return plugin(**options)

    def life_model(self, name: str, key: str) -> LifeModel:
        analysis = self.job.analysis
        model: LifeModel = self.plugin(
            "life", name, key, "models", equivalent=analysis.equivalent, plane=analysis.plane
        )
        return model

    def block_tables(self) -> list[tuple[tables.Block, str]]:
        job = self.job
        sections = {"duty": job.duty.blocks, "service": job.service.blocks if job.service else []}
        return [
            (block, f"{job.label}: {section}.blocks[{number}]")
            for section, blocks in sections.items()
            for number, block in enumerate(blocks, start=1)
        ]

    def outline(self) -> Plan:
        """The plan, short of what needs the solution: its loops are empty."""
        job = self.job
        blocks: list[Block] = []
        for number, (block, where) in enumerate(self.block_tables(), start=1):
            vibration, given = None, block.vibration
            if given is not None:
                key = f"{where.removeprefix(job.label + ': ')}.vibration"
                coupling = self.plugin("coupling", given.coupling, f"{key}.coupling", "coupling")
                model = None if given.model is None else self.life_model(given.model, f"{key}.model")
                vibration = Vibration(0.0, coupling, model, given.runout, None)
            name = block.name or f"block {number}"
            name += f" ({number})" * any(name == other.name for other in blocks)
            blocks.append(Block(name, block.count, Loop(np.empty((0, 1)), np.empty((0, 1))), vibration))
        models = [self.life_model(name, "analysis.models") for name in job.analysis.models]
        flown = job.service.passes if job.service else None
        if job.service and job.service.hours is not None and job.duty.hours:
            flown = job.service.hours / job.duty.hours
        return Plan(
            blocks[: len(job.duty.blocks)],
            {model.name: model for model in models},
            self.plugin("plasticity", job.source.plasticity, "source.plasticity"),
            self.plugin("accumulation", job.analysis.accumulation, "analysis.accumulation", "accumulation"),
            job.analysis.repeat,
            job.analysis.runout,
            job.duty.hours,
            blocks[len(job.duty.blocks) :],
            flown,
            job.required_passes,
        )

    def check_unused_options(self) -> None:
        for table, kind in _OPTION_TABLES.items():
            for typed in getattr(self.job, table):
                if typed.lower().replace("_", "-") not in self.in_use[table]:
                    self.plugin(kind, typed, f"[{table}.{typed}]", table)
                    self.notes.append(Note(f"[{table}.{typed}] has no effect: the job does not use '{typed}'."))

    def read(self, names: Any, units: str | None, main: bool = False) -> Solution:
        source, folder = self.job.source, self.job.folder
        with _located(self.job.label):
            paths, meshes = reading.expand(names, folder), reading.expand(source.mesh, folder) if source.mesh else []
            readers = self.catalogue.load_all("readers")
            reader = reading.open_reader(paths[0], source.format, source.model_extra or {}, readers) if main else None
        if reader is None:
            reader = reading.open_reader(paths[0], None, {}, readers)
            reader = self.main_reader if type(reader) is type(self.main_reader) else reader
        else:
            self.main_reader, self.main_path = reader, paths[0]
        solution = reading.read_with(reader, paths, meshes, units, source.temperature_unit if main else None)
        if solution.units is None and not main and source.units:
            solution = reading.read_with(reader, paths, meshes, source.units)
        if not solution.state_count:
            raise InputError(f"{paths[0]} holds a mesh but no stresses. Name it as `mesh`, and the results as `path`.")
        if solution.units is None:
            raise InputError(
                f"{self.job.label}: {paths[0].name} does not state its units. Add units to "
                f"{'[source]' if main else 'the vibration'}. Choose from: {', '.join(SYSTEMS)}."
            )
        self.files += [*paths, *meshes, *(other for path in paths for other in reader.companions(path))]
        self.files += [other for path in meshes for other in reading.find_reader(path)().companions(path)]
        return solution

    def complete(self, plan: Plan, solution: Solution) -> tuple[Plan, Array, dict[int, Array]]:
        """The plan with its loops; the solved states in use; and each vibrating block's stress."""
        job, blocks, vibratory = self.job, [], {}
        states = resolving.States(job, solution, self.main_path)
        for b, (block, (table, where)) in enumerate(zip(plan.all_blocks, self.block_tables(), strict=True)):
            block = replace(block, loop=resolving.resolve_loop(table, states, job.folder, where, self.notes))
            self.files += [job.folder / table.history] if table.history else []
            if table.vibration and block.vibration:
                where += ".vibration"
                instant = resolving.vibration_instant(table.vibration, block.loop, where)
                vibratory[b], cycles, note = resolving.vibratory_stress(
                    job, table.vibration, solution, states, self.read, where
                )
                block = replace(block, vibration=replace(block.vibration, cycles=cycles, instant=instant))
                self.notes.append(note)
            blocks.append(block)
        blocks, used = resolving.compact(blocks)
        return (
            replace(plan, blocks=blocks[: len(plan.blocks)], flown_blocks=blocks[len(plan.blocks) :]),
            used,
            vibratory,
        )


def prepare(job: Job, progress: Progress = SILENT) -> Study:
    work = _Preparation(job)
    plan = work.outline()
    wanted = dict.fromkeys(["vtu", *job.output.writers])
    writers = [work.plugin("writers", name, "output.writers", "writers") for name in wanted]
    work.check_unused_options()
    own = {name: q for model in work.catalogue.local["life"].values() for name, q in model.quantities.items()}
    materials = job_materials(job, own)
    with _located(job.label):
        materials = {name: fit_for(material, plan) for name, material in materials.items()}

    with progress.step("Reading the solution"):
        solution = work.read(job.source.path, job.source.units, main=True)
        if job.source.ignore_strain:
            solution = replace(solution, strain=None, strain_refusal="The job sets ignore_strain; remove that.")
        plan, states, vibratory = work.complete(plan, solution)
        chosen, notes = select_nodes(job, solution.mesh)
        groups = group_nodes(job, materials, solution.mesh, chosen)
        with _located(job.label):
            heated = [follows_field(group.material, plan, solution.temperature is not None) for group in groups]
        if any(heated) and solution.temperature_unit is None:
            notes.append(
                Note('The temperatures are taken as °C. Confirm with temperature_unit = "C", "K" or "F" in [source].')
            )
        loads = Loads(
            solution.stress,
            solution.strain if plan.plasticity.reads_strain else None,
            solution.temperature if any(heated) else None,
            states,
            np.arange(solution.mesh.node_count),
            vibratory,
        )
        plan, doubts = check_solution(job, plan, solution, loads, groups, work.main_path)
        for writer in writers:
            with _located(f"{job.label}: output.writers"):
                writer.check(solution.mesh)
        files = [*work.files, *(group.material.path for group in groups if group.material.path)]
        inputs = {path.resolve(): checksum(path) for path in dict.fromkeys(files)}
    notes = [*solution.notes, *work.notes, *notes, *doubts, *safety_notes(plan)]
    line_flags: dict[float, Array] = {}
    if plan.depths:
        with progress.step("Tracing lines into the material"), _located(job.label):
            loads, line_flags, doubts = add_lines(plan, loads, solution.mesh, groups)
        notes += doubts
    return Study(job, plan, solution, loads, groups, writers, inputs, notes, line_flags)

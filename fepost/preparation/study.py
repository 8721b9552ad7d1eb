"""Preparing a job: everything is read, resolved and checked here, before any long work."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost import reading
from fepost.common.codes import check_accepted
from fepost.common.progress import SILENT, Progress
from fepost.errors import InputError
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import DEFAULT_RUNOUT, VIBRATION_RUNOUT, Block, Loop, Plan, Runout, Vibration
from fepost.evaluation.random_life import RandomLife
from fepost.evaluation.safety import safety_notes
from fepost.formats.lazy_field import with_states_read
from fepost.interfaces.life import LifeModel
from fepost.interfaces.reader import Reader
from fepost.interfaces.writer import Writer
from fepost.job import Job
from fepost.job import duty as tables
from fepost.preparation import blocks as resolving
from fepost.preparation.creep_duty import add_times, timed_states, with_creep, with_states_used
from fepost.preparation.creep_fitness import check_creep, creep_notes
from fepost.preparation.cut_faces import find_cuts
from fepost.preparation.fitness import check_solution, check_usable
from fepost.preparation.fixed_states import fixed_positions
from fepost.preparation.flaws import checked_part
from fepost.preparation.flight_files import check_fits_fleets, history_files, is_fleet
from fepost.preparation.given_solution import Given, take_solution
from fepost.preparation.lines import add_lines
from fepost.preparation.load_spectrum import read_spectrum
from fepost.preparation.materials import Group, checked_materials, fit_for, follows_field, group_nodes
from fepost.preparation.net_sections import NetSection, net_sections
from fepost.preparation.random_response import random_vibration
from fepost.preparation.selection import select_nodes
from fepost.preparation.state_numbers import renumbered
from fepost.preparation.surfaces.skin import Part
from fepost.preparation.survey import RIVAL, survey
from fepost.preparation.vibratory import Vibratory, steady_vibration, vibration_instant, vibration_source, warnings_of
from fepost.reading.checksums import Checksums
from fepost.registry import Catalogue
from fepost.solution import Array, Note, Solution

# The tables of a job that hold plugins' options, and the kind of plugin.
_OPTION_TABLES = {
    "models": "life",
    "accumulation": "accumulation",
    "coupling": "coupling",
    "writers": "writers",
    "growth": "growth",
}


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
    path: Path
    """Of the first result file"""
    line_flags: dict[float, Array] = field(default_factory=dict)
    """By depth: what each node's status says of its line into the material"""
    peak_stress: Array | None = None
    """At every node, where some may be left unevaluated"""
    passed_over: list[Group] = field(default_factory=list)
    """Interior nodes that could govern but that the job leaves out, the most stressed first"""
    sections: list[NetSection] | None = None
    """None where there is no mesh to cut"""
    in_memory: str | None = None
    """The SHA-256 of a solution that is not what any file held"""
    cuts: list[Array] = field(default_factory=list)
    """The nodes of each face at which the model was cut from its part"""
    allowed: list[Group] = field(default_factory=list)
    """By material, every node that the job does not leave out, those far inside the part too"""
    part: Part | None = None
    """The surface, for a job with cracks or a weakest link"""


@contextmanager
def _located(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as failure:
        raise InputError(f"{where}: {failure}") from failure


class _Preparation:
    main_reader: Reader | None = None
    main_path: Path

    def __init__(self, job: Job, trust_plugins: bool) -> None:
        self.job = job
        self.files, plugins = Checksums(), [job.folder / name for name in job.plugins]
        self.files.watch(plugins)
        self.catalogue = Catalogue(plugins, trust_plugins)
        self.notes = [
            Note(f"{fault} Mend the file, or take it out of plugins.", code="plugin_fault")
            for fault in self.catalogue.faults
        ]
        self.in_use: dict[str, set[str]] = {table: set() for table in _OPTION_TABLES}

    def plugin(self, kind: str, name: str, key: str, table: str | None = None, given: Any = (), **defaults: Any) -> Any:
        """A plugin with its options from the job's `table`, and those `defaults` that it has a use for."""
        with _located(f"{self.job.label}: {key}"):
            plugin = self.catalogue.load(kind, name)
        options = {key: value for key, value in defaults.items() if key in plugin.Options.model_fields} | dict(given)
        for typed, own in getattr(self.job, table).items() if table else ():
            if typed.lower().replace("_", "-") == plugin.name:
                options |= {key.lower(): value for key, value in own.items()}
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
                # A job that states one run-out means cycles beyond it to be dropped, so the other is strict too.
                runout = Runout(given.runout or VIBRATION_RUNOUT, bool(given.runout or job.analysis.runout))
                if given.psd is not None:
                    model = RandomLife(self.plugin("spectral", given.method or "dirlik", f"{key}.method"))
                    runout = Runout(math.inf)
                vibration = Vibration(0.0, coupling, model, runout, None, spectrum=given.psd)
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
            Runout(job.analysis.runout) if job.analysis.runout else DEFAULT_RUNOUT,
            job.duty.hours,
            blocks[len(job.duty.blocks) :],
            flown,
            job.required_passes,
            growth=self.plugin("growth", job.crack.law, "crack.law", "growth") if job.crack else None,
        )

    def check_unused_options(self) -> None:
        for table, kind in _OPTION_TABLES.items():
            for typed in getattr(self.job, table):
                if typed.lower().replace("_", "-") not in self.in_use[table]:
                    self.plugin(kind, typed, f"[{table}.{typed}]", table)
                    self.notes.append(
                        Note(
                            f"[{table}.{typed}] has no effect: the job does not use '{typed}'. Use it, "
                            "or remove the table.",
                            code="no_effect",
                        )
                    )

    def read(self, names: Any, units: str | None, main: bool = False) -> Solution:
        source, folder = self.job.source, self.job.folder
        with _located(self.job.label):
            paths, meshes = reading.expand(names, folder), reading.expand(source.mesh, folder) if source.mesh else []
            readers = self.catalogue.load_all("readers")
            reader = reading.open_reader(paths[0], source.format, source.model_extra or {}, readers) if main else None
        if reader is None:
            reader = reading.open_reader(paths[0], None, {}, readers)
            reader = self.main_reader if self.main_reader and type(reader) is type(self.main_reader) else reader
        else:
            self.main_reader, self.main_path = reader, paths[0]
        with reading.watching(self.files, reader, paths, meshes):
            solution = reading.read_with(reader, paths, meshes, units, source.temperature_unit if main else None)
            if solution.units is None and not main and source.units:
                solution = reading.read_with(reader, paths, meshes, source.units)
        check_usable(solution, paths[0], self.job.label, "[source]" if main else "the vibration")
        return solution

    def take(self, solution: Solution) -> Given:
        with _located(self.job.label):
            given = take_solution(self.job, solution, self.catalogue)
        self.main_reader, self.main_path = solution._origin and solution._origin.reader, given.path
        check_usable(given.solution, given.path, self.job.label, "[source]")
        return given

    def vibratory(self, table: tables.Vibration, main: Solution, states: resolving.States, where: str) -> Vibratory:
        spectrum = None
        if table.psd is not None:
            self.files.watch([self.job.folder / table.psd])
            spectrum = read_spectrum(self.job.folder / table.psd, f"{where}.psd")
        source, states = vibration_source(self.job, table, main, states, self.read, where)
        if spectrum is None:
            found = steady_vibration(table, source, states, where)
        else:
            found = random_vibration(table, spectrum, source, states, where)
        self.notes += [note for note in [*warnings_of(source, states, main), *found.notes] if note not in self.notes]
        return found

    def complete(self, plan: Plan, solution: Solution) -> tuple[Plan, Array, dict[int, Vibratory]]:
        """The plan with its loops; the solved states in use; and each vibrating block's stress."""
        job, blocks, vibratory = self.job, [], {}
        states = resolving.States(job, solution, self.main_path)
        for b, (block, (table, where)) in enumerate(zip(plan.all_blocks, self.block_tables(), strict=True)):
            files, as_fleet = history_files(table, job.folder, where), is_fleet(table, job.folder)
            if as_fleet:
                check_fits_fleets(job, plan, where)
            self.files.watch(files)
            block = resolving.with_loop(block, table, states, files, as_fleet, where, self.notes)
            if table.vibration and block.vibration:
                where += ".vibration"
                instant = vibration_instant(table.vibration, block.loop, where)
                found = vibratory[b] = self.vibratory(table.vibration, solution, states, where)
                own = replace(block.vibration, cycles=found.cycles, instant=instant, is_complex=found.is_complex)
                block = replace(block, vibration=replace(own, states=() if table.vibration.path else found.states))
            blocks.append(block)
        plan, blocks = add_times(plan, job, blocks, self.block_tables(), solution, self.notes)
        blocks, used = resolving.compact(blocks, timed_states(plan, blocks))
        plan = replace(plan, blocks=blocks[: len(plan.blocks)], flown_blocks=blocks[len(plan.blocks) :])
        plan = with_states_used(plan, used)
        self.notes += renumbered(solution, used.tolist(), self.main_path)
        return replace(plan, fixed_states=fixed_positions(job, states, used)), used, vibratory


def _look_inside(study: Study, inside: Array) -> None:
    """Narrow the groups to the surface, and to the interior nodes that could govern if the job leaves that open."""
    study.peak_stress, share = survey(study.plan, study.loads, study.groups, inside)
    rivals = share >= RIVAL
    wanted = ~inside if study.job.analysis.nodes else ~inside | rivals | bool(study.plan.creep)
    for group in study.groups:
        left_out = group.nodes[(rivals & ~wanted)[group.nodes]]
        study.passed_over += [replace(group, nodes=left_out[np.argsort(-share[left_out])])] * bool(len(left_out))
    narrowed = [replace(group, nodes=group.nodes[wanted[group.nodes]]) for group in study.groups]
    study.groups = [group for group in narrowed if len(group.nodes)] or study.groups
    study.sections, across = net_sections(study.plan, study.loads, study.solution.mesh, study.groups, study.peak_stress)
    study.loads = replace(study.loads, section=across)


def prepare(
    job: Job, progress: Progress = SILENT, solution: Solution | None = None, *, trust_plugins: bool = True
) -> Study:
    work = _Preparation(job, trust_plugins)
    plan = work.outline()
    if job.creep:
        rule = work.plugin("creep", job.creep.damage, "creep.damage", given=job.creep.options)
        plan = with_creep(plan, job, rule, work.block_tables())
    wanted = dict.fromkeys(["vtu", *job.output.writers])
    writers = [work.plugin("writers", name, "output.writers", "writers") for name in wanted]
    work.check_unused_options()
    own = {name: q for model in work.catalogue.local["life"].values() for name, q in model.quantities.items()}
    materials, material_files = checked_materials(job, own)
    with _located(job.label):
        materials = {name: fit_for(material, plan) for name, material in materials.items()}

    with progress.step("Reading the solution"):
        given = None if solution is None else work.take(solution)
        solution = given.solution if given else work.read(job.source.path, job.source.units, main=True)
        if job.source.ignore_strain:
            solution = replace(solution, strain=None, strain_refusal="The job sets ignore_strain; remove that.")
        plan, states, vibratory = work.complete(plan, solution)
        solution = with_states_read(solution, states)
        cuts, of_cuts = find_cuts(job, solution.mesh)
        allowed, inside, notes = select_nodes(job, solution.mesh, cuts)
        groups = group_nodes(job, materials, solution.mesh, allowed, optional=inside)
        with _located(job.label):
            heated = [follows_field(group.material, plan, solution.temperature is not None) for group in groups]
        loads = Loads(
            solution.stress,
            solution.strain if plan.plasticity.reads_strain else None,
            solution.temperature if any(heated) else None,
            states,
            np.arange(solution.mesh.node_count),
            {block: found.parts for block, found in vibratory.items()},
            bandwidth={block: found.bandwidth for block, found in vibratory.items() if found.bandwidth is not None},
            strongest={block: found.strongest for block, found in vibratory.items() if found.is_complex},
        )
        plan = check_solution(job, plan, solution, loads, groups, work.main_path)
        plan, loads = check_creep(job, plan, solution, loads, groups, work.main_path)
        check_accepted(job.analysis.accept, solution.notes, f"{job.label}: analysis.accept")
        for writer in writers:
            with _located(f"{job.label}: output.writers"):
                writer.check(solution.mesh)
        used = [group.material.path.resolve() for group in groups if group.material.path]
    notes = [*solution.notes, *work.notes, *of_cuts, *notes, *safety_notes(plan), *creep_notes(plan, groups)]
    study = Study(job, plan, solution, loads, groups, writers, {}, notes, work.main_path, cuts=cuts)
    study.allowed, study.part = groups, checked_part(job, study.plan, solution.mesh, study.loads, groups, cuts)
    if solution.mesh.cells or not allowed.all():
        with progress.step("Looking inside the part"):
            _look_inside(study, inside)
    if plan.depths:
        with progress.step("Tracing lines into the material"), _located(job.label):
            study.loads, study.line_flags, doubts = add_lines(plan, study.loads, solution.mesh, study.groups, cuts)
        study.notes += doubts
    study.inputs = (given.inputs if given else {}) | work.files.finish() | {path: material_files[path] for path in used}
    study.in_memory = given.checksum if given else None
    return study

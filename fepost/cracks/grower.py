"""Growing the job's flaw at any nodes, and keeping the worst crack of each."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.common.crack_codes import BROKEN, End
from fepost.common.progress import SILENT, Progress
from fepost.cracks.duty import Duty, duty_of
from fepost.cracks.facing import Facing
from fepost.cracks.front import Cracks, joined
from fepost.cracks.growing import Grown, Growth, flaws
from fepost.cracks.intensity import STATIONS
from fepost.cracks.placing import Placer
from fepost.cracks.profiles import Sampler
from fepost.execution.executors import Executor
from fepost.interfaces.growth import GrowthLaw
from fepost.material import Material
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.solution import Array

_NUMBERS_IN_A_BATCH, _MOST_IN_A_BATCH = 2**21, 2048
_FEW = 500  # nodes, whose histories cost less to keep than to grow again
_USUAL_EXPONENT = 3.0


class Setup(NamedTuple):
    """What all cracks of a job share."""

    law: GrowthLaw
    duty: Duty
    depths: list[float]
    """The flaw's, and then the detectable one's"""
    aspect: float


class Followed(NamedTuple):
    """Cracks of one material, with the history of each."""

    group: Group
    cracks: Cracks
    grown: Grown


def grow(setup: Setup, material: Material, cracks: Cracks, keep: bool) -> list[Grown]:
    """From each of the depths. This is the work that goes to other threads and processes."""
    count, repeats = len(cracks), len(setup.depths)
    every = cracks.part(np.tile(np.arange(count), repeats))
    start = flaws(every, np.repeat(setup.depths, count), setup.aspect)
    grown = Growth(setup.law, material, setup.duty, every, start).run(keep)
    return [grown.part(slice(k * count, (k + 1) * count)) for k in range(repeats)]


def worst_rows(node: Array, life: Array) -> Array:
    """One row for each node: a crack that could not be grown, or else the one of the shortest life."""
    order = np.lexsort((np.where(np.isnan(life), -1.0, life), node))
    return order[np.diff(node[order], prepend=-1) != 0]


class Findings:
    """For each node of the mesh, what its worst crack did."""

    def __init__(self, size: int) -> None:
        self.life, self.from_detectable = np.full((2, size), np.nan)
        self.end, self.end_from_detectable, self.shape = np.zeros((3, size), np.int8)
        self.size, self.flags = np.full((size, 2), np.nan), np.zeros(size, np.int32)
        self.to_fracture = np.full(size, np.inf)
        """The shortest life of those of its cracks that broke the part, which its worst may not have"""

    def _replaced(self, nodes: Array, grown: Grown, life: Array, end: Array) -> Array:
        rows = worst_rows(nodes, grown.life)
        rows = rows[(end[nodes[rows]] == 0) | (grown.life[rows] < life[nodes[rows]]) | np.isnan(grown.life[rows])]
        life[nodes[rows]], end[nodes[rows]] = grown.life[rows], grown.end[rows]
        return rows

    def add(self, cracks: Cracks, grown: Grown, from_detectable: Grown | None = None) -> None:
        rows = self._replaced(cracks.node, grown, self.life, self.end)
        nodes, broken = cracks.node[rows], np.isin(grown.end, BROKEN)
        self.size[nodes], self.shape[nodes], self.flags[nodes] = grown.size[rows], cracks.shape[rows], grown.flags[rows]
        np.minimum.at(self.to_fracture, cracks.node[broken], grown.life[broken])
        if from_detectable:
            self._replaced(cracks.node, from_detectable, self.from_detectable, self.end_from_detectable)


class Grower:
    def __init__(self, study: Study, executor: Executor | None = None) -> None:
        settings, law, size = study.job.crack, study.plan.growth, study.solution.mesh.node_count
        assert settings and law
        self.study, self.settings, self.executor = study, settings, executor or Executor(1)
        depths = [depth for depth in (settings.depth, settings.detectable_depth) if depth]
        self.setup = Setup(law, duty_of(study.plan, len(study.loads.states)), depths, settings.aspect)
        self.findings, self.in_cells, self.allowed = Findings(size), np.zeros(size, bool), np.zeros(size, bool)
        self._kept: list[Followed] = []
        for group in study.allowed:
            self.allowed[group.nodes] = True
        if study.part:
            for cells in study.part.body.cells.values():
                self.in_cells[cells] = True
            self.sampler = Sampler(study, study.part, min(depths))
            self.placer = Placer(study.part, self.sampler, min(depths))

    def facing(self, material: Material) -> Facing:
        exponents = [entry.value for entry in material.column("growth_exponent").values()]
        return Facing(self.setup.duty, max(exponents, default=_USUAL_EXPONENT))

    @property
    def batch(self) -> int:
        """How many nodes to take at once."""
        loads = len(self.study.loads.states) + 2 * len(self.study.loads.vibration)
        each = max(6 * STATIONS * loads, 16 * self.setup.duty.most_cycles)
        return int(np.clip(_NUMBERS_IN_A_BATCH // each, 1, _MOST_IN_A_BATCH))

    def cracks_at(self, nodes: Array) -> Iterator[tuple[Group, Cracks]]:
        """In batches. A node in two materials has cracks in both."""
        nodes = nodes[self.in_cells[nodes]]
        for group in self.study.allowed:
            own = np.intersect1d(nodes, group.nodes)
            for start in range(0, len(own), self.batch):
                yield group, self.placer.place(group, self.facing(group.material), own[start : start + self.batch])

    def _grown(self, nodes: Array, keep: bool) -> Iterator[tuple[Group, Cracks, list[Grown]]]:
        placed: deque[tuple[Group, Cracks]] = deque()

        def tasks() -> Iterator[tuple[Material, Cracks, bool]]:
            for group, cracks in self.cracks_at(nodes):
                placed.append((group, cracks))
                yield group.material, cracks, keep

        for grown in self.executor.map(grow, self.setup, tasks()):
            group, cracks = placed.popleft()
            self._kept += [Followed(group, cracks, grown[0])] * keep
            yield group, cracks, grown

    def grow_at(self, nodes: Array, progress: Progress = SILENT) -> None:
        """Add to the findings those of the nodes that they lack."""
        findings = self.findings
        nodes = np.unique(nodes[findings.end[nodes] == End.NOT_SELECTED])
        findings.end[nodes[~self.in_cells[nodes]]] = End.NO_MESH
        with progress.step("Growing cracks", len(nodes)) as advance:
            for _, cracks, grown in self._grown(nodes, keep=len(nodes) <= _FEW):
                findings.add(cracks, *grown)
                advance(len(np.unique(cracks.node)))

    def follow(self, nodes: Array) -> list[Followed]:
        """The cracks at these nodes. Those whose histories were not kept are grown again."""
        kept = np.concatenate([nodes[:0], *(each.cracks.node for each in self._kept)])
        list(self._grown(np.setdiff1d(nodes, kept), keep=True))
        found = []
        for group in self.study.allowed:
            own = [(each, np.isin(each.cracks.node, nodes)) for each in self._kept if each.group is group]
            if parts := [(each.cracks.part(rows), each.grown.part(rows)) for each, rows in own if rows.any()]:
                cracks, grown = zip(*parts, strict=True)
                found.append(Followed(group, joined(cracks), Grown(*map(np.concatenate, zip(*grown, strict=True)))))
        return found

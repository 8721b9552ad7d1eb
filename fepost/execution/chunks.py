"""Splitting nodes into chunks within a memory budget, and putting the chunks' fields together."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fepost.common.progress import SILENT, Progress
from fepost.common.resources import Resources
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.execution.checkpoint import Checkpoint
from fepost.execution.executors import Executor
from fepost.material import Material
from fepost.preparation.materials import Group
from fepost.solution import Array

# The work on one chunk. It is sent to other processes, so it is a module's function or a partial of one.
Work = Callable[[Plan, Loads, Material], dict[str, Array]]


@dataclass
class Runner:
    """Spreads work over chunks of nodes."""

    executor: Executor
    resources: Resources
    progress: Progress = SILENT
    checkpoint: Checkpoint | None = None
    sizing: Callable[[Plan, int, Resources], int] = chunk_size

    def fields(self, description: str, work: Work, plan: Plan, loads: Loads, group: Group) -> dict[str, Array]:
        """Fields with one row for each node of the group. `description` also tells one work's checkpoints apart."""
        size = self.sizing(plan, len(loads.states), self.resources)
        chunks = [slice(start, start + size) for start in range(0, len(group.nodes), size)]
        keys = [hashlib.sha256(f"{description} {group.set_name}".encode() + group.nodes[c].tobytes()) for c in chunks]
        finished = [self.checkpoint is not None and key.digest() in self.checkpoint for key in keys]
        if any(finished):
            self.progress.say(f"Resuming: {sum(finished)} of {len(chunks)} chunks were finished by an earlier run.")
        tasks = (
            (loads.part(group.nodes[c]), group.material) for c, done in zip(chunks, finished, strict=True) if not done
        )
        computed = self.executor.map(work, plan, tasks)
        fields: dict[str, Array] = {}
        with self.progress.step(description, len(group.nodes)) as advance:
            for chunk, key, done in zip(chunks, keys, finished, strict=True):
                part = self.checkpoint.load(key.digest()) if self.checkpoint and done else next(computed)
                if self.checkpoint and not done and len(chunks) > 1:
                    self.checkpoint.save(key.digest(), part)
                for name, values in part.items():
                    if name not in fields:
                        fields[name] = np.empty((len(group.nodes), *values.shape[1:]), values.dtype)
                    fields[name][chunk] = values
                advance(len(group.nodes[chunk]))
        return fields

    def mesh_fields(
        self,
        description: str,
        work: Work,
        plan: Plan,
        loads: Loads,
        groups: Sequence[Group],
        decided_by: Callable[[str], str] = lambda name: name,
    ) -> dict[str, Array]:
        """Fields with one row for each node of the mesh: NaN, or 0 in whole numbers, where no group has the node.

        A node in two groups keeps the answer that is lower in the field that `decided_by` names, such as its life.
        """
        size, fields = len(loads.nodes), {}
        taken = np.zeros(size, bool)
        for group in groups:
            part = self.fields(description, work, plan, loads, group)
            if len(groups) == 1 and len(group.nodes) == size:
                return part
            for name, values in part.items():
                if name not in fields:
                    fields[name] = np.full(
                        (size, *values.shape[1:]), np.nan if values.dtype.kind == "f" else 0, values.dtype
                    )
            judges = {decided_by(name) for name in part}
            wins = {
                judge: ~taken[group.nodes] | (part[judge] < fields[judge][group.nodes]) | np.isnan(part[judge])
                for judge in judges
            }
            for name, values in part.items():
                rows = wins[decided_by(name)]
                fields[name][group.nodes[rows]] = values[rows]
            taken[group.nodes] = True
        return fields

"""Adding to a job's loads the stresses along each node's line into the material."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.common.resources import Resources
from fepost.common.status import Status
from fepost.counting.line import STATIONS, WEIGHTS, Line
from fepost.errors import InputError
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.mechanics.tensor_arrays import extreme_principal, floats
from fepost.preparation.gradients.boundary import body_of, boundary_of, unit
from fepost.preparation.gradients.directions import LEVEL, choose_directions, gradient
from fepost.preparation.gradients.probing import Probe
from fepost.preparation.gradients.walls import Walls
from fepost.preparation.materials import Group
from fepost.preparation.regions import named_set
from fepost.solution import Array, Mesh, Note

MOST_BYTES = 8 * 2**30
COARSEST = 0.5  # node spacing along the line, over its length


def _peak_principal(plan: Plan, loads: Loads, nodes: Array) -> Array:
    """(2, mesh nodes): the greatest σ1 and -σ3 of the duty cycle at these nodes, and NaN at the others."""
    peak, size = np.full((2, len(loads.nodes)), np.nan), chunk_size(plan, len(loads.states), Resources())
    stress_alone = replace(loads, strain=None, temperature=None)
    for rows in (nodes[start : start + size] for start in range(0, len(nodes), size)):
        blocks = build_histories(plan, stress_alone.part(rows))
        happening = [load.history.stress for load, block in zip(blocks, plan.all_blocks, strict=True) if block.count]
        stress = np.nan_to_num(np.concatenate(happening, axis=1), nan=np.inf, posinf=np.inf, neginf=np.inf)
        greatest, least = extreme_principal(stress)
        peak[:, rows] = greatest.max(axis=1), -least.min(axis=1)
    return peak


def _with_neighbours(body: Mesh, nodes: Array) -> Array:
    chosen, near = np.zeros((2, body.node_count), bool)
    chosen[nodes] = near[nodes] = True
    for cells in body.cells.values():
        near[cells[chosen[cells].any(axis=1)]] = True
    return np.flatnonzero(near)


class _Tracer:
    def __init__(
        self, plan: Plan, loads: Loads, body: Mesh, nodes: Array, material_of: Array, cuts: Sequence[Array]
    ) -> None:
        assert body.points is not None
        self.loads, self.body, self.nodes, self.starts = loads, body, nodes, body.points[nodes]
        whole = replace(loads, temperature=None).read()
        tensors = {"stress": whole.stress} | ({} if whole.strain is None else {"strain": whole.strain})
        self.fields = {name: values.transpose(1, 0, 2).reshape(body.node_count, -1) for name, values in tensors.items()}
        self.fields |= {f"vibration {block}": values.reshape(-1, 12) for block, values in loads.vibration.items()}
        self.fields["material"] = material_of[:, None]
        self.probe = Probe(body, self.fields, 1e-4 * min(plan.depths))
        peak = _peak_principal(plan, whole, _with_neighbours(body, nodes))
        self.size, self.slope = peak[:, nodes].max(axis=0), gradient(body, peak[0], nodes)
        self.boundary, self.walls = boundary_of(body, cuts), Walls(body)

    def sample(self, rows: Array, offsets: Array) -> tuple[Array, dict[str, Array]]:
        """At (rows, points, 3) offsets along lines: each cell, or -1 from where the material ends; and the fields."""
        cell, values = self.probe.at(self.starts[rows, None] + offsets)
        sound = (cell >= 0) & (np.abs(values["material"][:, :, 0] - self.fields["material"][self.nodes[rows]]) < 0.5)
        lengths = np.linalg.norm(offsets, axis=2)
        sound &= (
            lengths / np.maximum(lengths[:, -1:], 1e-300) < self.walls.reach(self.starts[rows], offsets[:, -1])[:, None]
        )
        for field in values.values():
            sound &= np.isfinite(field).all(axis=2)
        return np.where(np.logical_and.accumulate(sound, axis=1), cell, -1), values

    def trace(self, depth: float) -> tuple[Line[Loads], Array]:
        """The lines of one length, and each node's flags."""
        every, distances = np.arange(len(self.nodes)), depth * np.append(STATIONS, 1.0)[:, None]
        falls = np.linalg.norm(self.slope, axis=1) * depth > LEVEL * self.size
        direction, inward = choose_directions(
            unit(np.where(falls[:, None], -self.slope, 0.0)),
            self.nodes,
            self.boundary,
            self.body.node_count,
            lambda rows, way: self.sample(rows, depth * way[:, None])[0][:, 0] >= 0,
        )
        cell, values = self.sample(every, distances * direction[:, None])
        # A fall that skims a curved surface is no way into the material, nor is one from under a yielded notch.
        inward = np.where(inward.any(axis=1, keepdims=True), inward, -direction)
        left = np.flatnonzero((cell[:, -1] < 0) & (direction != inward).any(axis=1))
        if len(left):
            other_cell, other_values = self.sample(left, distances * inward[left, None])
            stays = other_cell[:, -1] >= 0
            cell[left[stays]], direction[left[stays]] = other_cell[stays], inward[left[stays]]
            for name, field in values.items():
                field[left[stays]] = other_values[name][stays]

        inside = cell[:, :-1] >= 0
        weights = np.where(inside, WEIGHTS, 0.0)
        weights[~inside[:, 0], 0] = 1.0
        weights /= weights.sum(axis=1, keepdims=True)
        spacing = (weights * self.probe.node_spacing(cell[:, :-1], direction)).sum(axis=1)
        flags = np.zeros(self.body.node_count, np.int32)
        flags[self.nodes] = (cell[:, -1] < 0) * int(Status.LINE_LEAVES_PART)
        flags[self.nodes] |= (spacing > 1.001 * COARSEST * depth) * np.int32(Status.MESH_TOO_COARSE)

        row_of = np.zeros(self.body.node_count, np.int64)
        row_of[self.nodes] = every
        points = [self._loads_at(values, k, inside[:, k], row_of) for k in range(len(WEIGHTS))]
        return Line(points, weights[row_of]), flags

    def _loads_at(self, values: dict[str, Array], station: int, inside: Array, row_of: Array) -> Loads:
        def field(name: str) -> Array:
            own = np.nan_to_num(self.fields[name][self.nodes], posinf=0.0, neginf=0.0)
            return np.where(inside[:, None], values[name][:, station], own)

        stress, strain = (
            floats(field(name).reshape(len(self.nodes), -1, 6).transpose(1, 0, 2)) if name in values else None
            for name in ("stress", "strain")
        )
        vibration = {block: field(f"vibration {block}")[row_of].reshape(-1, 2, 6) for block in self.loads.vibration}
        return Loads(stress, strain, None, np.arange(len(self.loads.states)), row_of, vibration)


def add_lines(
    plan: Plan, loads: Loads, mesh: Mesh, groups: Sequence[Group], cuts: Sequence[Array] = ()
) -> tuple[Loads, dict[float, Array], list[Note]]:
    """The loads with a line for each depth in use; by depth, each node's flags; and what to warn of."""
    nodes, body = np.unique(np.concatenate([group.nodes for group in groups])), body_of(mesh)
    names = ", ".join(dict.fromkeys(model.name for model in plan.every_model if model.depth))
    if any(block.vibration and block.vibration.spectrum for block in plan.all_blocks):
        raise InputError(f"{names}: a random vibration can't be averaged along a line. Set the model's depth = 0.")
    if body is None:
        message = (
            f"{names}: there is no solid, plane or axisymmetric mesh to average in, so the surface value is used. "
            "Name a mesh in [source], or set the model's depth = 0."
        )
        flags = np.full(mesh.node_count, int(Status.LINE_LEAVES_PART), np.int32)
        return loads, dict.fromkeys(plan.depths, flags), [Note(message, len(nodes), code="line_leaves_part")]
    tensors = len(loads.states) * (1 if loads.strain is None else 2)
    if (size := 48 * tensors * (2 * mesh.node_count + 16 * len(plan.depths) * len(nodes))) > MOST_BYTES:
        raise InputError(
            f"{names}: averaging {len(loads.states)} states along lines would take {size / 2**30:.0f} GB, and the "
            f"limit is {MOST_BYTES / 2**30:.0f} GB. Use fewer states, or name a smaller set in analysis.nodes."
        )
    material_of = np.zeros(mesh.node_count)
    for number, group in enumerate(groups, start=1):
        if group.set_name is not None:
            material_of[named_set(mesh, group.set_name, "material.sets")] = number
    tracer = _Tracer(plan, loads, body, nodes, material_of, cuts)
    traced = {depth: tracer.trace(depth) for depth in plan.depths}
    lines = {depth: line for depth, (line, _) in traced.items()}
    return replace(loads, lines=lines), {depth: flags for depth, (_, flags) in traced.items()}, []

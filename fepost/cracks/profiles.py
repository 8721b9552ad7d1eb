"""The uncracked stress and the temperature along lines into the material."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.common.crack_codes import Flag
from fepost.cracks.duty import vibrating
from fepost.cracks.intensity import STATIONS, spacing, stations
from fepost.evaluation.node_fields import TEMPERATURE_SLACK
from fepost.mechanics.tensor_arrays import LARGEST_NUMBER
from fepost.preparation.gradients.probing import Probe
from fepost.preparation.materials import Group
from fepost.preparation.regions import named_set
from fepost.preparation.study import Study
from fepost.preparation.surfaces.skin import Part
from fepost.solution import Array

_SHALLOW, _MOST_OF_LIFE = 3.0, 10.0  # depths of the flaw
_FALL = 0.2  # of the stress, which must take more than the distance between two nodes


class Lines(NamedTuple):
    node: Array
    origin: Array
    """On the surface"""
    way: Array
    centre: Array
    """The depth of an embedded flaw, and 0 for any other"""
    wall: Array
    cut: Array
    """Whether it ends on a cut face"""


class Profiles(NamedTuple):
    stress: Array
    """(lines, stations, loads, 6)"""
    shallow: Array
    """Its mean near the flaw"""
    grid: Array
    wall: Array
    """Less than the line's, where another material or a missing stress comes first"""
    heat: Array
    node_spacing: Array
    flags: Array


def load_table(study: Study) -> tuple[Array, Array]:
    """(nodes, loads, 6): the stress of each load; and (nodes, 2): the least and the greatest temperature."""
    loads = replace(study.loads, strain=None).read()
    stress = [loads.stress.transpose(1, 0, 2), *(loads.vibration[block] for block in vibrating(study.plan))]
    heat = np.full((len(loads.nodes), 2), np.nan)
    if loads.temperature is not None:
        heat = np.column_stack([loads.temperature.min(axis=0), loads.temperature.max(axis=0)])
    table = np.concatenate(stress, axis=1)
    return np.where(np.abs(table) < LARGEST_NUMBER, table, np.nan), heat


class Sampler:
    def __init__(self, study: Study, part: Part, depth: float) -> None:
        assert study.plan.growth
        self.study, self.part, self.depth, self.law = study, part, depth, study.plan.growth
        self.stress, self.heat = load_table(study)
        fields = {"stress": self.stress.reshape(len(self.stress), -1)}
        if study.loads.temperature is not None:
            fields["heat"] = self.heat
        self.probe = Probe(part.body, fields, 1e-3 * depth)
        self._foreign: dict[str | None, Array] = {}

    def at_nodes(self, nodes: Array) -> Array:
        return self.stress[nodes]

    def _foreign_cells(self, group: Group) -> Array:
        """A mask of the cells in which cracks grow by other constants than the group's."""
        if group.set_name not in self._foreign:

            def constants(each: Group) -> list[object]:
                columns = map(each.material.column, self.law.needs(each.material))
                return [{t: entry.value for t, entry in column.items()} for column in columns]

            def cells_of(name: str) -> Array:
                members = named_set(self.study.solution.mesh, name, "material.sets")
                return np.concatenate([members[cells].all(axis=1) for cells in self.probe.body.cells.values()])

            alike = [each.set_name for each in self.study.allowed if constants(each) == constants(group)]
            tables = {key.lower(): value for key, value in self.study.job.material.items()}
            foreign = np.full(self.probe.body.element_count, None not in alike)
            for name in sorted(tables.get("sets", {}), key=lambda name: name in alike):
                foreign[cells_of(name)] = name not in alike
            self._foreign[group.set_name] = foreign
        return self._foreign[group.set_name]

    def _probed(self, points: Array) -> tuple[Array, dict[str, Array]]:
        if flat := self.part.flat:
            points = points - ((points - flat.origin) @ flat.normal)[..., None] * flat.normal
        return self.probe.at(points)

    def along(self, lines: Lines, group: Group, inner_origin: Array, inner_way: Array) -> Profiles:
        """Where a line runs along a face and strays out of the cells, the one just inside it is read."""
        grid, rows = spacing(lines.centre, lines.wall, self.depth), np.arange(len(lines.node))
        depths = stations(grid)
        cell, values = self._probed(lines.origin[:, None] + depths[:, :, None] * lines.way[:, None])
        if len((lost := np.nonzero(cell < 0))[0]):
            cell[lost], again = self._probed(inner_origin[lost[0]] + depths[lost][:, None] * inner_way[lost[0]])
            for name, field in values.items():
                field[lost] = again[name]
        stress = values["stress"].reshape(len(rows), STATIONS, -1, 6).astype(float)
        distance = np.abs(depths - lines.centre[:, None])
        home = distance.argmin(axis=1)
        own = (lines.centre == 0) | (cell[rows, home] < 0)  # at a contact, the node's own body and not the other
        stress[rows[own], home[own]] = self.stress[lines.node[own]]

        foreign = (cell >= 0) & self._foreign_cells(group)[cell]
        foreign &= ~foreign[rows, np.minimum(home + 1, STATIONS - 1), None]  # such a line runs along the interface
        foreign[rows, home] = False
        ends = foreign | ((cell >= 0) & ~np.isfinite(stress).all(axis=(2, 3)))
        index = np.arange(STATIONS)
        beyond = np.logical_or.accumulate(ends & (index > home[:, None]), axis=1)
        wall = np.where(beyond[:, -1], np.where(beyond, 0.0, depths).max(axis=1) + 1e-9, lines.wall)

        # A station without a stress takes that of the next one towards the flaw.
        known = ((cell >= 0) & ~ends & ~beyond) | (index == home[:, None])
        deeper = np.maximum.accumulate(np.where(known, index, 0), axis=1)
        shallower = np.minimum.accumulate(np.where(known, index, STATIONS - 1)[:, ::-1], axis=1)[:, ::-1]
        stress = stress[rows[:, None], np.where(index >= home[:, None], deeper, shallower)]
        stress[~np.isfinite(self.stress[lines.node]).all(axis=(1, 2))] = np.nan
        near = (distance <= _SHALLOW * self.depth) | (index == home[:, None])
        shallow = np.einsum("ns,nslk->nlk", near / near.sum(axis=1, keepdims=True), stress)

        heat = self.heat[lines.node]
        if "heat" in values:
            counts = known & (cell >= 0) & (distance <= _MOST_OF_LIFE * self.depth)
            seen = np.where(counts[..., None], values["heat"], heat[:, None])
            heat = np.column_stack([np.fmin(seen.min(axis=1), heat)[:, 0], np.fmax(seen.max(axis=1), heat)[:, 1]])
            material = group.material
            if material.temperature is None and material.varies_with_temperature(self.law.needs(material)):
                stress[np.isnan(self.heat[lines.node]).any(axis=1)] = np.nan
        first_cell = cell[rows, np.minimum(home + 1, STATIONS - 1), None]
        apart = self.probe.node_spacing(first_cell, lines.way)[:, 0]
        return Profiles(stress, shallow, grid, wall, heat, apart, self._temperature_flags(group, heat))

    def _temperature_flags(self, group: Group, heat: Array) -> Array:
        material = group.material
        coolest, hottest = material.span(self.law.needs(material))
        seen = heat[:, 1] if material.temperature is None else np.full(len(heat), material.temperature)
        outside = (seen < coolest - TEMPERATURE_SLACK) | (seen > hottest + TEMPERATURE_SLACK)
        return outside * np.int64(Flag.TEMPERATURE_OUTSIDE)

    def too_coarse(self, profiles: Profiles, stress: Array) -> Array:
        """Whether the greatest load's (cracks, stations, loads) normal stress falls by a fifth between two nodes."""
        rows, distance = np.arange(len(stress)), np.abs(stations(profiles.grid) - profiles.grid[:, :1])
        at_flaw = np.nan_to_num(stress[rows, distance.argmin(axis=1)])
        load = np.abs(at_flaw).argmax(axis=1)
        peak = at_flaw[rows, load, None]
        fallen = stress[rows, :, load] * np.sign(peak) < (1 - _FALL) * np.abs(peak)
        return (fallen & (distance < profiles.node_spacing[:, None])).any(axis=1)

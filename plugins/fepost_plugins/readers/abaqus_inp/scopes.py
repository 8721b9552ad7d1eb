"""What a deck defines within each part, each instance and the assembly."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.solution import Array
from fepost_plugins.readers.abaqus_common.mesh import Elements, Part
from fepost_plugins.readers.abaqus_inp import geometry
from fepost_plugins.readers.abaqus_inp.keywords import Keyword


class Members(NamedTuple):
    instance: str | None
    """None for the scope that holds the set."""
    labels: Array | range
    of_elements: bool


@dataclass
class Set:
    name: str
    members: dict[tuple[str | None, int], Members] = field(default_factory=dict)
    """Keyed by identity, so that sets which name one another can't grow without end."""

    def add(self, instance: str | None, labels: Array | range, of_elements: bool) -> None:
        self.members[instance, id(labels)] = Members(instance, labels, of_elements)

    def include(self, other: "Set", instance: str | None) -> None:
        for members in list(other.members.values()):
            self.add(members.instance or instance, members.labels, members.of_elements)


@dataclass
class Scope:
    """A part, an instance, or all that lies outside them."""

    name: str
    labels: list[Array] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    elements: list[Elements] = field(default_factory=list)
    sets: dict[tuple[bool, str], Set] = field(default_factory=dict)
    """By whether they hold elements, and their names in capitals."""
    system: Keyword | None = None
    placement: Keyword | None = None
    surfaces: dict[str, Keyword] = field(default_factory=dict)
    constraints: list[Keyword] = field(default_factory=list)
    """Each *Tie and *Boundary."""

    def set(self, name: str, of_elements: bool) -> Set:
        return self.sets.setdefault((of_elements, name.upper()), Set(name))

    def instance(self, name: str, placement: Keyword | None) -> "Scope":
        sets = {key: Set(old.name, dict(old.members)) for key, old in self.sets.items()}
        scope = Scope(name, [*self.labels], [*self.points], [*self.elements], sets, placement=placement)
        scope.surfaces, scope.constraints = dict(self.surfaces), [*self.constraints]
        return scope

    def part(self) -> Part:
        points = np.concatenate([np.empty((0, 3)), *self.points])
        points = geometry.placed(self.placement, points) if self.placement else points
        return Part(self.name, np.concatenate([np.empty(0, dtype=np.int64), *self.labels]), points, self.elements)

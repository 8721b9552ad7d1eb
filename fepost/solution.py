"""What every reader returns: a mesh and its solved states."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
CUT_FACES = "cut_faces"
"""Sets whose names begin so hold the nodes of one face each at which the model was cut from a larger part."""


@dataclass(frozen=True)
class Note:
    """Something the engineer should know about a result, and how many nodes it concerns."""

    message: str
    nodes: int | None = None
    warning: bool = True
    """False for a plain statement of method, such as how values were moved to the nodes."""
    code: str = ""
    """A warning's stable name, such as "not_extrapolated". Its message says what to do."""
    doubt: bool = False
    """True if the real life may be much shorter. A required life is then not shown, unless the job accepts the code."""


@dataclass(frozen=True)
class State:
    """One solved load case, time point or mode shape."""

    label: str = ""
    time: float | None = None
    is_mode: bool = False
    frequency: float | None = None
    is_perturbation: bool = False
    """True for the change that a load makes to a preloaded state, which is not the whole stress."""
    is_complex: bool = False
    """True for a harmonic response or a travelling wave: at phase θ, `stress`·cos θ − `stress_imaginary`·sin θ."""
    nodal_diameter: int | None = None
    takes_time: bool | None = None
    """False where `time` only counts the steps of a static solution; None where the file can't tell."""
    is_two_frames: bool = False
    """True for a cyclic mode of an .odb, which release 0.1.0 counted as two states."""


@dataclass
class Mesh:
    """Nodes and, where the file has them, their positions and elements."""

    node_id: Array
    """The solver's node numbers. One repeats where bodies or instances share it."""
    points: Array | None = None
    """(nodes, 3)"""
    cells: dict[str, Array] = field(default_factory=dict)
    """Zero-based node indices by meshio cell type, in meshio's node order."""
    sets: dict[str, Array] = field(default_factory=dict)
    """Node indices of each named set, body and instance."""
    element_id: dict[str, Array] = field(default_factory=dict)
    """The solver's element numbers, row for row with `cells`, where results may need matching to them."""
    element_type: dict[str, Array] = field(default_factory=dict)
    """The solver's name for each element, such as C3D20R, row for row with `cells`, where known."""
    instances: dict[str, Array] = field(default_factory=dict)
    """Node indices of each part that numbers its nodes and elements afresh."""

    @property
    def node_count(self) -> int:
        return len(self.node_id)

    @property
    def element_count(self) -> int:
        return sum(len(block) for block in self.cells.values())


@dataclass
class Solution:
    """Nodal results in global axes, in the order xx, yy, zz, xy, yz, xz. A missing value is NaN, never 0.

    A file that holds only a mesh gives a solution of no states.
    """

    mesh: Mesh
    stress: Array
    """(states, nodes, 6)"""
    strain: Array | None = None
    """(states, nodes, 6): mechanical (elastic plus plastic), with tensor shear."""
    temperature: Array | None = None
    """(states, nodes)"""
    states: list[State] = field(default_factory=list)
    """One for each state; may be left empty where the file says nothing about them."""
    units: str | None = None
    """A name from `fepost.common.units.SYSTEMS`, or None where the file does not state them."""
    temperature_unit: str | None = None
    """C, K or F, or None where the file does not state it."""
    plastic: bool | None = None
    """Whether the solver found plastic strain; None where the file can't tell."""
    interpolated: Array | None = None
    """(nodes,) True where values come from neighbouring nodes, as at midside nodes."""
    strain_refusal: str | None = None
    """Why the file's strain was left out and what to export instead; shown to a job that needs strain."""
    notes: list[Note] = field(default_factory=list)
    stress_imaginary: Array | None = None
    """Shaped like `stress`, where any state `is_complex`; 0 in the others."""
    creep_strain: Array | None = None
    """(states, nodes): the equivalent creep strain that the solver has accumulated."""
    _origin: Any = field(default=None, repr=False, compare=False, kw_only=True)  # how `fepost.read` came by it

    @classmethod
    def of_mesh(cls, mesh: Mesh, units: str | None = None) -> "Solution":
        return cls(mesh, np.empty((0, mesh.node_count, 6)), units=units)

    @property
    def node_id(self) -> Array:
        return self.mesh.node_id

    @property
    def state_count(self) -> int:
        return int(self.stress.shape[0])

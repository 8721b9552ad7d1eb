"""What the fields `crack_end`, `crack_shape` and `crack_flags` say about a node."""

from enum import IntEnum, IntFlag


class End(IntEnum):
    """Why growth ended."""

    NOT_SELECTED = 0
    FRACTURE = 1
    AT_ONCE = 2
    ARRESTED = 3
    WALL = 4
    TOO_LONG = 5
    EDGE = 6
    UNFINISHED = 7
    TOO_DEEP = 8
    NO_MESH = 9
    NO_STRESS = 10


BROKEN = (End.FRACTURE, End.AT_ONCE)
BOUNDS = (End.WALL, End.TOO_LONG, End.EDGE, End.UNFINISHED)
"""The crack had not broken the part, so its life is only a lower bound."""
FAILURES = (End.TOO_DEEP, End.NO_MESH, End.NO_STRESS)
"""The crack could not be grown."""

ENDINGS = {
    End.NOT_SELECTED: "no crack was grown here",
    End.FRACTURE: "fracture",
    End.AT_ONCE: "the flaw is critical at once",
    End.ARRESTED: "neither tip grows",
    End.WALL: "it passed 0.8 of the wall",
    End.TOO_LONG: "it grew ten times as long as deep",
    End.EDGE: "it reached the edges of its face",
    End.UNFINISHED: "it had all but stopped",
    End.TOO_DEEP: "the flaw is deeper than 0.8 of the wall",
    End.NO_MESH: "the node is in no solid or plane cell",
    End.NO_STRESS: "a stress or a rate is missing",
}


class Shape(IntEnum):
    """Of the crack as it starts."""

    NONE = 0
    SURFACE = 1
    CORNER = 2
    EMBEDDED = 3


class Flag(IntFlag):
    ABOVE_YIELD = 1
    HIGH_RATIO = 2
    MESH_TOO_COARSE = 4
    LINE_CUT_SHORT = 8
    CHANGED_SHAPE = 16
    TEMPERATURE_OUTSIDE = 32
    UNDER_PRESSURE = 64

"""What an Abaqus element's name says of its shape and of its stress components."""

import re
from functools import cache
from typing import NamedTuple

# Sets of tensor components, as bits in fepost's order xx, yy, zz, xy, yz, xz.
ALL, PLANE_STRAIN, PLANE_STRESS = 0b111111, 0b001111, 0b001011

_SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
_FACES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
_LINES = {2: "line", 3: "line3"}


class ElementType(NamedTuple):
    kind: str
    """The meshio cell type."""
    nodes: int
    components: int
    """Those that may be other than zero; none for an element that gives no stress tensor."""
    shell: bool = False
    """Whether results are in axes of the element's own."""
    coarse: bool = False
    """Whether it has one integration point across its width, so that its nodal values are copies."""


# The start of a name, which the number of nodes follows.
_FAMILIES = (
    ("C3D|CSS|Q3D", _SOLIDS, ALL, False),
    ("SC", _SOLIDS, PLANE_STRESS, True),
    ("DC3D|DCC3D|AC3D|EC3D|COH3D|GK3D|EMC3D", _SOLIDS, 0, False),
    ("CPS", _FACES, PLANE_STRESS, False),
    ("CPE|CPEG|CAX", _FACES, PLANE_STRAIN, False),
    ("CGAX", _FACES, ALL, False),
    ("S|M3D|STRI", _FACES, PLANE_STRESS, True),
    ("DS|R3D|SFM3D|F3D|DC2D|DCAX|DCC2D|DCCAX|AC2D|ACAX|COH2D|COHAX|GKPS|GKPE|GKAX|CINPE|CINPS|CINAX", _FACES, 0, False),
    ("T2D|T3D|DC1D|R2D|RB2D|RB3D|RAX", _LINES, 0, False),
)


@cache
def element_type(name: str) -> ElementType | None:
    """None for a name that does not tell its shape, such as that of a spring or a user element."""
    name = "STRI6" if name.upper() == "STRI65" else name.upper()
    if re.fullmatch(r"(B[23]|PIPE[23]|SAX|MAX|ELBOW3)2[A-Z]*", name):
        return ElementType("line3", 3, 0)
    for start, shapes, components, shell in _FAMILIES:
        match = re.fullmatch(rf"(?:{start})(\d+)(?:[A-UW-Z]+\d?)?", name)
        if match and int(match[1]) in shapes:
            kind, reduced = shapes[int(match[1])], name[match.end(1) :].startswith("R")
            coarse = kind in ("triangle", "tetra", "wedge") or (reduced and kind in ("quad", "hexahedron"))
            # The facet shell STRI3 has three points.
            return ElementType(kind, int(match[1]), components, shell, coarse and components > 0 and name != "STRI3")
    return None

"""The flaw that lies just beside an edge, where only a mesh as fine as the flaw has a node.

A surface flaw that touches the edge is at once a corner crack of its whole length. No place near the edge is worse, so
its life is the one that the nodes' shortest life tends to as the mesh is refined.
"""

from typing import NamedTuple

import numpy as np

from fepost.common.crack_codes import End, Shape
from fepost.cracks.grower import Grower
from fepost.cracks.growing import Growth

_TRIED = 8  # corners
_SHALLOWEST = 0.2  # a/c that the weight functions cover
_SHORTER = 0.98


class BesideEdge(NamedTuple):
    node: int
    """On the edge"""
    life: float
    end: End


def beside_edge(grower: Grower) -> BesideEdge | None:
    """The worst such flaw at the worst corners, if it is worse than the crack at any node."""
    found, (law, duty, depths, aspect) = grower.findings, grower.setup
    corners = np.flatnonzero((found.shape == Shape.CORNER) & ~np.isnan(found.life))
    length, worst = 2 * depths[0] / aspect, None
    size, level = [max(depths[0], _SHALLOWEST * length), length], _SHORTER * np.fmin.reduce(found.life)
    for each in grower.follow(corners[np.argsort(found.life[corners], kind="stable")[:_TRIED]]):
        cracks = each.cracks.part((each.cracks.shape == Shape.CORNER) & (each.cracks.room[:, 1] > length))
        if len(cracks):
            grown = Growth(law, each.group.material, duty, cracks, np.tile(size, (len(cracks), 1))).run()
            if grown.life[row := np.argsort(grown.life, kind="stable")[0]] < level:
                level = grown.life[row]
                worst = BesideEdge(int(cracks.node[row]), float(level), End(grown.end[row]))
    return worst

"""Text .frd files of bricks, written from the layout in CalculiX's manual."""

import numpy as np


def rows(values, ids):
    lines = (
        f" -1{node:10d}" + "".join(f"{x:12.5E}" for x in np.ravel(row)) for node, row in zip(ids, values, strict=True)
    )
    return "\n".join([*lines, " -3\n"])


def block_header(name, step, nodes, columns):
    return (
        f"    1PSTEP{1:26d}{1:12d}{step:12d}\n  100CL{100 + step:5d}{step:12.7f}{nodes:12d}{0:22d}{step:5d}{1:12d}\n"
        + f" -4  {name:8}{columns:5d}    1\n"
        + " -5  C           1    4    1    1\n" * columns
    )


def brick_mesh(node_id, points, bricks):
    """`bricks` hold node numbers."""
    elements = "".join(
        f" -1{number:10d}    1    0    1\n -2" + "".join(f"{node:10d}" for node in nodes) + "\n"
        for number, nodes in enumerate(bricks, start=7)
    )
    return f"    2C{len(points):30d}{1:38d}\n{rows(points, node_id)}    3C{len(bricks):30d}{1:38d}\n{elements} -3\n"

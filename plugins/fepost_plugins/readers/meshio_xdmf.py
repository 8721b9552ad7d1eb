"""XDMF files, through meshio."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import read_text
from fepost_plugins.readers.grid import Grid


def heavy_files(path: Path) -> list[Path]:
    names = re.findall(r">\s*([^<>:\n]+):/[^<>]*<", read_text(path))
    return [path.parent / name for name in dict.fromkeys(names)]


def _grid(points: Array, blocks: list[Any], point_data: Any, cell_data: Any, time: float | None = None) -> Grid:
    kinds = np.repeat([block.type for block in blocks], [len(block) for block in blocks])
    cells = {
        kind: np.concatenate([block.data for block in blocks if block.type == kind]).astype(np.int64)
        for kind in dict.fromkeys(block.type for block in blocks)
    }
    points = np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1])))
    grid = Grid(points, cells, {kind: np.flatnonzero(kinds == kind) for kind in cells}, time=time)
    for name, values in point_data.items():
        grid.add(name, values, on_cells=False)
    for name, parts in cell_data.items():
        grid.add(name, np.concatenate(parts), on_cells=True)
    return grid


def read_xdmf(path: Path) -> Iterator[Grid]:
    """One grid for each time step."""
    from meshio import xdmf

    for heavy in heavy_files(path):
        if not heavy.is_file():
            raise InputError(f"{path} keeps its values in {heavy}, which is not there. Copy the two together.")
    collections = len(re.findall(r"""CollectionType=["']Temporal""", read_text(path)))
    if collections > 1:
        raise InputError(f"{path} holds {collections} time series. In ParaView, save every time step as VTU instead.")
    if not collections:
        mesh = xdmf.read(path)
        yield _grid(mesh.points, mesh.cells, mesh.point_data, mesh.cell_data)
        return
    with xdmf.TimeSeriesReader(path) as series:
        points, blocks = series.read_points_cells()
        for step in range(series.num_steps):
            time, point_data, cell_data = series.read_data(step)
            yield _grid(points, blocks, point_data, cell_data, time)

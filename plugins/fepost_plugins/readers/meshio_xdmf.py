"""XDMF files, through meshio."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, parse

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import read_text
from fepost_plugins.readers.grid import Grid

_THROUGH_PARAVIEW = "Open it in ParaView, apply Merge Blocks, and save every time step as VTU."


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


def _check_layout(root: Element, path: Path) -> None:
    kinds = {
        "a spatial collection of grids": any(grid.get("CollectionType") == "Spatial" for grid in root.iter("Grid")),
        "coefficients of finite-element functions, as a FEniCS checkpoint does": any(
            attribute.get("ItemType") == "FiniteElementFunction" for attribute in root.iter("Attribute")
        ),
        "a time series in XDMF 2": bool(_collections(root)) and not root.get("Version", "").startswith("3"),
        "several meshes": len(root.findall("Domain/Grid/Topology")) > 1,
    }
    for kind, holds in kinds.items():
        if holds:
            raise InputError(f"{path} holds {kind}, which fepost does not read. {_THROUGH_PARAVIEW}")


def _collections(root: Element) -> list[Element]:
    return root.findall("Domain/Grid[@CollectionType='Temporal']")


def _steps(root: Element) -> list[list[Element]]:
    """The time and attributes of each step. FEniCS writes one series for each field; they are joined by time."""
    steps: dict[tuple[float, int], list[Element]] = {}
    for collection in _collections(root):
        seen: Counter[float] = Counter()
        for grid in collection.findall("Grid"):
            times = grid.findall("Time")
            time = float(times[0].attrib["Value"]) if times else float(len(seen))
            seen[time] += 1
            attributes = [one for one in grid.findall("Attribute") if one.get("Center") in ("Node", "Cell")]
            steps.setdefault((time, seen[time]), [Element("Time", Value=repr(time))]).extend(attributes)
    return [steps[key] for key in (sorted(steps) if len(_collections(root)) > 1 else steps)]


def _width(step: list[Element]) -> int:
    """How many values a step has at each node or cell."""
    shapes = [item.get("Dimensions", "").split()[1:] for attribute in step for item in attribute.findall("DataItem")]
    return sum(math.prod(map(int, shape)) for shape in shapes)


class XdmfSteps:
    """The grid of each time step, read when it is asked for."""

    def __init__(self, path: Path) -> None:
        from meshio import xdmf

        for heavy in heavy_files(path):
            if not heavy.is_file():
                raise InputError(f"{path} keeps its values in {heavy}, which is not there. Copy the two together.")
        self.path, root = path, parse(path).getroot()
        _check_layout(root, path)
        self.passed_over = 0
        self._series = xdmf.TimeSeriesReader(path) if _collections(root) else None
        if self._series:
            # A field that is written more often than the others, or only at the start, makes no step of its own.
            steps = _steps(root)
            least = min(max(map(_width, steps), default=0), 6)
            self._series.collection = [step for step in steps if _width(step) >= least]
            # The first is as a rule the initial state, which has no stress to miss.
            self.passed_over = sum(_width(step) < least for step in steps[1:])
            self.times = [float(step[0].attrib["Value"]) for step in self._series.collection]
            self._series.mesh_grid = root.find(".//Grid[Topology]")
            self._points, self._blocks = self._series.read_points_cells()

    def __len__(self) -> int:
        return len(self._series.collection) if self._series else 1

    def __getitem__(self, step: int) -> Grid:
        from meshio import xdmf

        if not self._series:
            mesh = xdmf.read(self.path)
            return _grid(mesh.points, mesh.cells, mesh.point_data, mesh.cell_data)
        time, point_data, cell_data = self._series.read_data(step)
        return _grid(self._points, self._blocks, point_data, cell_data, time)

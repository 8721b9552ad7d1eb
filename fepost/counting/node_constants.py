"""The constants of a table most of whose cycles are as hot as their node."""

from typing import Any

import numpy as np

from fepost.material import Constants
from fepost.material.glossary import CURVES
from fepost.solution import Array


class ByNode(Constants):
    """For rows with a `node` and a `temperature`. Those as hot as their node take its constants from `of_nodes`."""

    def __init__(self, of_nodes: Constants, node: Array, temperature: Array) -> None:
        material = of_nodes._material
        super().__init__(material, temperature, node if material.varies_by_node else None)
        self._of_nodes, self._rows = of_nodes, node
        self._cooler = np.flatnonzero(temperature != np.take(of_nodes._known_temperature, node))
        self._of_cooler = Constants(material, temperature[self._cooler], node[self._cooler])

    def _look_up(self, name: str) -> Any:
        if name in CURVES:
            return super()._look_up(name)
        values = getattr(self._of_nodes, name)
        if not (isinstance(values, np.ndarray) and values.ndim):
            return values
        values = values.take(self._rows)
        if len(self._cooler):
            values[self._cooler] = getattr(self._of_cooler, name)
        return values

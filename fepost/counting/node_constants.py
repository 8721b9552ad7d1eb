"""The constants of a table whose cycles are each as hot as their node."""

from typing import Any

import numpy as np

from fepost.material import Constants
from fepost.material.glossary import CURVES
from fepost.solution import Array


class ByNode(Constants):
    """Interpolated once for each node, in `of_nodes`, and handed out to the rows of each listed `node`."""

    def __init__(self, of_nodes: Constants, node: Array) -> None:
        material = of_nodes._material
        super().__init__(material, np.asarray(of_nodes._temperature)[node], node if material.varies_by_node else None)
        self._of_nodes, self._rows = of_nodes, node

    def _look_up(self, name: str) -> Any:
        if name in CURVES:
            return super()._look_up(name)
        values = getattr(self._of_nodes, name)
        return values.take(self._rows) if isinstance(values, np.ndarray) and values.ndim else values

from collections.abc import Sequence

from fepost.interfaces.plasticity import Plasticity
from fepost.solution import Array
from fepost.toolkit import History, Material


class Solver(Plasticity):
    """Stress and strain as solved."""

    reads_strain = True

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        return list(blocks), None

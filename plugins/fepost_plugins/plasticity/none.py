from collections.abc import Sequence

from fepost.interfaces.plasticity import Plasticity, with_elastic_strain
from fepost.solution import Array
from fepost.toolkit import History, Material


class NoPlasticity(Plasticity):
    """Stress as solved, and strain by Hooke's law."""

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        return [with_elastic_strain(block, material) for block in blocks], None

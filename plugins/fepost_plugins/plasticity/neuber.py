from collections.abc import Sequence
from typing import ClassVar

from fepost.interfaces.plasticity import CYCLIC_CURVE, Plasticity
from fepost.solution import Array
from fepost.toolkit import History, Material, notch_corrected


class Neuber(Plasticity):
    """Neuber's rule, σ·ε = σe²/E on the cyclic curve, with Masing memory through the whole duty cycle."""

    citation = (
        "Neuber, J. Applied Mechanics 28 (1961); for tensors, Hoffmann and Seeger, J. Eng. Mater. Technol. 107 (1985)"
    )
    constants = CYCLIC_CURVE
    corrects = True
    equal_energy: ClassVar[bool] = False

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        return notch_corrected(blocks, material, self.equal_energy)

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        return notch_corrected([*past, block], material, self.equal_energy, settled=False)[0][0]

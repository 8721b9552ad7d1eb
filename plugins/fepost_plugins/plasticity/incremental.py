from collections.abc import Sequence

from fepost.interfaces.plasticity import CYCLIC_CURVE, Plasticity
from fepost.solution import Array
from fepost.toolkit import History, Material, path_corrected


class Incremental(Plasticity):
    """Neuber's rule stepped along the path with kinematic hardening, for thermal cycles and out-of-phase loading."""

    citation = "an overlay after Besseling and Iwan, driven by the linear stress and matched to Neuber's rule"
    constants = CYCLIC_CURVE
    corrects = True
    follows_path = True

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        corrected = path_corrected(blocks, material)
        return corrected, corrected[0].flags

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        return path_corrected([*past, block], material, settled=False)[0]

"""The path factor: a loop whose principal axes turn gives the life models more of its plastic strain."""

from collections.abc import Sequence
from dataclasses import replace

from fepost.counting.history import History
from fepost.interfaces.plasticity import ELASTIC, PATH_SENSITIVITY, Plasticity
from fepost.material import Material
from fepost.mechanics.path_factor import with_path_factor
from fepost.solution import Array


class _WithPathFactor(Plasticity):
    def __init__(self, rule: Plasticity) -> None:
        super().__init__()
        self.rule = rule

    def _raised(self, solved: History, local: History, material: Material) -> History:
        if local.strain is None or local.instants < 3:
            return local
        sensitivity = getattr(local.constants(material), PATH_SENSITIVITY)
        elastic = self.rule.elastic_strain(local, material)
        return replace(local, strain=with_path_factor(local.strain, elastic, solved.stress, sensitivity))

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        loops, flags = self.rule.apply(blocks, material)
        return [self._raised(block, loop, material) for block, loop in zip(blocks, loops, strict=True)], flags

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        return self._raised(block, self.rule.run_after(past, block, material), material)


def as_models_take_it(rule: Plasticity, material: Material) -> Plasticity:
    """What gives the `rule`'s stress and strain, with the path factor if the material has a sensitivity to it."""
    return _WithPathFactor(rule) if rule.gives_plastic_strain and material.has(PATH_SENSITIVITY, *ELASTIC) else rule

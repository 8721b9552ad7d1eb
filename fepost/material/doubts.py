"""Signs that a material's constants, each within its range, do not belong together."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from fepost.material.entries import Column, Entry

_ORDERED = (
    ("yield_strength", "ultimate_strength"),
    ("fatigue_strength_exponent", "fatigue_ductility_exponent"),
    ("shear_fatigue_strength_exponent", "shear_fatigue_ductility_exponent"),
)


def doubts(
    stated: Mapping[str, Column], entry: Callable[[str, float | None], Entry | None]
) -> Iterator[tuple[float | None, str]]:
    """Each with the temperature of the row that it is about."""
    for lesser, greater in _ORDERED:
        for t in dict.fromkeys([*stated.get(lesser, ()), *stated.get(greater, ())]):
            low, high = entry(lesser, t), entry(greater, t)
            if low and high and not (low.derived or high.derived) and np.all(np.abs(low.value) > np.abs(high.value)):
                yield t, f"{lesser} is larger in size than {greater}. Check that they are not swapped."

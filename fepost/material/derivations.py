"""How a constant follows from others where a material does not give it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Derivation(NamedTuple):
    """How to `compute` a constant from the `inputs` named. A report shows its `formula`, and if it `estimates`."""

    formula: str
    inputs: tuple[str, ...]
    compute: Callable[..., Any]
    """Takes the inputs in order, as numbers or arrays."""
    estimates: bool = False
    """True if it guesses a fatigue constant from a tensile test; results that use it are marked."""


_STRENGTH, _B = "fatigue_strength_coefficient", "fatigue_strength_exponent"
_DUCTILITY, _C = "fatigue_ductility_coefficient", "fatigue_ductility_exponent"
_K, _N = "cyclic_strength_coefficient", "cyclic_hardening_exponent"

CYCLIC_CURVE = (_K, _N)

STANDARD = {
    f"shear_{_STRENGTH}": Derivation("σf'/√3", (_STRENGTH,), lambda strength: strength / math.sqrt(3)),
    f"shear_{_DUCTILITY}": Derivation("√3·εf'", (_DUCTILITY,), lambda ductility: ductility * math.sqrt(3)),
    f"shear_{_B}": Derivation("b", (_B,), lambda b: b),
    f"shear_{_C}": Derivation("c", (_C,), lambda c: c),
    "yield_strength": Derivation("K'·0.002^n'", (_K, _N), lambda k, n: k * 0.002**n),
    _N: Derivation("b/c", (_B, _C), lambda b, c: b / c),
    _K: Derivation("σf'/εf'^n'", (_STRENGTH, _DUCTILITY, _N), lambda strength, ductility, n: strength / ductility**n),
}

# The value and its reason, for a material that gives the constant at no temperature.
ASSUMED = {
    "rupture_life_factor": (1.0, "assumed: the rupture curve as it stands"),
    "huddleston_b": (0.24, "assumed: the usual value, not measured on this alloy"),
    "creep_fatigue_corner_f": (0.5, "assumed: creep and fatigue damage add linearly"),
    "creep_fatigue_corner_c": (0.5, "assumed: creep and fatigue damage add linearly"),
    "growth_threshold": (0.0, "assumed: no threshold, which is safe"),
    "nasgro_alpha": (2.0, "assumed: between plane stress and plane strain"),
    "nasgro_flow_ratio": (0.3, "assumed: the usual peak stress over flow stress"),
}

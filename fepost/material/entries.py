"""The values of a material's constants, each with where it comes from."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Entry:
    """One value of a constant: a number, a curve's (points, 2) array, or in a reliability run one number a node."""

    value: Any
    source: str = ""
    estimated: bool = False
    derived: bool = False
    caution: str = ""
    """What to warn of, for as long as this value is not replaced."""
    lives_only: bool = False
    """True for a strain-life constant fitted with no stresses. The curve holds, but not its split into two terms."""
    model: str = ""
    """The life model through which the value was fitted, where it suits no other."""


# The entries of one constant by rising temperature, or one entry under None that holds at any temperature.
Column = dict[float | None, Entry]

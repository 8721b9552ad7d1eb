"""What a column holds, judged by its name."""

import re
from typing import NamedTuple

from fepost.solution import COMPONENTS
from fepost.toolkit import split_unit
from fepost_plugins.readers.complex_parts import part_named


class Meaning(NamedTuple):
    quantity: str
    """node, one of `STATE_COLUMNS`, position, temperature, stress, creep_strain, a part of strain, or "" for none."""
    direction: str = ""
    """One of `COMPONENTS`; x, y or z for a position; "" where the name gives none."""
    engineering: bool | None = None
    """For a strain, whether the name shows shear to be engineering."""
    shear: bool | None = None
    """Whether the name says "shear" or "normal"."""


# From the most to the least significant, where a table has several.
STATE_COLUMNS = {
    "state": "state(id|no|number|name)?|(load)?case|lc|状态|工况",
    "step": "(load|time)?step|载荷步",
    "frame": "frame|substep|increment",
    "mode": "mode",
    "time": "time|时间",
}
_PLAIN = {
    "node": "nodes?(id|no|nr|num|number|label)?|n?id|knoten(nummer)?|节点(号|编号)?",
    "temperature": "(bfe)?temp|temp[eé]rature?|nt11|温度",
    "creep_strain": "ceeq|(nl)?creq|(accumulated)?creepstrain",
    **STATE_COLUMNS,
}
_POSITION = re.compile(r"(?:coord|pos)?([xyz])(?:location|coord|coordinate|position|坐标|位置)?")

DIRECTIONS = {name: name for name in COMPONENTS} | {"x": "xx", "y": "yy", "z": "zz", "yx": "xy", "zy": "yz", "zx": "xz"}
DIRECTIONS |= {name.translate(str.maketrans("xyz", "123")): to for name, to in DIRECTIONS.items() if len(name) == 2}
_DIRECTION = "|".join(sorted(DIRECTIONS, key=len, reverse=True))

# Each spelling's quantity, and whether its shear is engineering. ANSYS's always is.
_TENSORS = {
    "ss?|sig|sigma|σ|tau|τ|stress|spannung|应力": ("stress", None),
    "e|eps|epsilon|ε|(total|mechanical)?strain|应变": ("total", None),
    "g|gamma|γ|epto|engineeringstrain": ("total", True),
    "epel": ("elastic", True),
    "eppl": ("plastic", True),
    "epcr": ("creep", True),
    "ee|elasticstrain|弹性应变": ("elastic", None),
    "pe|plasticstrain|塑性应变": ("plastic", None),
}
_SHEAR = "shear|schub|scher|剪切"
_NORMAL = "normal|法向"


def _tensor_meaning(word: str, unit: str) -> Meaning:
    for spelling, (quantity, engineering) in _TENSORS.items():
        match = re.fullmatch(
            f"(?P<before>{_DIRECTION})?(?:(?P<shear>{_SHEAR})|(?P<normal>{_NORMAL}))?"
            f"(?P<name>{spelling})(?(before)|(?:(?P<after>{_DIRECTION})(?:axis|component|plane)?)?)",
            word,
        )
        if match is None:
            continue
        direction = DIRECTIONS.get(match["before"] or match["after"], "")
        shear = True if match["shear"] else False if match["normal"] else None
        if direction or shear is not None or match["name"].endswith(("stress", "strain")):
            engineering = {"tensor": False, "engineering": True}.get(unit, engineering)
            return Meaning(quantity, direction, engineering, shear)
    return Meaning("")


def is_part_of_stress(name: str) -> bool:
    """Whether a column such as sxx_imag or "S11 (phase)" holds one part of a complex stress."""
    part = part_named(name[:200])
    return part is not None and meaning_of(part.rest).quantity == "stress"


def meaning_of(name: str) -> Meaning:
    bare, unit = split_unit(name.casefold()[:200])
    word = re.sub(r"[\s_.:#-]", "", bare)
    for quantity, spelling in _PLAIN.items():
        if re.fullmatch(spelling, word):
            return Meaning(quantity)
    if match := _POSITION.fullmatch(word):
        return Meaning("position", match[1])
    return _tensor_meaning(word, unit)

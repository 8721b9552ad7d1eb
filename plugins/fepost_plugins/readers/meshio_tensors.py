"""Finding the tensors among a file's arrays, and putting their components in fepost's order."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import COMPONENTS, Array
from fepost_plugins.readers.grid import Field

_NAME = re.compile(r"(.*?)[ _.:\-\[(]*([xyz]{2}|[123]{2}|[xyz])[\])]?", re.IGNORECASE)
SKIP = "skip"
_PLANE = {"xx", "yy", "xy"}
_FULL = [first + second for first in "xyz" for second in "xyz"]


def component(name: str) -> str | None:
    """fepost's name for the component that a label such as ZX, S13 or SX stands for."""
    match = _NAME.fullmatch(name.strip())
    if not match:
        return None
    axes = sorted(match[2].lower().translate(str.maketrans("123", "xyz")))
    return axes[0] + axes[-1]


def _tensor_columns(names: Sequence[str]) -> list[int]:
    """Which of these names make up a tensor. Those of invariants, such as Mises, do not."""
    families: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        if match := _NAME.fullmatch(name.strip()):
            families.setdefault(match[1], []).append(column)
    return next((own for own in families.values() if {component(names[column]) for column in own} >= _PLANE), [])


def _scalars(fields: dict[str, Field]) -> Iterator[tuple[str, bool, Array]]:
    """ParaView takes an Exodus file's stress_xx, stress_xy and stress_xz for a vector, which it calls stress_x."""
    for name, field in fields.items():
        width = field.values.shape[1]
        if width == 1:
            yield name, field.on_cells, field.values
        elif width <= 3 and name.lower().endswith(("x", "y", "z")):
            yield from ((name + "xyz"[axis], field.on_cells, field.values[:, [axis]]) for axis in range(width))


def tensors(fields: dict[str, Field]) -> dict[str, Field]:
    """The arrays that could be tensors, and the families of scalars, such as S_xx to S_xz, that make up one."""
    families: dict[tuple[str, bool], dict[str, Array]] = {}
    for name, on_cells, values in _scalars(fields):
        match = _NAME.fullmatch(name.strip())
        if match and match[1]:
            families.setdefault((match[1], on_cells), {})[name] = values
    found = {}
    for name, field in fields.items():
        if columns := _tensor_columns(field.component_names):
            names = tuple(field.component_names[column] for column in columns)
            found[name] = Field(field.values[:, columns], field.on_cells, names)
        elif field.values.shape[1] > 3:
            found[name] = field
    for (name, on_cells), members in families.items():
        if set(map(component, members)) >= _PLANE:
            found.setdefault(name, Field(np.hstack(list(members.values())), on_cells, tuple(members)))
    return found


def is_named(field: Field) -> bool:
    return bool(field.component_names) and all(map(component, field.component_names))


def labels(field: Field, name: str, given: Sequence[str] | None, usual: Sequence[str], path: Path) -> list[str]:
    """Which component each column holds: as the file names them, else as the user does, else in the `usual` order."""
    columns = field.values.shape[1]
    named = [label for label in map(component, field.component_names) if label]
    stated = [component(label) or SKIP for label in given or ()]
    if len(named) == columns:
        if len(stated) == columns and stated != named:
            raise InputError(f"{path} names the components of '{name}' as {', '.join(named)}. Remove `components`.")
        return named
    if len(stated) == columns:
        return stated
    if columns == 9 or (columns == 6 and not stated):
        return [str(component(label)) for label in (_FULL if columns == 9 else usual)]
    raise InputError(
        f"{path}: '{name}' has {columns} components, and does not say which. Name each in turn, as in "
        'components = ["xx", "yy", "zz", "xy"], with "skip" for one that is no component.'
    )


def ordered(field: Field, name: str, columns: list[str], plane: bool, path: Path) -> Array:
    """(points or cells, 6). A plane model needs no yz and xz."""
    missing = [label for label in COMPONENTS if label not in columns and not (plane and label in ("yz", "xz"))]
    if missing:
        raise InputError(f"{path}: '{name}' lacks the components {', '.join(missing)}. Export them too, even if zero.")
    tensor = np.zeros((len(field.values), 6))
    tolerance = 1e-3 * np.abs(field.values[np.isfinite(field.values)]).max(initial=0)
    for column, label in enumerate(columns):
        if label == SKIP:
            continue
        if column == columns.index(label):
            tensor[:, COMPONENTS.index(label)] = field.values[:, column]
        elif (np.abs(tensor[:, COMPONENTS.index(label)] - field.values[:, column]) > tolerance).any():
            raise InputError(f"{path}: '{name}' is not symmetric in {label}. Export Cauchy stress and true strain.")
    return tensor

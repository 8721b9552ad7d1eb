"""Hot spots and fields as pandas tables. fepost itself does not need pandas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fepost.common.field_names import field_name
from fepost.results.beyond_initiation import crack_columns
from fepost.results.hotspots import HotSpot
from fepost.solution import Array, Mesh

if TYPE_CHECKING:
    import pandas

_EXTRAS = (
    "miner_life",
    "remaining_life",
    "remaining_hours",
    "safety_factor",
    "high_cycle_share",
    "coupled_share",
    "creep_share",
)


def frame_of(columns: Mapping[str, Any]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as failure:
        raise ImportError(
            "A table needs pandas, which is not installed. Run: python -m pip install pandas"
        ) from failure
    return pandas.DataFrame(dict(columns), copy=True)


def node_columns(mesh: Mesh, fields: Mapping[str, Array]) -> dict[str, Array]:
    """A field of several columns is split into name_1, name_2 and so on."""
    columns = {"node_id": mesh.node_id}
    if mesh.points is not None:
        columns |= dict(zip("xyz", mesh.points.T, strict=True))
    for name, values in fields.items():
        if values.ndim == 1:
            columns[name] = values
        else:
            columns |= {f"{name}_{number}": column for number, column in enumerate(values.T, 1)}
    return columns


def extra_columns(spots: Sequence[HotSpot], fields: Mapping[str, Array], model: str) -> dict[str, list[Any]]:
    """The fields that are worth a column at the hot spots, of those that the job has for `model`."""
    return {
        name: [float(fields[field_name(name, spot.model)][spot.index]) for spot in spots]
        for name in _EXTRAS
        if field_name(name, model) in fields
    } | crack_columns([spot.index for spot in spots], fields)


def hot_spot_columns(spots: Sequence[HotSpot], blocks: Sequence[str], extras: Mapping[str, Any]) -> dict[str, Any]:
    """Named as in hotspots.csv. `row` is the node's row among the fields."""

    def column(name: str, kind: type) -> Array:
        return np.array([getattr(spot, name) for spot in spots], kind)

    positions = np.array([spot.position or [np.nan] * 3 for spot in spots], float).reshape(-1, 3)
    return {
        "model": column("model", str),
        **{name: column(name, int) for name in ("rank", "node_id")},
        "row": column("index", int),
        **dict(zip("xyz", positions.T, strict=True)),
        **{name: column(name, float) for name in ("life", "hours")},
        "block": column("block", str),
        **{f"share {name}": np.array([spot.shares[name] for spot in spots], float) for name in blocks},
        **extras,
        "flags": np.array([" ".join(spot.flags + ["mesh_artefact"] * spot.mesh_artefact) for spot in spots], str),
    }

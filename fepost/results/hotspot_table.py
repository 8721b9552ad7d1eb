"""hotspots.csv"""

from pathlib import Path

from fepost.common.display import display_of
from fepost.common.field_names import field_name
from fepost.common.spreadsheets import write_csv
from fepost.results.result import Result

# Fields that are worth a column at the hot spots, where the job has them.
_EXTRAS = ("miner_life", "remaining_life", "remaining_hours", "safety_factor", "high_cycle_share", "coupled_share")


def write_hot_spots(result: Result, path: Path) -> None:
    blocks = [block["name"] for block in result.summary["blocks"]]
    extras = [name for name in _EXTRAS if field_name(name, result.models[0]) in result.fields]
    header = ["model", "rank", "node_id", "x", "y", "z", "life", "hours", "block"]
    header += [*(f"share {name}" for name in blocks), *extras, "flags"]
    # x, y and z are in mm, whatever the job shows.
    length = display_of(result.summary).length
    added = [] if length.name == "mm" else [0, 1, 2]
    header += [f"{'xyz'[axis]} ({length.name})" for axis in added]
    rows = [
        [
            *(spot.model, spot.rank, spot.node_id, *(spot.position or [None] * 3)),
            *(spot.life, spot.hours, spot.block, *spot.shares.values()),
            *(float(result.field(name, spot.model)[spot.index]) for name in extras),
            " ".join(spot.flags + ["mesh_artefact"] * spot.mesh_artefact),
            *(length.of(spot.position[axis]) if spot.position else None for axis in added),
        ]
        for spot in result.hot_spots
    ]
    write_csv(path, header, rows)

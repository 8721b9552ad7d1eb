"""hotspots.csv"""

from pathlib import Path

from fepost.common.display import display_of
from fepost.common.spreadsheets import write_csv
from fepost.results.frames import extra_columns
from fepost.results.result import Result


def write_hot_spots(result: Result, path: Path) -> None:
    blocks = [block["name"] for block in result.summary["blocks"]]
    extras = extra_columns(result.hot_spots, result.fields, result.models[0])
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
            *(column[row] for column in extras.values()),
            " ".join(spot.flags + ["mesh_artefact"] * spot.mesh_artefact),
            *(length.of(spot.position[axis]) if spot.position else None for axis in added),
        ]
        for row, spot in enumerate(result.hot_spots)
    ]
    write_csv(path, header, rows)

"""rainflow.csv and flights.csv"""

from pathlib import Path, PureWindowsPath
from typing import Any

from fepost.common.display import display_of
from fepost.common.spreadsheets import write_csv


def write_cycle_files(summary: dict[str, Any], folder: Path) -> None:
    if summary.get("rainflow"):
        unit = display_of(summary).stress
        edges = [f"{name} {end} ({unit.name})" for name in ("range", "mean") for end in ("from", "to")]
        rows = (
            [
                *(spot["model"], spot["rank"], spot["node_id"], cell["stress"]),
                *(unit.of(cell[name] + end) for name in ("range", "mean") for end in (0, spot["width"])),
                *(cell["cycles"], cell["damage"]),
            ]
            for spot in summary["rainflow"]
            for cell in spot["bins"]
        )
        write_csv(folder / "rainflow.csv", ["model", "rank", "node_id", "stress", *edges, "cycles", "damage"], rows)
    if fleets := summary.get("fleets"):
        spots = [f"{spot['model']} at node {spot['node_id']}" for spot in fleets[0]["spots"]]
        rows = (
            [fleet["block"], k + 1, PureWindowsPath(file).name, *(spot["damage"][k] for spot in fleet["spots"])]
            for fleet in fleets
            for k, file in enumerate(fleet["files"])
        )
        write_csv(folder / "flights.csv", ["block", "flight", "file", *spots], rows)

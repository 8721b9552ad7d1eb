"""The result of a run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fepost.common.field_names import field_name
from fepost.errors import InputError, suggest
from fepost.results.beyond_initiation import requirements
from fepost.results.frames import extra_columns, frame_of, hot_spot_columns, node_columns
from fepost.results.hotspots import HotSpot
from fepost.solution import Array, Mesh

if TYPE_CHECKING:
    import pandas


@dataclass
class Result:
    mesh: Mesh = field(repr=False)
    fields: dict[str, Array] = field(repr=False)
    """One row for each node, by the names they have in life.vtu"""
    hot_spots: list[HotSpot] = field(repr=False)
    """Model by model, worst first"""
    summary: dict[str, Any] = field(repr=False)
    """What summary.json holds"""
    folder: Path | None = None

    @property
    def models(self) -> list[str]:
        return list(self.summary["models"])

    @property
    def title(self) -> str:
        """The job's own, or else the name of its result file."""
        job = self.summary["job"]
        return str(job.get("title") or Path(job["source"]["path"][0]).name)

    @property
    def node_id(self) -> Array:
        return self.mesh.node_id

    def field(self, quantity: str, model: str | None = None) -> Array:
        """A model's field, such as "life", "hours", "damage" or "status"; by default the first model's."""
        name = field_name(quantity, model or self.models[0])
        if name not in self.fields:
            raise InputError(f"The result has no field '{name}'. {suggest(name, self.fields)}")
        return self.fields[name]

    def hot_spots_frame(self) -> "pandas.DataFrame":
        """A pandas table with one row for each hot spot. Lengths are in mm."""
        extras = extra_columns(self.hot_spots, self.fields, self.models[0])
        return frame_of(hot_spot_columns(self.hot_spots, [block["name"] for block in self.summary["blocks"]], extras))

    def fields_frame(self) -> "pandas.DataFrame":
        """A pandas table with one row for each node: its number, position and fields, in mm, MPa and °C."""
        return frame_of(node_columns(self.mesh, self.fields))

    @property
    def worst(self) -> HotSpot | None:
        """The shortest life by any model, or None where nothing takes damage."""
        return min(self.hot_spots, key=lambda spot: spot.life, default=None)

    @property
    def passed(self) -> bool:
        """False where the job states a required life and the part is not shown to meet it."""
        return all(requirement["met"] for requirement in requirements(self.summary))

"""The job as a whole."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PrivateAttr, StrictFloat, field_validator, model_validator

from fepost.common.schema import Options, parse
from fepost.common.units import in_own_unit
from fepost.errors import InputError
from fepost.formats.text.toml import read_toml
from fepost.job.blanks import filled_in
from fepost.job.creep import Creep, TimeUnit
from fepost.job.duty import AS_LENGTH, Duty, Names, Positive, Runout, Service, StateName, Units
from fepost.job.flaws import Crack, WeakestLink
from fepost.job.regions import Regions
from fepost.job.reliability import Reliability
from fepost.job.values import plain_values, with_own_slashes

Tables = dict[str, dict[str, Any]]


class Source(Options):
    """Other keys are the reader's own options."""

    model_config = ConfigDict(extra="allow")

    path: Names = Field(description="the result file, a list of them or a glob")
    plasticity: str = Field(
        description='"neuber", "glinka" or "incremental" to correct a linear solution, "solver" for stress and '
        'strain as solved, or "none" for strain by Hooke\'s law'
    )
    mesh: Names | None = None
    units: Units | None = None
    temperature_unit: Literal["C", "K", "F"] | None = None
    time_unit: TimeUnit | None = None
    format: str | None = None
    ignore_strain: bool = False
    cut_faces: Regions | None = None
    axis: Literal["x", "y", "z"] | None = None
    thickness: Annotated[Positive, AS_LENGTH] | None = None

    @model_validator(mode="before")
    @classmethod
    def _misspelt(cls, table: Any) -> Any:
        keys = [str(key).lower() for key in table] if isinstance(table, Mapping) else []
        for required in ("path", "plasticity"):
            typed = difflib.get_close_matches(required, set(keys) - cls.model_fields.keys(), n=1)
            if required not in keys and typed:
                raise ValueError(f"unknown key '{typed[0]}'. Did you mean '{required}'?")
        return table


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, int | str) else value


class Analysis(Options):
    models: Names = Field(min_length=1, description='such as models = ["swt"]; `fepost plugins` lists them')
    accumulation: str = "miner"
    repeat: Literal["iterate", "scale"] = "iterate"
    equivalent: Literal["principal", "von-mises"] = "principal"
    plane: Literal["auto", "max-range", "max-damage"] = "auto"
    nodes: str | None = None
    exclude: Regions = Field(default_factory=list)
    runout: Runout | None = None
    fixed_states: Annotated[list[StateName], BeforeValidator(_listed)] = Field(default_factory=list)
    accept: Names = Field(default_factory=list)
    required_life: Positive | None = None
    required_hours: Positive | None = None


class Output(Options):
    writers: Names = Field(default_factory=list)
    hot_spots: int = Field(default=10, ge=1, le=1000)
    pictures: bool = True
    units: Units = "mm-MPa"
    print_appendix: bool = False


def _label(value: Any) -> Any:
    """A whole number is as good as its text. A revision of 1.10 would lose its 0."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"must be text in quotes, not {value!s:.60}")
    return str(value)


Label = Annotated[str, Field(max_length=200), BeforeValidator(_label)]


class Job(Options):
    source: Source = Field(description="a [source] table with the result file's path")
    material: dict[str, Any] = Field(description="a [material] table with a name, a file or constants")
    analysis: Analysis = Field(description="an [analysis] table with the models")
    duty: Duty = Field(description="one or more [[duty.blocks]] tables")
    title: str | None = None
    part: Label | None = None
    revision: Label | None = None
    author: Label | None = None
    plugins: Names = Field(default_factory=list)
    states: dict[str, dict[str | int, StrictFloat]] = Field(default_factory=dict)
    models: Tables = Field(default_factory=dict)
    accumulation: Tables = Field(default_factory=dict)
    coupling: Tables = Field(default_factory=dict)
    writers: Tables = Field(default_factory=dict)
    service: Service | None = None
    creep: Creep | None = None
    output: Output = Field(default_factory=Output)
    reliability: Reliability | None = None
    crack: Crack | None = None
    growth: Tables = Field(default_factory=dict)
    weakest_link: WeakestLink | None = None

    _path: Path | None = PrivateAttr(None)
    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @field_validator("models")
    @classmethod
    def _depths_in_mm(cls, models: Tables) -> Tables:
        converted = {name: dict(options) for name, options in models.items()}
        for name, options in converted.items():
            for key in (key for key in options if key.lower() == "depth"):
                try:
                    options[key] = in_own_unit(options[key], "mm")
                except InputError as failure:
                    raise ValueError(f"{name}.depth: {failure}") from None
        return converted

    @model_validator(mode="after")
    def _hours_known(self) -> Self:
        if self.analysis.required_life and self.analysis.required_hours:
            raise ValueError("give either analysis.required_life, in passes, or analysis.required_hours")
        in_hours = self.analysis.required_hours or (self.service and self.service.hours is not None)
        if in_hours and self.duty.hours is None:
            raise ValueError("hours can't be turned into passes. Add the length of one pass to [duty] as hours")
        return self

    @model_validator(mode="after")
    def _times_serve_creep(self) -> Self:
        blocks = [*self.duty.blocks, *(self.service.blocks if self.service else [])]
        timed = any(block.has_times or block.time_unit or block.primary_stress is not None for block in blocks)
        if self.creep and any(channel.gate for block in blocks for channel in block.channels or ()):
            raise ValueError("creep needs every instant of a history, and a gate drops some. Remove gate")
        if self.creep is None and (timed or self.source.time_unit):
            raise ValueError(
                "holds, ramps, time_column, time_unit and primary_stress act only through creep. Add a [creep] table, "
                "which may be empty, or remove them"
            )
        return self

    @property
    def path(self) -> Path | None:
        return self._path

    @property
    def folder(self) -> Path:
        """What the job's paths are relative to."""
        return self._folder

    @property
    def label(self) -> str:
        """How messages name the job."""
        return str(self._path or "job")

    @property
    def required_passes(self) -> float | None:
        if self.analysis.required_hours and self.duty.hours:
            return self.analysis.required_hours / self.duty.hours
        return self.analysis.required_life


JobLike = str | os.PathLike[str] | Mapping[str, Any] | Job


def load_job(job: JobLike, folder: Path | None = None) -> Job:
    """A checked job from a file, or from a mapping whose paths are relative to `folder` or the working directory."""
    if isinstance(job, Job):
        return job
    if isinstance(job, Mapping):
        folder = folder or Path.cwd()
        loaded = parse(Job, filled_in(with_own_slashes(plain_values(job), folder), "job"), "job")
        loaded._folder = folder
        return loaded
    path = Path(job)
    if not path.is_file():
        raise InputError(f"{path}: no such job file. Check the path, or write one with `fepost init RESULT_FILE`.")
    if path.stat().st_size > 2**22:
        raise InputError(f"{path} is too large for a job file (4 MB at most). For results, use `fepost init {path}`.")
    loaded = parse(Job, filled_in(with_own_slashes(read_toml(path), path.parent), str(path)), str(path))
    loaded._path, loaded._folder = path, path.parent
    return loaded

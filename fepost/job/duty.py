"""The tables of a job that describe loading: [duty] and [service]."""

import math
from functools import partial
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictFloat, StrictInt, model_validator

from fepost.common.schema import Options
from fepost.common.units import in_own_unit, system_name
from fepost.job.creep import PrimaryStress, Seconds, TimeUnit


def _state(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError(f"{value!r} is not a state. Give a solved state's number, or a name from [states]")
    return value


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _names(value: Any) -> Any:
    if not isinstance(value, str | list | tuple):
        raise ValueError(f"must be text in quotes, or a list of such, not {value!r:.80}")
    return as_list(value)


def _files(value: Any) -> Any:
    if not (isinstance(value, str) or (isinstance(value, list) and value and all(isinstance(v, str) for v in value))):
        raise ValueError('must be a file\'s name in quotes, a pattern such as "flights/*.csv", or a list of names')
    return value


def _time(value: Any) -> Any:
    if not isinstance(value, str | bool):
        raise ValueError("must be the name of the history's column of time, or false. A pass's length goes in hours")
    return value


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("must not be 0")
    return value


def _whole(value: Any) -> Any:
    """TOML reads 1e4 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[StrictInt, BeforeValidator(_whole)]
StateName = Annotated[int | str, BeforeValidator(_state)]
Positive = Annotated[StrictFloat, Field(gt=0)]
NotNegative = Annotated[StrictFloat, Field(ge=0)]
Runout = Annotated[float, Field(ge=1, allow_inf_nan=True)]
AS_LENGTH, AS_STRESS = (BeforeValidator(partial(in_own_unit, own=own)) for own in ("mm", "MPa"))
Units = Annotated[str, AfterValidator(system_name)]
Names = Annotated[list[str], BeforeValidator(_names)]


class Channel(Options):
    """A unit load case times (column / reference)^power; without a column it is held constant."""

    state: StateName
    column: str | None = None
    reference: Annotated[StrictFloat, AfterValidator(_not_zero)] = 1.0
    power: StrictFloat = 1.0
    gate: NotNegative | None = Field(None, description="reversals up to this, in the column's unit, are dropped")

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.gate and self.column is None:
            raise ValueError("a channel without a column has no reversals. Remove gate")
        return self


class Gauge(Options):
    node: Whole = Field(description="the number of the node under the gauge")
    stress: Annotated[Positive, AS_STRESS] = Field(description='the measured amplitude in MPa, or such as "8 ksi"')


class Vibration(Options):
    state: StateName | None = None
    imaginary: StateName | None = None
    states: Annotated[list[StateName], BeforeValidator(as_list)] | None = None
    psd: str | None = None
    method: str | None = None
    path: str | None = None
    units: Units | None = None
    scale: StrictFloat | None = None
    gauge: Gauge | None = None
    cycles: Positive | None = None
    frequency: Positive | None = None
    duration: Positive | None = None
    coupling: str = "miner"
    model: str | None = None
    runout: Runout | None = None
    at: StateName | None = None

    @model_validator(mode="after")
    def _steady_or_random(self) -> Self:
        if self.psd is None:
            if self.states is not None or self.method is not None:
                raise ValueError("states and method belong with psd, a load's spectrum. For one frequency give state")
            if self.state is None:
                raise ValueError("give state, the solved state or mode that holds the vibratory stress")
            return self
        if unfit := [key for key in ("state", "imaginary", "gauge", "cycles", "frequency") if getattr(self, key)]:
            raise ValueError(f"{unfit[0]} does not go with psd. A random vibration takes states and duration (s)")
        if not self.states or self.duration is None:
            raise ValueError('psd needs duration (s), and the response to a unit load, such as states = "all"')
        if self.runout not in (None, math.inf):
            raise ValueError("a random vibration has no run-out, as its large cycles erase it. Remove runout")
        if self.coupling.lower() != "miner":
            raise ValueError(f"'{self.coupling}' was made for one amplitude. With psd, leave coupling out")
        if (self.model or "basquin").lower() != "basquin":
            raise ValueError("a random vibration follows Basquin's curve by its method. Leave model out")
        return self

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        if self.scale is not None and self.gauge is not None:
            raise ValueError("give either scale or gauge, not both")
        if (self.cycles is None) == (self.duration is None) or (self.cycles and self.frequency):
            raise ValueError("give either cycles, or frequency (Hz) and duration (s), for one run through the block")
        if self.units and not self.path:
            raise ValueError("units belongs with path; the main file's units go in [source]")
        return self


class Block(Options):
    name: str | None = None
    count: NotNegative = Field(description="how often the block happens in one pass")
    states: Annotated[list[StateName], BeforeValidator(as_list)] | None = None
    history: Annotated[str | list[str], BeforeValidator(_files)] | None = None
    sheet: str | None = Field(None, description="which sheet of a workbook holds the history")
    time: Annotated[str | bool, BeforeValidator(_time)] = True
    channels: list[Channel] | None = None
    vibration: Vibration | None = None
    holds: list[Seconds] | None = None
    ramps: list[Seconds] | None = None
    time_column: str | None = None
    time_unit: TimeUnit | None = None
    primary_stress: PrimaryStress | None = None

    @property
    def clock(self) -> str | bool:
        """The history's column of time, or whether to look for one."""
        return self.time_column or self.time

    @property
    def has_times(self) -> bool:
        return self.holds is not None or self.ramps is not None or self.time_column is not None

    @model_validator(mode="after")
    def _one_kind_of_time(self) -> Self:
        if self.history is None and (self.time_column or self.time_unit):
            raise ValueError("time_column and time_unit describe a history file; with states, give holds and ramps")
        if self.history is not None and (self.holds is not None or self.ramps is not None):
            raise ValueError("holds and ramps go with states; a history has its times in a time_column")
        if self.time_column and self.time not in (True, self.time_column):
            raise ValueError("time_column is the history's clock, and also checks its rows; leave out time")
        return self

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.states) == (self.history is not None):
            raise ValueError("give either states, such as [0, 1], or a history file with its channels")
        if (self.history is not None) != bool(self.channels):
            raise ValueError("history and channels go together; give both, or use states")
        if self.history is None and (self.sheet is not None or self.time is not True):
            raise ValueError("sheet and time describe a history file; leave them out with states")
        return self


class Duty(Options):
    hours: Positive | None = None
    blocks: list[Block] = Field(min_length=1, description="a [[duty.blocks]] table with states and a count")

    @model_validator(mode="after")
    def _happens(self) -> Self:
        if not any(block.count for block in self.blocks):
            raise ValueError("every block has a count of 0; give at least one a count")
        return self


class Service(Options):
    """What has been flown: so much of the planned duty, or blocks of its own."""

    hours: NotNegative | None = None
    passes: NotNegative | None = None
    blocks: list[Block] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.hours is not None) + (self.passes is not None) + bool(self.blocks) != 1:
            raise ValueError("give one of hours or passes flown under the planned duty, or [[service.blocks]]")
        return self

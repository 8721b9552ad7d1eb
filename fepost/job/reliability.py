"""The [reliability] table of a job."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictFloat, field_validator, model_validator

from fepost.common.schema import Options, parse
from fepost.errors import InputError, suggest
from fepost.job.duty import NotNegative, Positive, Whole

MOST_SAMPLES = 1_000_000
MOST_INPUTS = 100

_PARAMETERS = {"normal": {"sigma"}, "lognormal": {"sigma"}, "weibull": {"shape"}, "uniform": {"low", "high"}}


class Scatter(Options):
    """The distribution of a factor on the job's own value."""

    distribution: Literal["normal", "lognormal", "weibull", "uniform"] = Field(
        description='"normal", "lognormal", "weibull" or "uniform"'
    )
    sigma: NotNegative | None = None
    shape: Annotated[StrictFloat, Field(ge=0.2)] | None = None
    low: NotNegative | None = None
    high: Positive | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        wanted = _PARAMETERS[self.distribution]
        if {name for name in ("sigma", "shape", "low", "high") if getattr(self, name) is not None} != wanted:
            keys = " and ".join(sorted(wanted, reverse=True))
            raise ValueError(f"a {self.distribution} distribution takes {keys}, and nothing else")
        if self.sigma is not None and self.sigma > (1 if self.distribution == "normal" else 5):
            raise ValueError(f"sigma = {self.sigma:g} is too wide. It is relative to the job's value: 0.05 is 5 %")
        if self.low is not None and self.high is not None and not self.low < self.high <= 100:
            raise ValueError("low and high are factors on the job's value, such as 0.9 and 1.1, with low below high")
        return self


class Correlation(Options):
    between: tuple[str, str] = Field(description="the names of two entries of scatter")
    value: Annotated[StrictFloat, Field(ge=-1, le=1)] = Field(description="a number from -1 to 1")


def _dotted(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads scatter.speed.1 as tables within tables."""
    for key, value in table.items():
        name = f"{prefix}{key}".strip().lower()
        nested = {k: v for k, v in value.items() if isinstance(v, Mapping)} if isinstance(value, Mapping) else {}
        yield from _dotted(nested, f"{name}.")
        if not nested or len(nested) < len(value):
            yield name, {k: v for k, v in value.items() if k not in nested} if nested else value


class Reliability(Options):
    samples: Annotated[Whole, Field(ge=10, le=MOST_SAMPLES)] = 2000
    seed: Annotated[Whole, Field(ge=0)] = 1
    nodes: Literal["hot-spots", "all"] = "hot-spots"
    survival: StrictFloat = 0.9987
    design_life: Positive | None = None
    design_hours: Positive | None = None
    scatter: dict[str, Scatter] = Field(default_factory=dict, max_length=MOST_INPUTS)
    correlations: list[Correlation] = Field(default_factory=list)
    posterior: str | None = None
    speeds: dict[str, NotNegative] = Field(default_factory=dict)
    """The rotor speed of solved states, to interpolate between"""

    @field_validator("scatter", mode="before")
    @classmethod
    def _by_dotted_name(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        entries = {}
        for name, given in _dotted(table):
            if name in entries:
                raise ValueError(f"'{name}' is given twice; keep one")
            if not isinstance(given, Mapping):
                raise ValueError(f'write each entry as NAME = {{ distribution = "normal", sigma = 0.05 }}, not {name}')
            try:
                entries[name] = parse(Scatter, given, name)
            except InputError as failure:
                raise ValueError(str(failure)) from None
        return entries

    @field_validator("speeds", mode="before")
    @classmethod
    def _by_text(cls, table: Any) -> Any:
        return {str(key): value for key, value in table.items()} if isinstance(table, Mapping) else table

    @field_validator("survival")
    @classmethod
    def _a_share(cls, value: float) -> float:
        if not 0.5 <= value < 1:
            raise ValueError("must be the share that survives, from 0.5 to below 1, such as 0.9987 for 99.87 %")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.design_life and self.design_hours:
            raise ValueError("give either design_life, in passes, or design_hours")
        pairs = [frozenset(name.strip().lower() for name in given.between) for given in self.correlations]
        for number, pair in enumerate(pairs):
            where = f"correlations[{number + 1}]"
            for name in sorted(pair - self.scatter.keys()):
                raise ValueError(f"{where}: '{name}' is not an entry of scatter. {suggest(name, self.scatter)}")
            if len(pair) == 1 or pair in pairs[:number]:
                raise ValueError(f"{where}: name two different entries, and each pair once")
        return self

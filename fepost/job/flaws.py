"""The tables of a job that ask for more than the life to a crack: [crack] and [weakest_link]."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictFloat, model_validator

from fepost.common.schema import Options
from fepost.job.duty import AS_LENGTH, Positive, Whole

Depth = Annotated[StrictFloat, Field(ge=1e-5, le=1e4), AS_LENGTH]


class Crack(Options):
    depth: Depth = Field(description='the depth of the flaw, in mm or such as "0.015 in"')
    law: str = "paris"
    aspect: Annotated[StrictFloat, Field(ge=0.2, le=2)] = 1.0
    """Depth over half the length"""
    detectable_depth: Depth | None = None
    inspection_factor: Annotated[StrictFloat, Field(ge=1)] = 2.0
    at: Literal["hot-spots", "surface", "all"] = "hot-spots"
    required_life: Positive | None = None
    required_hours: Positive | None = None

    @model_validator(mode="after")
    def _one_requirement(self) -> Self:
        if self.required_life and self.required_hours:
            raise ValueError("give either required_life, in passes, or required_hours")
        return self

    def required_passes(self, hours: float | None) -> float | None:
        """`hours` are those of one pass."""
        return self.required_hours / hours if self.required_hours and hours else self.required_life


class WeakestLink(Options):
    passes: Positive = Field(description="the passes of the duty after which the chance of a crack is wanted")
    parts: Annotated[Whole, Field(ge=1, le=10**9)] = 1
    over: Literal["surface", "volume"] | None = None
    """Needed only where the material has both a coupon's area and its volume"""

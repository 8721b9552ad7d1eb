"""How a job names some nodes."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, StrictFloat, model_validator

from fepost.common.schema import Options
from fepost.job.duty import AS_LENGTH, Positive

Length = Annotated[StrictFloat, AS_LENGTH]
Point = tuple[Length, Length, Length]


class Region(Options):
    """A named set, a box between two corners, a sphere, or a plane. Bare lengths are in mm."""

    set: str | None = None
    box: tuple[Point, Point] | None = None
    centre: Point | None = None
    radius: Annotated[Positive, AS_LENGTH] | None = None
    point: Point | None = None
    normal: tuple[StrictFloat, StrictFloat, StrictFloat] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"set"}, {"box"}, {"centre", "radius"}, {"point", "normal"}):
            raise ValueError("give a set's name, a box of two corners, a centre and radius, or a point and normal")
        if self.normal is not None and not any(self.normal):
            raise ValueError("a normal of no length has no direction. Give one such as [0, 1, 0]")
        return self


def _regions(value: Any) -> Any:
    regions = value if isinstance(value, list) else [value]
    return [{"set": region} if isinstance(region, str) else region for region in regions]


Regions = Annotated[list[Region], BeforeValidator(_regions)]

"""Which models agree so well that the report shows one for the others."""

import numpy as np

from fepost.results.result import Result
from fepost.solution import Array

WITHIN = 1.25  # in life
REACH = 100  # times the shortest life; longer lives decide nothing


def _agree(one: Array, other: Array) -> bool:
    if not np.array_equal(np.isnan(one), np.isnan(other)):
        return False
    lesser, greater = np.minimum(one, other), np.maximum(one, other)
    matters = lesser <= REACH * np.nanmin(lesser, initial=np.inf)
    return bool(np.all(greater[matters] <= WITHIN * lesser[matters]))


def by_life(result: Result) -> list[str]:
    """The models, from that of the shortest life."""
    shortest = {spot.model: spot.life for spot in result.hot_spots if spot.rank == 1}
    return sorted(result.models, key=lambda model: shortest.get(model, np.inf))


def followers(result: Result) -> dict[str, str]:
    """For each model that agrees with one of a shorter life, that one."""
    leaders: list[str] = []
    following = {}
    for model in by_life(result):
        life = result.field("life", model)
        if leader := next((each for each in leaders if _agree(life, result.field("life", each))), None):
            following[model] = leader
        else:
            leaders.append(model)
    return following

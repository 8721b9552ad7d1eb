"""Forms of curve that two models each share."""

from typing import Any

import numpy as np

from fepost.solution import Array
from fepost.toolkit import Curve


def scaled(curve: Curve, elastic: Any, plastic: Any) -> Curve:
    return curve._replace(elastic=elastic * curve.elastic, plastic=plastic * curve.plastic)


def life_above_threshold(coefficient: Any, exponent: Any, excess: Array) -> Array:
    """N = coefficient·excess^exponent, and no failure where nothing exceeds the threshold."""
    with np.errstate(divide="ignore", over="ignore"):
        return coefficient * np.exp(exponent * np.log(np.maximum(excess, 0)))

"""Two results, side by side."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

import numpy as np

from fepost.common.display import METRIC, Display, display_of
from fepost.common.field_names import Fields, field_name
from fepost.common.wording import number
from fepost.comparing.input_differences import Difference, differences_of
from fepost.comparing.mesh_match import Match, match_meshes
from fepost.comparing.spot_pairs import SpotPair, pair_spots, ratio_of
from fepost.errors import InputError, suggest
from fepost.results.result import Result
from fepost.solution import Array, Note


class Compared(IntEnum):
    """What `compared_<model>` says of a node."""

    BOTH_DAMAGED = 0
    NEITHER_DAMAGED = 1
    ONLY_A_DAMAGED = 2
    ONLY_B_DAMAGED = 3
    NOT_EVALUATED = 4
    NOT_IN_A = 5


@dataclass(repr=False)
class Comparison:
    """What `fepost.compare` returns."""

    a: Result
    b: Result
    models: list[str]
    """Those that both have"""
    unit: str
    """Of every life here: "h" where both jobs give hours, else "passes" """
    lives: tuple[Array, Array]
    """(nodes, models) of each, on its own mesh"""
    match: Match
    hot_spots: list[SpotPair]
    """Model by model, the shortest life first"""
    differences: list[Difference]
    fields: Fields
    """One row for each node of B, by the names they have in compare.vtu"""
    warnings: list[Note] = field(default_factory=list)
    """Why the ratio may mislead"""
    folder: Path | None = None

    @property
    def sides(self) -> dict[str, Result]:
        return {"A": self.a, "B": self.b}

    @property
    def display(self) -> Display:
        """The units that B's job asks for, or else A's."""
        return next((shown for side in (self.b, self.a) if (shown := display_of(side.summary)) != METRIC), METRIC)

    @property
    def unlike_passes(self) -> bool:
        """Whether lives are counted in passes of two different duties."""
        duties = [each for each in self.differences if each.kind == "duty" and each.key != "duty.hours"]
        return self.unit == "passes" and bool(duties)

    def shortest(self, model: str | None = None) -> tuple[float, float]:
        """The shortest life of A and of B, by one model or by any that both have."""
        columns = slice(None) if model is None else self.models.index(self._known(model))
        first, second = (float(np.fmin.reduce(lives[:, columns], axis=None)) for lives in self.lives)
        return first, second

    @property
    def ratio(self) -> float:
        """B's shortest life over A's."""
        return float(ratio_of(*self.shortest()))

    @property
    def governing(self) -> list[str]:
        """The models that give A and B their shortest lives; one if it is the same."""
        least = [np.nan_to_num(np.fmin.reduce(lives), nan=np.inf, posinf=np.inf) for lives in self.lives]
        return list(dict.fromkeys(self.models[each.argmin()] for each in least))

    def life_ratio(self, model: str | None = None) -> Array:
        """B over A at each node of B; by default by the first model."""
        return self.fields[field_name("life_ratio", self._known(model or self.models[0]))]

    def _known(self, model: str) -> str:
        if model not in self.models:
            raise InputError(f"The results do not both have the model '{model}'. {suggest(model, self.models)}")
        return model

    @property
    def headline(self) -> str:
        sampled = any("sampling" in result.summary for result in self.sides.values())
        return self._in_words() + ", without scatter" * sampled

    def _in_words(self) -> str:
        a, b = self.shortest()
        first, second = (f"{number(life)} {self.unit}" for life in (a, b))
        if np.isnan([a, b]).any():
            return f"No node of {'A' if np.isnan(a) else 'B'} could be evaluated, so there is no ratio"
        if np.isinf([a, b]).all():
            return "Neither takes damage at any evaluated node"
        if np.isinf([a, b]).any():
            return f"B takes no damage; A lasts {first}" if a < b else f"B lasts {second}; A takes no damage"
        if self.unlike_passes:
            return f"B lasts {second} of its duty, and A {first} of a different one"
        if f"{self.ratio:.3g}" == "1":
            return f"B lasts as long as A: {second}"
        return f"B lasts {ratio_text(self.ratio)} times as long as A: {second} against {first}"

    def __repr__(self) -> str:
        return "\n".join([f"{self.headline}.", *(f"Warning: {note.message} [{note.code}]" for note in self.warnings)])


def ratio_text(ratio: float) -> str:
    return number(float(f"{ratio:.3g}")) if 0 < ratio < np.inf else "-"


def length_text(length: float, display: Display) -> str:
    return f"{number(float(f'{display.length.of(length):.2g}'))} {display.length.name}"


def _model_fields(a: Array, b: Array, gap: Array, longest: float) -> Fields:
    """For a colour map, an undamaged node counts as lasting the `longest` life, so that its ratio is a bound."""
    cases = {
        Compared.NOT_EVALUATED: np.isnan(b) | (np.isnan(a) & ~np.isnan(gap)),
        Compared.NOT_IN_A: np.isnan(gap),
        Compared.NEITHER_DAMAGED: np.isinf(a) & np.isinf(b),
        Compared.ONLY_A_DAMAGED: np.isinf(b),
        Compared.ONLY_B_DAMAGED: np.isinf(a),
    }
    return {
        "life_ratio": ratio_of(a, b),
        "log_life_ratio": np.log10(ratio_of(a.clip(1e-30, longest), b.clip(1e-30, longest))),
        "life_a": a,
        "life_b": b,
        "compared": np.select(list(cases.values()), list(map(int, cases))).astype(np.int32),
    }


def set_side_by_side(a: Result, b: Result) -> Comparison:
    models = [model for model in b.models if model in a.models]
    if not models:
        raise InputError(
            f"A was run with {', '.join(a.models)} and B with {', '.join(b.models)}, so a ratio would compare the "
            "models and not the designs. Run both with one model in common."
        )
    hours = [result.summary["hours_per_pass"] for result in (a, b)]
    scaled = list(zip((a, b), hours if all(hours) else (1.0, 1.0), strict=True))
    first, second = (np.column_stack([r.field("life", m) for m in models]).astype(float) * per for r, per in scaled)
    lives = first, second
    match = match_meshes(a.mesh, b.mesh, lives, np.unique([spot.index for spot in a.hot_spots]).astype(int))
    fields, pairs = {"node_id": b.node_id, "distance_to_a": match.gap}, []
    for column, model in enumerate(models):
        longest = max(per * 10 ** float(np.fmax.reduce(r.field("log_life", model), initial=0)) for r, per in scaled)
        found = _model_fields(match.a_on_b[:, column], second[:, column], match.gap, longest)
        fields |= {field_name(quantity, model): values for quantity, values in found.items()}
        pairs += pair_spots(model, column, (a.hot_spots, b.hot_spots), lives, match)
    differences = differences_of(a.summary, b.summary, models)
    return Comparison(a, b, models, "h" if all(hours) else "passes", lives, match, pairs, differences, fields)

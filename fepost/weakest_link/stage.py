"""The stage of a run that adds the weakest link's probability to its result."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fepost.common.field_names import field_name
from fepost.common.wording import position_text
from fepost.execution.chunks import Runner
from fepost.preparation.flaws import coupon_size
from fepost.preparation.study import Study
from fepost.results.result import Result
from fepost.results.summary import add_notes, plain
from fepost.solution import Array, Note
from fepost.weakest_link.hazard import Hazard, hazard_of, weibull_constants

SINGULAR = 0.25  # of the integral, in one face
_MUCH_SHORTER = 1.3
_THIN = 0.01  # of the mesh's size


def _median(hazard: Hazard, model: int, parts: int) -> float:
    """The passes after which ln 2 cracks are expected. With several Weibull shapes that has no closed form."""
    from scipy.optimize import brentq

    shapes, which = np.unique(hazard.shape, return_inverse=True)
    coupons = parts * np.bincount(which, np.nan_to_num(hazard.effective[model]) / hazard.coupon, len(shapes))
    if not coupons.any():
        return math.inf
    shapes, coupons = shapes[coupons > 0], coupons[coupons > 0]
    alone = float((-np.log(coupons) / shapes).min())
    below = alone - math.log(2 * len(shapes)) / shapes.min()
    root = brentq(lambda x: np.logaddexp.reduce(np.log(coupons) + shapes * x), below, alone + 0.1, xtol=1e-13)
    return float(hazard.shortest[model] * math.exp(root))


class _Stage:
    def __init__(self, study: Study, result: Result, runner: Runner) -> None:
        assert study.job.weakest_link
        self.study, self.result, self.settings = study, result, study.job.weakest_link
        self.coupon = coupon_size(study.job, study.allowed)
        self.measure = self.coupon.removeprefix("coupon_")
        self.hazard, self.notes = hazard_of(study, runner, result.fields["peak_stress"]), list[Note]()

    def density(self, life: Array) -> Array:
        """For one part, per mm² or mm³. A node in two materials takes the greater."""
        found = np.full(len(life), np.nan)
        for group, (shape, coupon) in zip(self.study.allowed, weibull_constants(self.study), strict=True):
            with np.errstate(over="ignore"):
                own = math.log(2) / coupon * (self.settings.passes / life[group.nodes]) ** shape
            found[group.nodes] = np.fmax(found[group.nodes], own)
        return found

    def _hot_spots(self, model: str, shares: Array) -> list[dict[str, Any]]:
        """Each has the faces that are nearer to it than to any other."""
        from scipy.spatial import KDTree

        spots = [spot for spot in self.result.hot_spots if spot.model == model and spot.position]
        if not spots or not len(shares):
            return []
        nearest = KDTree([spot.position for spot in spots]).query(self.hazard.centre)[1]
        totals = np.bincount(nearest, shares, len(spots))
        return [{"node_id": spot.node_id, "share": total} for spot, total in zip(spots, totals, strict=True)]

    def _warn(self, model: str, number: int, shares: Array) -> None:
        hazard, what = self.hazard, "face" if self.measure == "area" else "cell"
        if unknown := int(np.isnan(hazard.effective[number]).sum()):
            message = (
                f"{model}: {unknown:,} {what}s have a node with no life, so the chance of a crack is only a lower "
                "bound. Export the results again with those nodes, or exclude them."
            )
            self.notes.append(Note(message, code="hazard_incomplete"))
        if shares.max(initial=0) >= SINGULAR:
            message = (
                f"{model}: one {what}, at ({position_text(hazard.centre[shares.argmax()])}) mm, holds "
                f"{shares.max():.0%} of the weakest link's hazard. Refine the mesh there, or exclude a singularity."
            )
            self.notes.append(Note(message, code="hazard_singular"))
        nodal = np.fmin(self.result.field("life", model), hazard.elsewhere[number])
        if not len(shares):
            message = (
                f"{model}: every {what} has a node that the job leaves out, so the weakest link covers nothing. "
                "Take in more by `nodes`, or less by `exclude`, in [analysis]."
            )
            self.notes.append(Note(message, code="hazard_incomplete"))
        elif (elsewhere := nodal * _MUCH_SHORTER < hazard.shortest[number]).any():
            message = (
                f"{model}: node {self.result.node_id[np.nanargmin(nodal)]} has the shortest life, but is on no {what} "
                "that the weakest link covers, so the chance of a crack is too low. For a crack from inside, give a "
                "coupon_volume; beside an excluded region, exclude less."
            )
            self.notes.append(Note(message, int(elsewhere.sum()), code="hazard_incomplete"))

    def record(self, model: str, number: int) -> dict[str, Any]:
        hazard, settings, warned = self.hazard, self.settings, len(self.notes)
        logs = hazard.log_expected(number, settings.passes)
        total = np.logaddexp.reduce(logs, initial=-np.inf)
        shares = np.exp(logs - total) if np.isfinite(total) else np.zeros(len(logs))
        self._warn(model, number, shares)
        lacking = any(note.code == "hazard_incomplete" for note in self.notes[warned:])
        return {
            "probability": -math.expm1(-settings.parts * math.exp(min(total, 50.0))),
            "is_lower_bound": lacking,
            f"effective_{self.measure}": np.nansum(hazard.effective[number]),
            "median_life": _median(hazard, number, settings.parts),
            "shortest_life": hazard.shortest[number],
            self.measure: hazard.size.sum(),
            f"excluded_{self.measure}": hazard.excluded,
            "cut_area": hazard.cut,
            "constants": [
                {"material": group.material.name, "set": group.set_name, "weibull_shape": shape, self.coupon: size}
                for group, (shape, size) in zip(self.study.allowed, weibull_constants(self.study), strict=True)
            ],
            "hot_spots": self._hot_spots(model, shares),
        }

    def _may_be_in_other_units(self, thickness: float) -> bool:
        assert self.study.part
        units = self.study.job.source.units or self.study.solution.units or "mm-"
        return not units.startswith("mm-") and thickness < _THIN * np.ptp(self.study.part.points, axis=0).max()

    def assumptions(self) -> Iterator[Note]:
        flat = self.study.part and self.study.part.flat
        if flat and flat.inferred:
            yield Note(
                "The weakest link takes the mesh as axisymmetric about y, as its stresses suggest. "
                'Confirm that with axis = "y" in [source], or give its thickness.',
                code="assumed_input",
            )
        if flat and flat.thickness and self._may_be_in_other_units(flat.thickness):
            yield Note(
                f"The thickness is only {flat.thickness:g} mm, and the results are not in millimetres. A bare "
                'thickness always is: write another unit out, as in "0.25 in", or the chance of a crack is too low.',
                code="assumed_input",
            )
        if self.study.job.service:
            yield Note(
                "The weakest link's passes are those of a new part, under the planned duty. Add the service flown.",
                code="service_not_counted",
            )
        for material in (group.material for group in self.study.allowed):
            for text in material.cautions_on(["weibull_shape", self.coupon]):
                yield Note(f"{material.name}: {text} Confirm by tests where it matters.", code="material_caution")


def add_weakest_link(study: Study, result: Result, runner: Runner) -> None:
    if study.job.weakest_link is None:
        return
    stage, records = _Stage(study, result, runner), {}
    for number, model in enumerate(study.plan.models):
        records[model] = stage.record(model, number)
        result.fields[field_name("hazard_density", model)] = stage.density(stage.hazard.life[number])
    worst = min(records, key=lambda model: records[model]["median_life"])
    result.fields["hazard_density"] = result.field("hazard_density", worst)
    result.summary["weakest_link"] = plain(records)
    add_notes(result.summary, [*stage.notes, *stage.assumptions()])

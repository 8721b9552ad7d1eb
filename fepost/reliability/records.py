"""What summary.json says of sampled lives, and what to warn of."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from fepost.common.status import CURES, MEANINGS, Status
from fepost.evaluation.plan import Plan
from fepost.reliability import estimates
from fepost.reliability.estimates import Z_95, Estimate, Source
from fepost.reliability.lognormal import FEWEST_FAILURES, fit_lognormal, misfit
from fepost.reliability.sampled_lives import Outcomes
from fepost.reliability.sampling import Drawn
from fepost.solution import Array, Note

Record = dict[str, Any]

ACCEPTED_MISFIT = 0.03
_LILLIEFORS = 0.886  # over √samples, the misfit that a true log-normal exceeds once in twenty times
_CURVE_POINTS = 25
_FAR_OFF = 10  # times the least life at the survival rate, beyond which a poor fit decides nothing


def _estimate(found: Estimate) -> Record:
    source = Source(found.source[0]).name.lower()
    return {"value": float(found.value[0]), "interval": [float(found.low[0]), float(found.high[0])], "source": source}


def distribution(life: Array, drawn: Drawn) -> Record:
    lives = life[None]
    fit = fit_lognormal(lives)
    gap, either_side = misfit(life, fit), np.array([-Z_95, Z_95])
    mean, sd = float(fit.mean[0]), float(fit.sd[0])
    record = {
        "ln_life_mean": mean,
        "ln_life_sd": sd,
        "ln_life_mean_interval": mean + either_side * np.sqrt(fit.mean_variance[0]),
        "ln_life_sd_interval": sd * np.exp(either_side * np.sqrt(fit.sd_variance[0]) / max(sd, 1e-300)),
        "misfit": gap,
        "fits_well": gap <= max(ACCEPTED_MISFIT, _LILLIEFORS / np.sqrt(len(life))),
        "survivors": int(np.isposinf(life).sum()),
        "unevaluated": int(np.isnan(life).sum()),
        "median_life": float(estimates.life_at(lives, fit, 0.5).value[0]),
        "survival_life": _estimate(estimates.life_at(lives, fit, drawn.settings.survival)),
    }
    if drawn.design_life is not None:
        record["failure_probability"] = _estimate(estimates.failure_probability(lives, fit, drawn.design_life))
    return record


def block_fits(block_life: Array, plan: Plan) -> list[Record]:
    """As in the thesis, a block that usually does no damage has no part in the curve by damage."""
    fit, damaging = fit_lognormal(np.ascontiguousarray(block_life.T)), np.isfinite(block_life).mean(axis=0)
    return [
        {"name": block.name, "count": block.count, "ln_life_mean": float(mean), "ln_life_sd": float(sd)}
        | {"in_damage_curve": bool(block.count and share > 0.5 and np.isfinite(sd))}
        for block, mean, sd, share in zip(plan.blocks, fit.mean, fit.sd, damaging, strict=True)
    ]


def curves(spot: Record, life: Array, passes: Array) -> Record:
    """Reliability at each of these lives, three ways."""
    blocks = [block for block in spot["blocks"] if block["in_damage_curve"]]
    counts, means, sds = (np.array([block[key] for block in blocks]) for key in ("count", "ln_life_mean", "ln_life_sd"))
    failed = np.searchsorted(np.sort(np.where(np.isnan(life), 0.0, life)), passes)
    return {
        "life": passes,
        "by_samples": 1 - failed / len(life),
        "by_life": ndtr((spot["ln_life_mean"] - np.log(passes)) / max(spot["ln_life_sd"], 1e-14)),
        "by_damage": estimates.reliability_by_damage(passes, counts, means, sds),
    }


def curve_lives(spot: Record, life: Array, survival: float, points: int = _CURVE_POINTS) -> Array:
    if spot["ln_life_sd"] > 0:
        reach = max(3.5, float(ndtri(survival)) + 0.3)
        return np.exp(spot["ln_life_mean"] + spot["ln_life_sd"] * np.linspace(-reach, 3.5, points))
    failed = life[np.isfinite(life) & (life > 0)]
    return np.geomspace(failed.min() / 2, failed.max() * 2, points) if len(failed) else np.empty(0)


def spot_record(found: Outcomes, row: int, plan: Plan, drawn: Drawn, input_scores: Array) -> Record:
    life = found.life[row]
    record = distribution(life, drawn) | {"blocks": block_fits(found.block_life[row], plan)}
    effect, share = estimates.drivers(input_scores, life)
    record["drivers"] = [
        {"input": drawn.samples.inputs[i].name, "share": float(share[i]), "effect": float(effect[i])}
        for i in np.argsort(-share, kind="stable")
    ]
    return record | {"reliability_curves": curves(record, life, curve_lives(record, life, drawn.settings.survival))}


def _at(spots: list[Record]) -> str:
    nodes = [str(spot["node_id"]) for spot in spots]
    return f"node{'s' * (len(nodes) > 1)} {', '.join(nodes[:5])}{', ...' * (len(nodes) > 5)}"


def doubts(model: str, spots: list[Record], drawn: Drawn) -> Iterator[Note]:
    size, survival = len(drawn.samples), drawn.settings.survival
    if lacking := [spot for spot in spots if spot["unevaluated"]]:
        yield Note(
            f"{model}: up to {max(spot['unevaluated'] for spot in lacking):,} of {size:,} samples could not be "
            f"evaluated at {_at(lacking)}. They count as failed, and are left out of the fit. Narrow the scatter.",
            code="samples_unevaluated",
        )
    if lasting := [spot for spot in spots if spot["survivors"]]:
        yield Note(
            f"{model}: up to {max(spot['survivors'] for spot in lasting):,} of {size:,} samples never fail at "
            f"{_at(lasting)}. They count as survivors.",
            warning=False,
        )
    if unfitted := [spot for spot in spots if np.isnan(spot["ln_life_sd"])]:
        yield Note(
            f"{model}: no log-normal is fitted at {_at(unfitted)}, "
            f"as that takes {FEWEST_FAILURES} failures. Use more samples.",
            code="poor_fit",
        )
    if poor := [spot for spot in spots if spot["misfit"] > 0 and not spot["fits_well"]]:
        least = min(spot["survival_life"]["value"] for spot in spots)
        matters = not all(spot["survival_life"]["value"] > _FAR_OFF * least for spot in poor)
        yield Note(
            f"{model}: a log-normal fits the lives at {_at(poor)} poorly. Trust only what the samples give.",
            warning=matters,
            code="poor_fit",
        )
    cure = f"It takes {estimates.samples_needed(survival):,} samples to read it from them."
    for source, how in (("fit", "comes from the log-normal fit"), ("too_few_samples", "is only a rough guess")):
        if beyond := [spot for spot in spots if spot["survival_life"]["source"] == source]:
            yield Note(
                f"{model}: the life at {100 * survival:.10g} % survival at {_at(beyond)} lies beyond what {size:,} "
                f"samples support, and {how}. {cure}",
                code="too_few_samples",
            )


def new_flags(model: str, status: Array, nominal: Array) -> Iterator[Note]:
    """What the samples raise and the job's own values did not."""
    fresh = np.bitwise_or.reduce(status & ~nominal[:, None], axis=0)
    for flag in Status(int(np.bitwise_or.reduce(fresh))) & ~Status.UNDEFINED:
        count = np.count_nonzero(fresh & int(flag))
        yield Note(
            f"{model}, in {count:,} of {len(fresh):,} samples at the hot spots: {MEANINGS[flag]} {CURES[flag]}",
            code=str(flag.name).lower(),
        )

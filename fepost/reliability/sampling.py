"""Drawing the samples of a job: a Latin hypercube, reordered to have the stated correlations."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from fepost.errors import InputError
from fepost.interfaces.life import LifeModel
from fepost.job.reliability import Reliability, Scatter
from fepost.material.posterior import read_posterior
from fepost.preparation.study import Study
from fepost.reading.checksums import Checksums
from fepost.reliability.estimates import symmetric_root
from fepost.reliability.samples import Input, Samples
from fepost.reliability.scattered_inputs import Targets
from fepost.solution import Array, Note

MOST_OUTSIDE = 0.02  # the share of samples beyond a physical limit above which the distribution is refused
MOST_LIVES = 50_000_000  # samples times hot spots times blocks, all of which are held at once


@dataclass(frozen=True)
class Drawn:
    settings: Reliability
    samples: Samples
    design_life: float | None
    """In passes"""
    notes: list[Note]


def factors_at(scatter: Scatter, shares: Array) -> Array:
    """The inverse of the distribution function. Only a uniform distribution can have a median other than 1."""
    if scatter.shape is not None:
        return (-np.log2(1 - shares)) ** (1 / scatter.shape)
    if scatter.low is not None and scatter.high is not None:
        return scatter.low + (scatter.high - scatter.low) * shares
    deviations = (scatter.sigma or 0.0) * ndtri(shares)
    return 1 + deviations if scatter.distribution == "normal" else np.exp(deviations)


def latin_hypercube(size: int, correlation: Array, seed: int) -> Array:
    """Iman and Conover's reordering (1982) keeps one sample in each stratum, and removes chance correlations too."""
    shares = qmc.LatinHypercube(len(correlation), rng=np.random.default_rng(seed)).random(size).clip(1e-16, 1 - 1e-16)
    scores = ndtri(shares)
    if size > 2 * len(correlation):
        scores = scores @ np.linalg.inv(symmetric_root(np.atleast_2d(np.cov(scores.T))))
    ranks = np.argsort(np.argsort(scores @ symmetric_root(correlation), axis=0), axis=0)
    return np.take_along_axis(np.sort(shares, axis=0), ranks, axis=0)


def _correlation(settings: Reliability, names: list[str], size: int, where: str) -> Array:
    matrix = np.eye(size)
    for given in settings.correlations:
        one, other = (names.index(name.strip().lower()) for name in given.between)
        matrix[one, other] = matrix[other, one] = given.value
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -1e-9:
        involved = [name for name, part in zip(names, vectors[:, 0], strict=False) if abs(part) > 1e-6]
        raise InputError(
            f"{where}.correlations: no samples can have these correlations between {', '.join(involved)} all at once. "
            "A pair that is not listed counts as 0: list it too, or weaken the others."
        )
    return matrix


def _count_outside(count: int, size: int, what: str, fate: str, where: str) -> list[Note]:
    if count > MOST_OUTSIDE * size:
        raise InputError(
            f"{where}: {count:,} of {size:,} samples take {what}. Narrow the scatter, or use a distribution that stays "
            "inside, such as a uniform one."
        )
    return (
        [Note(f"{count:,} of {size:,} samples take {what}; {fate}. Narrow the scatter.", code="samples_out_of_range")]
        if count
        else []
    )


def _design_life(study: Study, settings: Reliability, where: str) -> float | None:
    if settings.design_hours is None:
        return settings.design_life or study.plan.required_passes
    if study.plan.hours is None:
        raise InputError(f"{where}.design_hours can't be turned into passes. Add the hours of one pass to [duty].")
    return settings.design_hours / study.plan.hours


def _posterior(study: Study, targets: Targets, settings: Reliability, notes: list[Note]) -> list[tuple[Input, Array]]:
    """Adds the file to the study's inputs."""
    if settings.posterior is None:
        return []
    path = study.job.folder / settings.posterior
    where = f"{study.job.label}: reliability.posterior: {path}"
    if not path.is_file():
        raise InputError(f"{where}: no such file. The path is relative to the job file.")
    files = Checksums()
    files.watch([path])
    posterior = read_posterior(path)
    study.inputs |= files.finish()
    if not (found := list(targets.materials.from_posterior(posterior, where))):
        raise InputError(f"{where} holds {', '.join(posterior.samples)}, on which no life here rests. Remove it.")
    notes += targets.materials.posterior_notes(posterior, path, settings.scatter)
    return found


def _method_notes(study: Study, samples: Samples) -> list[Note]:
    notes = []
    if any(samples.of("speed")):
        how = "is interpolated between the solved speeds" if samples.speeds else "scales as a whole with speed squared"
        plastic = (
            " Between elastic-plastic states, and beyond them, that is rough: solve more speeds."
            * study.plan.solved_plastically
        )
        notes.append(
            Note(
                f"Stress {how}; temperature and vibration stay as solved.{plastic}",
                warning=bool(plastic),
                code="plastic_states_scaled",
            )
        )
    if study.plan.creep and not any(
        each.kind == "life" or each.key == "rupture_life_factor" for each in samples.inputs
    ):
        tested = [curve.scatter for g in study.groups if (curve := g.material.rupture_curve) and curve.scatter]
        own = f" One heat's tests have sigma = {max(tested) * np.log(10):.2g}, and heats differ." if tested else ""
        message = "The rupture life does not scatter. Add scatter.rupture_life, with a lognormal distribution."
        notes.append(Note(message + own, code="scatter_incomplete"))
    if study.job.service:
        notes.append(
            Note(
                "The reliability is that of a new part: the service flown is not counted. Take it off yourself.",
                code="service_not_sampled",
            )
        )
    return notes


def draw(study: Study, settings: Reliability) -> Drawn:
    """Everything in [reliability] is checked here, before any long work."""
    where = f"{study.job.label}: reliability"
    if settings.samples * study.job.output.hot_spots * len(study.plan.blocks) > MOST_LIVES:
        raise InputError(
            f"{where}: samples times hot spots times blocks must be at most {MOST_LIVES:,}. "
            "Lower reliability.samples or output.hot_spots."
        )
    targets, names, size = Targets(study, settings), sorted(settings.scatter), settings.samples
    inputs, notes = [targets.resolve(name, f"{where}.scatter.{name}") for name in names], list[Note]()
    joint = _posterior(study, targets, settings, notes)
    for each, _ in joint:
        for other in (other for other in inputs if other.key == each.key and {*other.owners} & {*each.owners}):
            raise InputError(f"{where}.scatter.{other.name}: the posterior already scatters it. Remove one of the two.")

    shares = latin_hypercube(size, _correlation(settings, names, len(names) + bool(joint), where), settings.seed)
    columns = [factors_at(settings.scatter[name], shares[:, i]) for i, name in enumerate(names)]
    if joint:
        # Whole rows are drawn, evenly along the first constant.
        order = np.argsort(joint[0][1], kind="stable")
        rows = order[(shares[:, -1] * len(order)).astype(int)]
        inputs, columns = inputs + [each for each, _ in joint], columns + [values[rows] for _, values in joint]
    for i, (each, column) in enumerate(zip(inputs, columns, strict=True)):
        low, high = each.limits
        count = int(((column < low * (1 - 1e-8)) | (column > high * (1 + 1e-8))).sum())
        quantity = targets.materials.quantities.get(each.key) if each.kind == "constant" else None
        limits = f"a factor from {low:.3g} to {high:.3g}" if high < np.inf else "a factor above 0"
        what = f"{each.name} outside its physical range ({quantity.limits if quantity else limits})"
        notes += _count_outside(count, size, what, "they are set to the limit", where)
        columns[i] = column.clip(low, high)

    singly = any(each.kind == "option" and each.owners[0] is not LifeModel for each in inputs)
    samples = Samples(inputs, np.column_stack(columns), targets.speeds, singly, study.plan.fixed_states)
    for name, quantity, count in targets.materials.strays(samples):
        what = f"the derived {name} outside its physical range ({quantity.limits})"
        notes += _count_outside(count, size, what, "they are used as they are", where)
    notes += [*targets.materials.notes(inputs), *_method_notes(study, samples)]
    return Drawn(settings, samples, _design_life(study, settings, where), notes)

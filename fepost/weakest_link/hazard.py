"""The hazard of each face of a part, or of each cell."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.evaluation import fleet
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.execution.chunks import Runner
from fepost.material import Constants, Material
from fepost.preparation.flaws import coupon_size
from fepost.preparation.study import Study
from fepost.solution import Array
from fepost.weakest_link.integrals import ROOT, Patch, integrate, patches

_LEAST_LIFE = 1e-30
_MOST_PROBES = 256


def _lives(plan: Plan, loads: Loads, material: Material) -> Fields:
    def work(chunk: Chunk) -> Fields:
        return {field_name("life", model): chunk.assess(model).life for model in plan.models}

    return fleet.shortened(work, plan, loads, material)[0]


@dataclass
class Hazard:
    """Of the faces, or the cells, that the job does not leave out."""

    life: Array
    """(models, mesh nodes) with no run-out; NaN off those faces"""
    shortest: Array
    """(models,)"""
    elsewhere: Array
    """(models, mesh nodes) with no run-out, at the most stressed nodes off those faces; else NaN"""
    centre: Array
    size: Array
    shape: Array
    coupon: Array
    effective: Array
    """(models, faces): the integral of (shortest/N)^m, or NaN where a node has no life"""
    excluded: float
    cut: float

    def log_expected(self, model: int, passes: float) -> Array:
        """For each face, the logarithm of the number of cracks expected; −inf where there is none or it is unknown."""
        with np.errstate(divide="ignore"):
            at_shortest = np.log(np.log(2) * np.nan_to_num(self.effective[model]) / self.coupon)
            return at_shortest + self.shape * np.log(passes / self.shortest[model])


def weibull_constants(study: Study) -> Array:
    """(groups, 2): the shape, and the coupon's size."""
    constants = [Constants(group.material) for group in study.allowed]
    return np.array([[each.weibull_shape, getattr(each, coupon_size(study.job, study.allowed))] for each in constants])


def _owners(study: Study, nodes: Array) -> Array:
    """Each face's group: the one that has most of its nodes. −1 where the job leaves one of them out."""
    members = np.zeros((len(study.allowed), study.solution.mesh.node_count), bool)
    for own, group in zip(members, study.allowed, strict=True):
        own[group.nodes] = True
    # The nodes on an interface belong to the sets alone, so a face that is not wholly in a set is the rest's.
    votes = members[:, nodes].mean(axis=2)
    rest = np.array([group.set_name is None for group in study.allowed])
    votes[rest] = np.where(votes[rest] > 0, 1.0, 0.0)
    covered = np.logical_or.reduce(members)
    return np.where(covered[nodes].all(axis=1), votes.argmax(axis=0), -1)


def _size(study: Study, some: list[Patch]) -> float:
    assert study.part
    nothing = np.empty((0, len(study.part.points)))
    return sum(float(integrate(study.part, each, nothing, np.ones(len(each.nodes)))[0].sum()) for each in some)


def _probes(study: Study, covered: Array, peak_stress: Array) -> Array:
    """The most stressed nodes that no face covers. A run-out may hide that they are the worst."""
    others = np.setdiff1d(np.concatenate([group.nodes for group in study.allowed]), covered)
    return others[np.argsort(-np.nan_to_num(peak_stress[others]), kind="stable")[:_MOST_PROBES]]


def hazard_of(study: Study, runner: Runner, peak_stress: Array) -> Hazard:
    part, volume = study.part, coupon_size(study.job, study.allowed) == "coupon_volume"
    assert part
    every = [(patch, _owners(study, patch.nodes)) for patch in patches(part, volume)]
    kept = [patch._replace(nodes=patch.nodes[owner >= 0]) for patch, owner in every]
    left_out = [patch._replace(nodes=patch.nodes[owner < 0]) for patch, owner in every]
    constants = [weibull_constants(study)[owner[owner >= 0]] for _, owner in every]

    covered = np.unique(np.concatenate([patch.nodes.ravel() for patch in kept]))
    probes = _probes(study, covered, peak_stress)
    nodes = np.union1d(covered, probes)
    groups = [replace(group, nodes=own) for group in study.allowed if len(own := np.intersect1d(group.nodes, nodes))]
    plan = replace(study.plan.without_runout(), flown_blocks=[], required_passes=None)
    runner = replace(runner, sizing=fleet.task_size)
    lives = runner.mesh_fields("Evaluating lives with no run-out", _lives, plan, study.loads, groups)
    unknown = np.full(len(part.points), np.nan)
    life = np.maximum([lives.get(field_name("life", model), unknown) for model in plan.models], _LEAST_LIFE)
    elsewhere = np.full_like(life, np.nan)
    elsewhere[:, probes], life[:, probes] = life[:, probes], np.nan
    shortest = np.fmin.reduce(life, axis=1, initial=np.inf)
    weakness = (np.where(np.isinf(shortest), 1.0, shortest)[:, None] / life) ** (1 / ROOT)
    sizes, integrals = zip(
        *(integrate(part, p, weakness, c[:, 0]) for p, c in zip(kept, constants, strict=True)), strict=True
    )
    return Hazard(
        life,
        shortest,
        elsewhere,
        np.vstack([part.points[patch.nodes].mean(axis=1) for patch in kept]),
        np.concatenate(sizes),
        np.vstack(constants)[:, 0],
        np.vstack(constants)[:, 1],
        np.hstack(integrals),
        _size(study, left_out),
        _size(study, patches(part, volume, cut=True)),
    )

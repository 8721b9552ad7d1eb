"""The stress across whole sections of the part, at its most stressed places. A notch rule needs those to be elastic."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.evaluation.loading import known_constant
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.plan import Plan
from fepost.evaluation.yielding_section import with_yielding_section
from fepost.material import Material
from fepost.mechanics.tensor_arrays import floats, principal_axes, von_mises
from fepost.preparation.cutting import section_through
from fepost.preparation.gradients.boundary import body_of
from fepost.preparation.materials import Group
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.preparation.section_places import places_to_cut, zones
from fepost.preparation.survey import outline_of
from fepost.solution import Array, Mesh

_KEPT = 8  # sections in each material, by each of two measures
_CYCLIC_CURVE = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")


@dataclass(frozen=True)
class NetSection:
    node: int
    stress: float
    """The root mean square of the von Mises stress over it, at its most loaded instant; NaN if it was not cut"""
    yield_strength: float
    """`inf` where the material has none"""
    peak: float = np.nan
    """The von Mises stress at the node"""

    def plan_for(self, plan: Plan, groups: list[Group]) -> tuple[Plan, Group] | None:
        """What gives its node the life that it has if the load, and not the strain, is imposed on the section."""
        group = next((group for group in groups if self.node in group.nodes), None)
        yielding = group and with_yielding_section(plan, self.stress / self.peak, group.material)
        return (yielding, group) if yielding and group else None


def _least_strength(material: Material) -> float:
    """At any temperature: under this no section yields or bursts."""
    values = [
        entry.value for name in ("yield_strength", "ultimate_strength") for entry in material.column(name).values()
    ]
    k, n = (material.column(name) for name in _CYCLIC_CURVE)
    return min([np.inf, *values, *(k[heat].value * 0.002 ** n[heat].value for heat in k.keys() & n.keys())])


def _measure(plan: Plan, loads: Loads, material: Material, node: int, nodes: Array, weights: Array) -> NetSection:
    worst = NetSection(node, 0.0, np.inf)
    for block, load in zip(plan.blocks, build_histories(plan, loads.part(nodes)), strict=True):
        strength = (
            known_constant(load.history, material, "yield_strength") if material.has("yield_strength") else np.inf
        )
        if material.has(*_CYCLIC_CURVE):  # an alloy that softens yields sooner than in a tensile test
            k, n = (known_constant(load.history, material, name) for name in _CYCLIC_CURVE)
            strength = np.minimum(strength, k * 0.002**n)
        stress = float(np.sqrt(weights @ von_mises(load.history.stress) ** 2).max())
        found = NetSection(node, stress, float((weights * strength).sum()))
        if block.count and found.stress / found.yield_strength >= worst.stress / worst.yield_strength:
            worst = found
    return worst


def pull_direction(plan: Plan, loads: Loads, node: int) -> Array:
    stress = np.concatenate([load.history.stress[0] for load in build_histories(plan, loads.part(np.array([node])))])
    values, axes = principal_axes(floats(stress[[von_mises(stress).argmax()]]))
    return axes[0, 0 if values[0, 0] >= -0.999 * values[0, 2] else 2]


def _cut_at(plan: Plan, loads: Loads, body: Mesh, peak: Array, node: int) -> tuple[Array, Array] | None:
    """The nodes and weights of the section there, if the stress over most of it is known."""
    if (cut := section_through(body, node, pull_direction(plan, loads, node))) is None:
        return None
    known = np.isfinite(peak[cut[0]])
    return (cut[0][known], cut[1][known] / cut[1][known].sum()) if cut[1][known].sum() >= 0.5 else None


def _telling(sections: list[NetSection]) -> list[NetSection]:
    """Those at the highest peaks, and those nearest to yield."""
    highest = sorted(sections, key=lambda section: -section.peak)[:_KEPT]
    fullest = sorted(sections, key=lambda section: (-section.stress / section.yield_strength, -section.stress))[:_KEPT]
    return list(dict.fromkeys(highest + fullest))


def net_sections(
    plan: Plan, loads: Loads, mesh: Mesh, groups: list[Group], peak: Array
) -> tuple[list[NetSection] | None, Loads | None]:
    """The sections that might yield or burst, or None if the mesh has none to cut; and `Loads.section`."""
    if (body := body_of(mesh)) is None:
        return None, None
    plan, loads, near = outline_of(plan), replace(loads, strain=None), Neighbourhoods(mesh)
    sections, means, row_of = [], [np.zeros((len(loads.states), 6))], np.zeros(mesh.node_count, np.int64)
    borne = np.zeros(mesh.node_count)
    for group in groups:
        stress, can_burst = np.full(mesh.node_count, np.nan), group.material.has("ultimate_strength")
        stress[group.nodes] = peak[group.nodes]
        # A safety factor or a sample may take a section that is far from yield to its strength.
        strength = _least_strength(group.material)
        scaled = can_burst or (strength < np.inf and not plan.solved_plastically)
        least = min(0.6 * strength, 0.5 * np.nanmax(stress, initial=0.0) if scaled else np.inf)
        chosen, left_out = places_to_cut(near, body, peak, stress > least, strength)
        found = []
        for node in chosen:
            if (cut := _cut_at(plan, loads, body, peak, node)) is None:
                continue
            found.append(section := replace(_measure(plan, loads, group.material, node, *cut), peak=peak[node]))
            if can_burst and (section.stress > borne[node] or not row_of[node]):
                zone = zones(near, (stress >= 0.95 * section.stress) | (np.arange(len(stress)) == node))
                # Where zones overlap, a node takes the section that bears the most.
                region = np.flatnonzero((zone == zone[node]) & (borne < section.stress))
                row_of[region], borne[region] = len(means), section.stress
                means.append(np.einsum("n,snk->sk", cut[1], loads.part(cut[0]).read().stress))
        sections += _telling(found) + [NetSection(node, np.nan, strength, peak[node]) for node in left_out]
    across = Loads(floats(np.stack(means, axis=1)), None, None, np.arange(len(loads.states)), row_of)
    return sections, across if len(means) > 1 else None

"""What to warn of about a job's cracks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.common.crack_codes import BOUNDS, ENDINGS, FAILURES, End, Flag
from fepost.common.wording import number
from fepost.cracks.duty import duty_of
from fepost.cracks.edges import BesideEdge
from fepost.cracks.grower import Followed, Grower
from fepost.cracks.places import shortest_if
from fepost.premises.evidence import MUCH
from fepost.premises.rest import from_rest
from fepost.solution import Array, Note

_NEAR = 1.5  # a crack with at most so many times the shortest life is close to governing
_STRESSED = 0.5  # of the worst place's stress, from which a node that has no crack life matters
_OVERLOAD = 1.1
_AT_REST = 0.101

_OF_FLAGS = {
    Flag.HIGH_RATIO: (
        "crack_high_ratio",
        True,
        "is driven by cycles of high mean stress, which grow it faster than this law says. "
        'Use law = "walker" or "nasgro".',
    ),
    Flag.TEMPERATURE_OUTSIDE: (
        "temperature_outside",
        True,
        "is outside the temperatures of the growth constants. Give the material constants for that temperature.",
    ),
    Flag.UNDER_PRESSURE: (
        "crack_under_pressure",
        True,
        "starts at a surface that is under pressure. A fluid would open it further, and a contact would fret it, and "
        "neither is counted. For a fluid, add a state of uniform tension as great as the pressure.",
    ),
    Flag.ABOVE_YIELD: (
        "crack_above_yield",
        False,
        "starts where the stress exceeds yield. Its stress intensity is elastic, which holds only if the plastic zone "
        "is small beside the wall. Check that it is.",
    ),
    Flag.MESH_TOO_COARSE: (
        "crack_mesh_coarse",
        False,
        "runs where the stress falls by over a fifth between two nodes. Refine the mesh there.",
    ),
    Flag.LINE_CUT_SHORT: (
        "crack_line_cut",
        False,
        "runs towards a cut face, the axis, another material or missing results, and its wall is taken to end there. "
        "That shortens its life; model the whole wall for more.",
    ),
}
_CURES = {
    End.TOO_DEEP: "Such a flaw all but pierces the wall: check crack.depth, or exclude these nodes.",
    End.NO_MESH: "Name a solid, plane or axisymmetric mesh in [source], or exclude shells and loose nodes.",
    End.NO_STRESS: "Export the results again with these nodes, or exclude them.",
}


@dataclass
class Cautions:
    grower: Grower
    places: Array
    followed: list[Followed]
    severity: Array
    edge: BesideEdge | None

    def __post_init__(self) -> None:
        self.study, self.found = self.grower.study, self.grower.findings
        lives = self.found.life[self.places]
        self.shortest = float(np.fmin.reduce(lives, initial=np.inf))
        self.governing = self.places[np.argsort(lives)][: np.count_nonzero(lives <= _NEAR * self.shortest)]
        required = self.grower.settings.required_passes(self.study.plan.hours)
        self.limit = max(self.shortest / MUCH, required if required and self.shortest >= required else 0.0)

    def _node(self, node: int) -> str:
        return f"node {self.study.solution.node_id[node]}"

    def _lasts(self, passes: float) -> str:
        hours = self.study.plan.hours
        return f"{number(passes)} passes" if hours is None else f"{number(passes * hours)} h"

    def _not_grown(self) -> Iterator[Note]:
        if not self.found.end.any():
            yield Note(
                'No crack was grown, since the job has no node on a free surface. Set at = "all" in [crack] for '
                "embedded flaws, or take in the surface by `nodes` in [analysis].",
                code="crack_not_grown",
                doubt=True,
            )
        level = _STRESSED * self.severity[self.governing[0]] if len(self.governing) else 0.0
        for end in FAILURES:
            if len(nodes := np.flatnonzero(self.found.end == end)):
                matters = end != End.TOO_DEEP or bool((self.severity[nodes] >= level).any())
                worst = self._node(nodes[self.severity[nodes].argmax()])
                message = f"There is no crack life at {worst}: {ENDINGS[end]}. {_CURES[end]}"
                yield Note(message, len(nodes), code="crack_not_grown", doubt=matters)

    def _of_the_worst(self) -> Iterator[Note]:
        if len(self.governing) and (end := End(self.found.end[self.governing[0]])) in BOUNDS:
            yield Note(
                f"The crack at {self._node(self.governing[0])} had not broken the part when {ENDINGS[end]}, so its "
                "life is only a lower bound. For more, it takes a model with the crack in it.",
                code="crack_bound",
            )
        for flag, (code, doubt, text) in _OF_FLAGS.items():
            if len(nodes := self.governing[self.found.flags[self.governing] & int(flag) > 0]):
                yield Note(f"The crack at {self._node(nodes[0])} {text}", code=code, doubt=doubt)
        pressed = (self.found.end == End.ARRESTED) & (self.found.flags & int(Flag.ABOVE_YIELD) > 0)
        if pressed.any() and not self.study.plan.solved_plastically:
            yield Note(
                f"The crack at {self._node(int(pressed.argmax()))} stops, but the part yields there. Yielding in "
                "compression leaves a tension that opens cracks. Solve that, and add it to the duty as a fixed state.",
                int(pressed.sum()),
                code="crack_plastic_stress",
                doubt=True,
            )

    def _beside_edge(self) -> Iterator[Note]:
        required = self.grower.settings.required_passes(self.study.plan.hours)
        if self.edge and required and self.edge.life < required <= self.shortest:
            yield Note(
                "The flaw lasts the required life at every node, but just beside the edge at "
                f"{self._node(self.edge.node)} it is sure of only {self._lasts(self.edge.life)}. A finer mesh would "
                "show that. Lower the flaw or the loads, or accept this if the flaw is specified as a corner crack.",
                code="crack_beside_edge",
                doubt=True,
            )

    def _inspection(self) -> Iterator[Note]:
        ends = self.found.end_from_detectable[self.places]
        if len(
            nodes := self.places[np.isin(ends, (End.AT_ONCE, End.TOO_DEEP)) & ~np.isnan(self.found.life[self.places])]
        ):
            yield Note(
                f"At {self._node(nodes[0])} a crack is critical, or nearly through the wall, before it can be "
                "detected. No inspection interval protects the part: use a finer method.",
                code="crack_undetectable",
                doubt=True,
            )

    def _thickness(self) -> Iterator[Note]:
        flat = self.study.part and self.study.part.flat
        if flat and flat.inferred:
            message = "The stresses show the mesh to be axisymmetric about y. If it is not, give [source] thickness."
            yield Note(message, warning=False)
        if flat and flat.axis is None and not (flat.thickness or flat.plane_strain):
            yield Note(
                "The mesh is plane, and its thickness is not known, so cracks grow as in a thick body, with no corner "
                'to start at. Give [source] thickness, or axis = "y" if it is axisymmetric.',
                code="crack_thickness_unknown",
                doubt=True,
            )

    def _never_rests(self) -> bool:
        duty = self.grower.setup.duty
        counted = [duty.count(np.nan_to_num(each.cracks.stress[:, 0])) for each in self.followed]
        return any((each.trough > _AT_REST * each.peak).any() for each in counted)

    def _other_duties(self) -> Iterator[Note]:
        """The nodal lives have these checks too, but a crack may grow where nothing would start one."""
        grower, plan, states = self.grower, self.study.plan, len(self.study.loads.states)
        counts = {b: block.count for b, block in enumerate(plan.blocks) if block.count}
        if not plan.solved_plastically and self._never_rests():
            rarest = min(counts, key=lambda b: (counts[b] < 1, counts[b]))
            if (life := shortest_if(grower, self.followed, duty_of(from_rest(plan, rarest), states))) < self.limit:
                yield Note(
                    f"The duty never unloads a crack. If '{plan.blocks[rarest].name}' starts from rest, the crack life "
                    f"is {self._lasts(life)}. Put state 0 in it, or name a preload in fixed_states.",
                    code="never_at_rest",
                    doubt=True,
                )
        if sum(count > 1 for count in counts.values()) > 1:
            life = shortest_if(grower, self.followed, duty_of(plan, states, interleaved=True))
            if life < self.limit:
                yield Note(
                    "The blocks are run one after the other. If they alternate, as parts of one flight, the crack "
                    f"life is {self._lasts(life)}. In that case write them as one block.",
                    code="blocks_may_interleave",
                    doubt=True,
                )

    def _threshold(self) -> Iterator[Note]:
        materials = [each.group.material for each in self.followed]
        if any(entry.value for material in materials for entry in material.column("growth_threshold").values()):
            exponent = max(self.grower.facing(material).exponent for material in materials)
            life = shortest_if(self.grower, self.followed, load=_OVERLOAD)
            if math.isfinite(life) and 3 * _OVERLOAD**exponent * life < self.shortest and life < self.limit:
                required = self.grower.settings.required_passes(self.study.plan.hours)
                yield Note(
                    f"The crack life rests on the threshold: with a tenth more stress it is {self._lasts(life)}. "
                    "Use a lower bound of growth_threshold, measured at this mean stress.",
                    code="crack_near_threshold",
                    doubt=not required or life < required,
                )

    def notes(self) -> list[Note]:
        checks = (self._not_grown, self._of_the_worst, self._beside_edge, self._inspection, self._thickness)
        return [note for check in (*checks, self._other_duties, self._threshold) for note in check()]

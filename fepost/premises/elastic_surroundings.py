"""Yielding is local. A notch rule relieves a stress by handing load to elastic material round it."""

from collections.abc import Iterator

import numpy as np

from fepost.common.status import Status
from fepost.common.wording import number
from fepost.premises.evidence import MUCH, Evidence, unchecked
from fepost.solution import Note

_SHORTER = 1.8  # below yield the estimate is rough, and some relief is real
_SOFTENS = 0.6  # of the yield strength: under this a section's plastic strain is a few per cent of its elastic


def shorter_by_section(evidence: Evidence, fault: str) -> Iterator[Note]:
    """By the plan's notch rule. At the 0.2 % yield strength, plastic strain is already half the elastic."""
    shorter = []
    for section in (each for each in evidence.sections or () if each.stress > _SOFTENS * each.yield_strength):
        if found := section.plan_for(evidence.plan, evidence.groups):
            life = evidence.lives(np.array([section.node]), found[0], groups=[found[1]])[0]
            turns = evidence.turns_verdict(life) and life * MUCH < evidence.life[section.node]
            if section.stress > section.yield_strength or life * _SHORTER < evidence.shortest or turns:
                shorter.append((life, section))
    if shorter:
        life, section = min(shorter, key=lambda pair: pair[0])
        yields = "yields" if section.stress > section.yield_strength else "begins to yield"
        message = (
            f"The whole section at {evidence.node(section.node)} {yields}, with {number(section.stress)} MPa across "
            f"it, so {fault}. Allowing for that, {{lasts}}. Solve it elastic-plastically, and use "
            "plasticity = 'solver'."
        )
        yield from evidence.doubt("section_yields", np.array([section.node]), np.array([life]), message)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    relieves = plan.plasticity.corrects or any(model.linear_elastic for model in plan.models.values())
    if evidence.loads.section is not None:
        nodes = np.flatnonzero(evidence.flagged(Status.FAILS_AT_ONCE) & (evidence.loads.section.nodes > 0))[:1000]
        for rows, chunk in evidence.chunks(nodes):
            for b, block in enumerate(plan.all_blocks):
                if block.count and (bursts := chunk.loading.bursts(b)) is not None:
                    message = (
                        f"In '{block.name}' the mean stress over the whole section at "
                        f"{evidence.node(nodes[rows[bursts.argmax()]])} exceeds the ultimate strength, so the part "
                        "breaks on first loading. Check the loads and their units, or thicken the section."
                    )
                    yield Note(message, code="section_yields", doubt=True)
                    return
    if uncut := [section for section in evidence.sections or () if np.isnan(section.stress)]:
        yield unchecked(
            f"That no whole section yields or breaks at {len(uncut):,} more places above the yield strength, the "
            f"highest at {evidence.node(max(uncut, key=lambda section: section.peak).node)}: there are too many to cut "
            "them all. To check some, evaluate their set of nodes alone."
        )
    if not relieves:
        return
    if evidence.sections is None:
        yield unchecked("That yielding stays local, as the notch rule needs: there is no solid or plane mesh to cut.")
    elif yielded := [section for section in evidence.sections if section.stress > section.yield_strength]:
        worst = max(yielded, key=lambda section: section.stress / section.yield_strength)
        message = (
            f"The whole section at {evidence.node(worst.node)} yields: {number(worst.stress)} MPa across it, against a "
            f"yield strength of {number(worst.yield_strength)} MPa. Nothing elastic is left to take the load, so the "
            "notch rule's relief is false. Solve it elastic-plastically, and use plasticity = 'solver'."
        )
        yield Note(message, code="section_yields", doubt=True)
    else:
        yield from shorter_by_section(evidence, "the notch rule relieves too much")

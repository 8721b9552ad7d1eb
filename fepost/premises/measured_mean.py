"""A Walker exponent that the material states is not passed over where it would shorten the life."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.premises.evidence import Evidence
from fepost.solution import Note


def check(evidence: Evidence) -> Iterator[Note]:
    model = evidence.plan.models.get("basquin")
    groups = [group for group in evidence.groups if "walker_exponent" in group.material.stated]
    if model is None or not groups or (options := model.options.model_dump())["mean_stress"] != "swt":
        return
    plan = replace(evidence.plan, models={"basquin": type(model)(**options | {"mean_stress": "walker"})})
    if evidence.loads.temperature is None:
        needs = ["walker_exponent"]
        groups = [
            g for g in groups if g.material.temperature is not None or not g.material.varies_with_temperature(needs)
        ]
    if groups:
        nodes = np.intersect1d(evidence.suspects(), np.concatenate([group.nodes for group in groups]))
        yield from evidence.doubt(
            "mean_stress_uncalibrated",
            nodes,
            evidence.lives(nodes, plan, groups=groups),
            "basquin treats the mean stress by SWT, and not by the material's walker_exponent, with which {lasts}. "
            'Give [models.basquin] mean_stress = "walker".',
        )

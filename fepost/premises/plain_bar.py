"""A model gives back the material's own curve on a plain bar. Some, as published, give several times its life."""

from collections.abc import Iterator

import numpy as np

from fepost.premises.evidence import Evidence
from fepost.premises.mean_stress import by_swt
from fepost.solution import Note

_SHORTER = 2.0


def check(evidence: Evidence) -> Iterator[Note]:
    names = ", ".join(dict.fromkeys(model.name for model in evidence.plan.every_model if model.outlasts_curve))
    for group in evidence.groups if names else ():
        nodes = group.among(evidence.suspects())
        if (lives := by_swt(evidence, group, nodes)) is not None:
            message = (
                f"{names}: as published, a plain bar lasts longer than the material's own curve says. By Smith, "
                "Watson and Topper's rule {lasts}. Add swt or mecp to the models."
            )
            lives[lives * _SHORTER > evidence.shortest] = np.inf
            yield from evidence.doubt("model_outlasts_curve", nodes, lives, message)

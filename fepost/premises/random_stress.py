"""A random vibration is Gaussian, stays elastic, and follows one straight Basquin line."""

from collections.abc import Iterator

import numpy as np

from fepost.evaluation.loading import known_constant
from fepost.evaluation.random_life import REACH
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Note


def check(evidence: Evidence) -> Iterator[Note]:
    blocks = evidence.plan.all_blocks
    if not (random := [b for b, block in enumerate(blocks) if block.vibration and block.vibration.spectrum]):
        return
    yield unchecked("That the random load is Gaussian and stationary. Bursts and shocks do more damage.")
    for material in (group.material for group in evidence.groups if group.material.has("sn_curve")):
        message = (
            f"A random vibration follows Basquin's σf' and b, not the sn_curve of {material.name}. Make them agree "
            "with that curve, and accept this."
        )
        yield Note(message, code="spectrum_ignores_curve", doubt=True)
    nodes = evidence.governing()
    yields = np.zeros(len(nodes), bool)
    for rows, chunk in evidence.chunks(nodes):
        for vibrating in (chunk.loading.vibrating[b] for b in random if chunk.material.has("yield_strength")):
            yields[rows] |= vibrating.high_amplitude > known_constant(vibrating.high, chunk.material, "yield_strength")
    if yields.any():
        message = (
            f"At {evidence.node(nodes[yields][0])} {REACH:g} times the rms stress is beyond yield, where spectral "
            "methods no longer hold. Give the load as a history, with a notch rule and a strain model."
        )
        yield Note(message, code="spectrum_yields", doubt=True)

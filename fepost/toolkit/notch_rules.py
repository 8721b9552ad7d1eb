"""The notch rules, on whole histories."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.common.status import Status
from fepost.counting.history import History
from fepost.interfaces.plasticity import ELASTIC
from fepost.material import Material
from fepost.mechanics import notch
from fepost.mechanics.tensor_arrays import floats
from fepost.solution import Array

_CURVE = (*ELASTIC, "cyclic_strength_coefficient", "cyclic_hardening_exponent")


def notch_corrected(
    blocks: Sequence[History], material: Material, equal_energy: bool, settled: bool = True
) -> tuple[list[History], Array]:
    """Local stress and strain for linear `blocks`, and each node's `Status` flags.

    The rule is Neuber's on the cyclic curve of `material`, or with `equal_energy` Glinka's. If `settled`, the blocks
    have long been repeating in their order. Otherwise a new part runs through each once, and only the last is returned.
    """
    curves = np.empty((blocks[0].node_count, len(blocks), 4))
    for b, block in enumerate(blocks):
        constants = block.constants(material)
        for k, name in enumerate(_CURVE):
            curves[:, b, k] = getattr(constants, name)
    lengths = [block.instants for block in blocks]
    ends = np.cumsum(lengths)
    # Each block runs once to settle into its own loop, and is kept the second time.
    runs = 2 if settled and len(blocks) > 1 else 1
    sequence = np.concatenate([np.tile(np.arange(end - n, end), runs) for n, end in zip(lengths, ends, strict=True)])
    recorded = np.concatenate([np.arange(runs * n) >= (runs - 1) * n for n in lengths])
    first = 0 if settled else len(blocks) - 1
    recorded &= sequence >= ends[first] - lengths[first]
    linear = blocks[0].stress if len(blocks) == 1 else np.concatenate([block.stress for block in blocks], axis=1)
    block_of = np.repeat(np.arange(len(blocks)), lengths)
    stress, strain, doubtful = notch.correct(linear, sequence, recorded, block_of, curves, equal_energy, settled)
    corrected = [
        replace(block, stress=floats(stress[:, end - n : end]), strain=floats(strain[:, end - n : end]))
        for block, n, end in list(zip(blocks, lengths, ends, strict=True))[first:]
    ]
    return corrected, doubtful * int(Status.NON_PROPORTIONAL)

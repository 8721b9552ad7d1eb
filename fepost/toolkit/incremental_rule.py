"""The notch correction that follows the path, on whole histories."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.common.status import Status
from fepost.counting.history import History
from fepost.interfaces.plasticity import CYCLIC_CURVE, temperatures_of
from fepost.material import Constants, Material
from fepost.mechanics.overlay import Curves, follow
from fepost.mechanics.tensor_arrays import floats, peak_mises, von_mises
from fepost.solution import Array

_WARMING = (10.0, 50.0)  # °C over a duty, between which its stress comes to count as thermal


def _curves(material: Material) -> Curves:
    """The material's own rows, between which the kernel interpolates as `Constants` does."""
    rows = material.temperatures if material.temperature is None else [material.temperature]
    rows = rows if rows and material.varies_with_temperature(CYCLIC_CURVE) else (rows or [0.0])[:1]
    values = np.broadcast_arrays(*(getattr(Constants(material, t), name) for t in rows for name in CYCLIC_CURVE))
    constants = np.stack(values, axis=-1).reshape(-1, len(rows), len(CYCLIC_CURVE)).astype(float)
    constants[..., 2] = np.log(constants[..., 2])
    return Curves(np.array(rows, float), constants)


def _towards_tension(stress: Array, other: Array, share: Array, peak: Array) -> Array:
    """`stress`, moved by each node's `share` to the `other` at the instants when that is the more tensile.

    Deep in compression it stays, since there the greater stress is the worse for a model that reads shear.
    """
    change = other - stress
    tensile = np.clip(2 * change[..., :3].sum(axis=2) / np.maximum(von_mises(change), 1e-300), 0.0, 1.0)
    tensile *= np.clip(1 + 2 * other[..., :3].sum(axis=2) / peak[:, None], 0.0, 1.0)
    return stress + (share[:, None] * tensile)[..., None] * change


def path_corrected(blocks: Sequence[History], material: Material, settled: bool = True) -> list[History]:
    """Local stress and strain for linear `blocks`, with each instant on its own temperature's curve of the `material`.

    If `settled`, the blocks have long been repeating in their order. Otherwise a new part runs through each once, and
    only the last is returned; that one has long been repeating if it is also the one before.
    The `flags` of each history mark the nodes that did not converge.
    """
    lengths = [block.instants for block in blocks]
    repeats = np.full(len(blocks), settled)
    repeats[-1] |= len(blocks) > 1 and blocks[-1] is blocks[-2]
    first = 0 if settled else len(blocks) - 1
    schedule = np.cumsum(lengths, dtype=np.int64), repeats, sum(lengths[first:])
    linear = blocks[0].stress if len(blocks) == 1 else np.concatenate([block.stress for block in blocks], axis=1)
    heats = [temperatures_of(block, material) for block in blocks]
    heat = np.hstack([np.zeros(b.stress.shape[:2]) if t is None else t for b, t in zip(blocks, heats, strict=True)])
    curves = _curves(material)
    stress, strain, unsettled = follow(linear, heat, curves, *schedule, "notch")

    # Thermal stress is held by strain, and leaves more residual stress than Neuber's rule gives. A linear solution
    # does not tell it from a load's, so where the heat changes the worse of the two is kept.
    thermal = np.interp(np.ptp(heat, axis=1), _WARMING, (0.0, 1.0))
    nodes = np.flatnonzero(thermal)
    nodes = nodes[(stress[nodes] != linear[nodes, -stress.shape[1] :]).any(axis=(1, 2))]
    if len(nodes):
        own = curves._replace(constants=curves.constants[nodes]) if len(curves.constants) > 1 else curves
        clamped = follow(linear[nodes], heat[nodes], own, *schedule, "clamp")
        stress[nodes] = _towards_tension(stress[nodes], clamped.stress, thermal[nodes], peak_mises(linear[nodes]))
        unsettled[nodes] |= clamped.unsettled

    flags, cuts = unsettled * int(Status.NOT_CONVERGED), np.cumsum(lengths[first:])[:-1]
    parts = zip(blocks[first:], np.split(stress, cuts, axis=1), np.split(strain, cuts, axis=1), strict=True)
    return [replace(block, stress=floats(own), strain=floats(stretch), flags=flags) for block, own, stretch in parts]

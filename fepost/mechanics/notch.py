"""Local elastic-plastic stress and strain from a linear solution, with Masing's memory."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.curves import log_root
from fepost.mechanics.rainflow import LEVEL
from fepost.mechanics.tensor_arrays import floats, von_mises
from fepost.mechanics.tensors import (
    Tensor,
    at,
    contract,
    deviator,
    dyad,
    hooke,
    minus,
    mises,
    plus,
    principal,
    put,
    put_at,
    row,
    times,
)
from fepost.solution import Array

_ELASTIC = 1e-13  # plastic strain, as a share of the elastic, that is not worth solving for
_UNNOTICED, _LONG = 1e-10, 256  # the same, in a history of so many instants
_YIELDS = 0.02  # the share above which the direction of plastic flow matters
_OFF_LINE = 0.15  # of the peak stress: further than this from one line, a path is not proportional
_LANES = 32
_STEPS_AT_A_TIME = 2**14  # few enough to stay in the processor's cache between the stages


@inline
def _constrained(linear: Tensor, poisson: float, secant_poisson: float) -> Tensor:
    """The linear stress with its biaxiality as yielding changes it, at the same von Mises stress.

    Hoffmann and Seeger hold the ratio of the surface strains, which suits a constrained notch but would give a plain
    bar a lateral stress. So their ratio applies in full from plane strain on, and fades to none at uniaxial stress.
    """
    values, a, b, c = principal(linear)
    # The principal stress nearest zero acts across the surface.
    if abs(values[2]) <= abs(values[1]) and abs(values[2]) <= abs(values[0]):
        major, minor, through, major_axis, minor_axis = values[0], values[1], values[2], a, b
    elif abs(values[0]) <= abs(values[1]):
        major, minor, through, major_axis, minor_axis = values[2], values[1], values[0], c, b
    elif values[0] - values[1] >= values[1] - values[2]:
        major, minor, through, major_axis, minor_axis = values[0], values[2], values[1], a, c
    else:
        major, minor, through, major_axis, minor_axis = values[2], values[0], values[1], c, a
    ratio = (minor - through) / (major - through)
    strain_ratio = (ratio - poisson) / (1 - poisson * ratio)
    held = (strain_ratio + secant_poisson) / (1 + strain_ratio * secant_poisson)
    new_ratio = ratio + min(1.0, abs(ratio) / max(poisson, 0.05)) * (held - ratio)
    first = (major - through) * math.sqrt((1 - ratio + ratio**2) / (1 - new_ratio + new_ratio**2))
    in_surface = plus(
        times(dyad(major_axis, major_axis), first), times(dyad(minor_axis, minor_axis), first * new_ratio)
    )
    return plus(in_surface, (through, through, through, 0.0, 0.0, 0.0))


@inline
def _hang(signal: Array, start: int, level: float, origin: Array, stack: Array) -> None:
    """For each step from `start`: the reversal that it hangs from, or -1 on the first-loading curve.

    A load beyond all before it, in either sense, returns to that curve. A settled loop starts at its peak.
    """
    size = len(signal)
    top, tip, sense, greatest = -1, start, 1.0 if signal[start] >= 0 else -1.0, abs(signal[start])
    origin[start] = -1
    for k in range(1, size):
        t = start + k - size if start + k >= size else start + k
        if abs(signal[t]) > greatest + level:
            top, tip, sense, greatest = -1, t, 1.0 if signal[t] > 0 else -1.0, abs(signal[t])
        step = sense * (signal[t] - signal[tip])
        if step < -level:
            top += 1
            stack[top], sense = tip, -sense
        if abs(step) > level:
            tip = t
            while top >= 1 and sense * (signal[t] - signal[stack[top - 1]]) >= -3 * level:
                top -= 2
        origin[t] = stack[top] if top >= 0 else -1


@kernel
def _branches(
    linear: Array, sequence: Array, recorded: Array, block: Array, curves: Array, settled: bool
) -> tuple[Array, ...]:
    """One row for each step that is kept or that a kept one hangs from, node by node in order of time.

    Gives each row's load along the first-loading curve; that curve; and its node, its instant if it is kept and the
    row that it hangs from, or -1. Then whether each node's path is far from proportional.
    """
    size, rows = len(sequence), 0
    loads, links = np.empty((len(linear) * size, 6)), np.empty((len(linear) * size, 3), np.int32)
    constants, crooked = np.empty((4, len(loads))), np.empty(len(linear), np.bool_)
    signal, origin, stack = np.empty(size), np.empty(size, np.int64), np.empty(size + 1, np.int64)
    needed, row_of = np.empty(size, np.bool_), np.empty(size, np.int32)
    for node in range(len(linear)):
        peak, start = 0.0, 0
        for k in range(size):
            equivalent = mises(at(linear, node, sequence[k]))
            if equivalent > peak * (1 + LEVEL):
                peak, start = equivalent, k
        line = times(deviator(at(linear, node, sequence[start])), 1.5 / peak if peak > 0 else 0.0)
        off_line = 0.0
        for k in range(size):
            d = deviator(at(linear, node, sequence[k]))
            signal[k], needed[k] = contract(line, d), recorded[k]
            off_line = max(off_line, 1.5 * contract(d, d) - signal[k] ** 2)
        crooked[node] = off_line > (_OFF_LINE * peak) ** 2
        start = start if settled else 0
        _hang(signal, start, 4 * LEVEL * peak, origin, stack)
        for k in range(size - 1, 0, -1):
            t = start + k - size if start + k >= size else start + k
            if needed[t] and origin[t] >= 0:
                needed[origin[t]] = True

        for k in range(size):
            t = start + k - size if start + k >= size else start + k
            if not needed[t]:
                continue
            here, o = at(linear, node, sequence[t]), origin[t]
            # Masing: a branch is the first-loading curve, doubled.
            put(loads, rows, here if o < 0 else times(minus(here, at(linear, node, sequence[o])), 0.5))
            links[rows, 0], links[rows, 1] = node, sequence[t] if recorded[t] else -1
            links[rows, 2] = row_of[o] if o >= 0 else -1
            for c in range(4):
                constants[c, rows] = curves[node, block[sequence[t]], c]
            row_of[t] = rows
            rows += 1
    return loads[:rows], constants[:, :rows], links[:rows], crooked


def _yielding(loads: Array, constants: Array, energy: bool) -> tuple[Array, Array]:
    """Local over linear stress, and plastic over elastic strain, on first loading."""
    modulus, _, strength, hardening = constants
    equivalent, weight = np.maximum(von_mises(loads), 1e-100), 2 / (1 + hardening) if energy else 1.0
    log_excess = np.log(weight * modulus / equivalent) + np.log(equivalent / strength) / hardening
    # The share x solves x² + excess·x^(1 + 1/n') = 1.
    share = np.exp(-log_root(np.zeros(len(loads)), floats(0.0), floats(-2.0), log_excess, -1 - 1 / hardening))
    return share, (1 / (share * share) - 1) / weight


def _elastic_limit(curves: Array) -> Array:
    """For each node, the stress under which the plastic strain is a share of the elastic that can't be noticed."""
    modulus, _, strength, hardening = curves.T
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        limit = strength * (_UNNOTICED * strength / modulus) ** (hardening / (1 - hardening))
    return np.where(hardening < 1, limit, 0.0).min(axis=0)


@kernel
def _local_stress(loads: Array, poisson: Array, share: Array, plastic: Array) -> Array:
    """The stress on the cyclic curve, solved side by side as in `principal_axes`."""
    stresses, lanes = np.empty_like(loads), np.zeros((8, _LANES))
    for start in range(0, len(loads), _LANES):
        count = min(_LANES, len(loads) - start)
        for k in range(count):
            i = start + k
            lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k], lanes[4, k], lanes[5, k] = row(loads, i)
            lanes[6, k], lanes[7, k] = poisson[i], plastic[i]
        for k in range(_LANES):
            linear = lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k], lanes[4, k], lanes[5, k]
            stress = _constrained(linear, lanes[6, k], (lanes[6, k] + 0.5 * lanes[7, k]) / (1 + lanes[7, k]))
            lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k], lanes[4, k], lanes[5, k] = stress
        for k in range(count):
            i = start + k
            stress = lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k], lanes[4, k], lanes[5, k]
            put(stresses, i, row(loads, i) if plastic[i] < _ELASTIC else times(stress, share[i]))
    return stresses


@kernel
def _join(
    stresses: Array, plastic: Array, modulus: Array, poisson: Array, links: Array, stress: Array, strain: Array
) -> None:
    """Hang each doubled branch from its reversal, and enter the kept ones in `stress` and `strain`."""
    strains = np.empty_like(stresses)
    for i in range(len(stresses)):
        node, instant, origin, local = links[i, 0], links[i, 1], links[i, 2], row(stresses, i)
        # Hencky's rule: plastic strain lies along the stress deviator.
        flow = 0.0 if plastic[i] < _ELASTIC else 1.5 * plastic[i] / modulus[i]
        stretch = plus(hooke(local, modulus[i], poisson[i]), times(deviator(local), flow))
        if origin >= 0:
            local = plus(row(stresses, origin), times(local, 2.0))
            stretch = plus(row(strains, origin), times(stretch, 2.0))
        put(stresses, i, local)
        put(strains, i, stretch)
        if instant >= 0:
            put_at(stress, node, instant, local)
            put_at(strain, node, instant, stretch)


def correct(
    linear: Array, sequence: Array, recorded: Array, block: Array, curves: Array, energy: bool, settled: bool
) -> tuple[Array, ...]:
    """Correct (nodes, instants, 6) by Neuber's rule, or by equal strain energy.

    `sequence` lists the instants in the order they are met: as a loop if `settled`, else once through from new.
    `recorded` marks the one visit to an instant whose result is kept.
    `curves` is (nodes, blocks, 4): E, ν, K', n' for the `block` of each instant.
    Returns stress, strain, and whether a node yields under loading that is far from proportional.
    """
    stress, strain, doubtful = np.empty_like(linear), np.empty_like(linear), np.zeros(len(linear), np.bool_)
    size = max(1, _STEPS_AT_A_TIME // len(sequence))
    for start in range(0, len(linear), size):
        batch = slice(start, start + size)
        loads, constants, links, crooked = _branches(linear[batch], sequence, recorded, block, curves[batch], settled)
        if len(sequence) < _LONG:
            share, plastic = _yielding(loads, constants, energy)
            stresses = _local_stress(loads, constants[1], share, plastic)
        else:
            # Most branches of a measured history are far too small to yield.
            rows = np.flatnonzero(~(von_mises(loads) < _elastic_limit(curves[batch])[links[:, 0]]))
            large, stresses, plastic = loads.take(rows, axis=0), loads, np.zeros(len(loads))
            own = constants[:, rows]
            share, plastic[rows] = _yielding(large, own, energy)
            stresses[rows] = _local_stress(large, floats(own[1]), share, plastic[rows])
        _join(stresses, plastic, constants[0], constants[1], links, stress[batch], strain[batch])
        if crooked.any():
            doubtful[batch][links[plastic > _YIELDS, 0]] = True
            doubtful[batch] &= crooked
    return stress, strain, doubtful

"""Solutions with complex states, and Basquin's law to check their lives by."""

from dataclasses import replace

import numpy as np

import fepost
from fepost.solution import Mesh, Solution, State
from support.jobs import job_for

BASQUIN = {"fatigue_strength_coefficient": 1500.0, "fatigue_strength_exponent": -0.1}


def tensor(**components):
    return np.array([components.get(name, 0.0) for name in ("xx", "yy", "zz", "xy", "yz", "xz")])


def harmonic(response, frequencies, steady=None, mesh=None):
    """`response` is complex (frequencies, nodes, 6). State 1 is the `steady` stress, and the response follows."""
    response = np.asarray(response, complex)
    steady = np.zeros(response.shape[1:]) if steady is None else np.broadcast_to(steady, response.shape[1:])
    every = np.concatenate([steady[None], response])
    states = [State(), *(State(frequency=float(f), is_complex=True) for f in frequencies)]
    mesh = mesh or Mesh(np.arange(1, response.shape[1] + 1))
    return Solution(mesh, every.real.copy(), states=states, units="mm-MPa", stress_imaginary=every.imag.copy())


def as_modes(solution):
    return replace(solution, states=[replace(state, is_mode=state.is_complex) for state in solution.states])


def ring(solution, vibration, states=(1,), out=None, count=1, **job):
    """Run one block with this vibration."""
    blocks = [{"states": list(states), "count": count, "vibration": vibration}]
    job.setdefault("material", BASQUIN)
    job.setdefault("analysis", {"models": ["basquin"]})
    return fepost.run(job_for("in memory", blocks, **job), out, solution=solution, threads=1)


def basquin_life(amplitude, mean=0.0):
    """With Smith, Watson and Topper's rule."""
    reversed_amplitude = np.sqrt(amplitude * (amplitude + mean))
    return (reversed_amplitude / BASQUIN["fatigue_strength_coefficient"]) ** -10 / 2

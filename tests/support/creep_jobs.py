"""Small hot jobs, and creep worked out slowly from the published constants."""

import h5py
import numpy as np
from scipy.integrate import quad

import fepost
from support.jobs import job_for, uniaxial, write_h5

HOUR = 3600.0
# With tr = 1000 h·(400/σ)^5 and a creep rate of 1e-6/h·(σ/400)^5, at 650 °C.
POWER_LAW = {
    "name": "GH4169",
    "youngs_modulus": 165000,
    "norton_log_coefficient": np.log10(1e-6 / 400**5),
    "norton_exponent": 5,
    "norton_activation_energy": 0,
    "rupture_curve": {
        "form": "larson-miller",
        "constant": 20,
        "coefficients": [923.15 * (23 + 5 * np.log10(400)), -5 * 923.15, 0],
    },
}


def rupture_hours(stress, celsius=650.0):
    """Inconel 718, within its tested stresses."""
    return 10 ** ((29462.57 - 7.8746 * stress) / (celsius + 273.15) - 24.11857)


def norton_rate(stress, celsius=650.0):
    return 10**-4.746663 * np.exp(-611321.88 / 8.31446 / (celsius + 273.15)) * stress**12.184367


def relaxed(hours, start, primary, n=5.0, rate=None, modulus=165000.0):
    rate = 1e-6 * (start / 400) ** 5 if rate is None else rate
    floor = min(start, primary * (start / primary) ** (2 / (n + 1))) if primary else 0.0
    return max(floor, start * (1 + (n - 1) * modulus * rate / start * hours / 3) ** (-1 / (n - 1)))


def power_law_damage(hours, start, primary):
    def rate(log_time):
        return np.exp(log_time) * (relaxed(np.exp(log_time), start, primary) / 400) ** 5 / 1000

    return quad(rate, -25, np.log(hours), limit=300)[0]


def solution(folder, stress, temperature=650.0, times=None, name="part.h5", **fields):
    """`stress` is (states, nodes), uniaxial, or (states, nodes, 6)."""
    stress = np.asarray(stress, float)
    stress = stress if stress.ndim == 3 else uniaxial(stress)
    heat = {} if temperature is None else {"temperature": np.broadcast_to(temperature, stress.shape[:2]) * 1.0}
    path = write_h5(folder / name, stress, **heat, **fields)
    if times is not None:
        with h5py.File(path, "a") as file:
            file["states/time"] = np.asarray(times, float)
    return path


def hot_job(path, blocks, creep=None, *, material=None, source=None, analysis=None, hours=None, **tables):
    job = job_for(
        path,
        blocks,
        material=material or {"name": "GH4169"},
        source={"temperature_unit": "C"} | (source or {}),
        analysis={"models": ["swt"]} | (analysis or {}),
        **tables,
    )
    job["duty"] |= {"hours": hours} if hours else {}
    return job if creep is False else job | {"creep": creep or {}}


def run(*arguments, **keys):
    return fepost.run(hot_job(*arguments, **keys), threads=1)


def held(hours, count=1, state=1, **keys):
    return {"states": [0, state], "holds": [0, hours * HOUR], "count": count, **keys}


def steady(hours, count=1, state=1, **keys):
    return {"states": [state], "holds": [hours * HOUR], "count": count, **keys}

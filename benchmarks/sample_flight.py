"""A seeded flight on the sample blade, and the job that flies it."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

_JOB = """
[source]
path = "{blade}"
units = "mm-MPa"
temperature_unit = "C"
plasticity = "neuber"

[material]
name = "GH4169"

[analysis]
models = ["mecp"]
{analysis}

[output]
pictures = false

# What cruise and idle leave once the speed squared is taken out: mostly heat and gas load.
[states]
heat = {{ 2 = 1.0, 1 = -0.2612 }}
gas = {{ 3 = 1.0, 1 = -0.8403 }}

[[duty.blocks]]
history = "{history}"
channels = [{channels}]
count = 1
"""
_CHANNELS = (
    '{ state = 1, column = "rpm", reference = 18000, power = 2 }',
    '{ state = "heat", column = "heat" }',
    '{ state = "gas", column = "gas" }',
)


def write_flight(path: Path, points: int, seed: int = 0) -> None:
    """From rest to rest, with a new throttle setting every 100 points or so, and noise on each channel."""
    rng = np.random.default_rng(seed)
    settings = rng.choice([9200, 13000, 15000, 16500, 18000], points // 100 + 1, p=[0.15, 0.15, 0.2, 0.35, 0.15])
    throttle = settings[np.sort(rng.integers(len(settings), size=points))].astype(float)
    throttle[: points // 50], throttle[points // 50 : points // 25], throttle[-points // 50 :] = 9200, 18000, 0

    def lagging(values: np.ndarray, lag: float) -> np.ndarray:
        return np.asarray(lfilter([1 / lag], [1, 1 / lag - 1], values))

    rpm = lagging(throttle, 5) * (1 + 0.01 * lagging(rng.normal(size=points), 2))
    heat = lagging(throttle / 18000, 40) - (rpm / 18000) ** 2 + 0.03 * lagging(rng.normal(size=points), 2)
    gas = lagging(rng.normal(size=points), 3)
    table = np.column_stack([rpm, heat, gas])
    table[[0, -1]] = 0
    np.savetxt(path, table, "%.6g", ",", header="rpm,heat,gas", comments="")


def write_job(folder: Path, blade: Path, points: int, channels: int, analysis: str = "") -> Path:
    history, job = folder / f"flight-{points}.csv", folder / "flight.toml"
    write_flight(history, points)
    listed = ", ".join(_CHANNELS[:channels])
    job.write_text(_JOB.format(blade=blade.as_posix(), analysis=analysis, history=history.name, channels=listed))
    return job

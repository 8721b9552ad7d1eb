"""How a run on the sample blade grows with the points and the flights: `python -m benchmarks.long_flights [POINTS]`."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import fepost
from benchmarks.sample_flight import write_flight, write_job
from benchmarks.timing import Figures, show
from benchmarks.versions import Version, today


def many_points(new: Version, folder: Path, points: int) -> Figures:
    blade = new.blade / "blade.frd.gz"
    new.run(write_job(folder, blade, 300, 3))  # to compile
    short = new.run(write_job(folder, blade, points // 10, 3))
    job = write_job(folder, blade, points, 3)
    seconds, peak = new.command("run", job)
    on_threads = fepost.load_result(new.results).field("life", "mecp")
    by_dask, worker_peak = new.command("run", job, "--scheduler", "local")
    same = np.array_equal(on_threads, fepost.load_result(new.results).field("life", "mecp"), equal_nan=True)
    return [
        (f"{points:,} points of three channels: seconds", seconds, ""),
        ("  over a tenth of the points", seconds / short, "at most 11"),
        ("  peak MB", peak, "at most 1024"),
        ("  on Dask: seconds", by_dask, ""),
        ("  peak MB of its largest process", worker_peak, "at most 1024"),
        ("  lives the same, 1 for yes", float(same), "1"),
    ]


def many_flights(new: Version, folder: Path, points: int, flights: int) -> Figures:
    job = write_job(folder, new.blade / "blade.frd.gz", points, 1)
    job.write_text(job.read_text().replace(f"flight-{points}.csv", "fleet-*.csv"))
    runs = []
    for count in (2, flights // 10, flights):  # the first compiles
        for number in range(count):
            write_flight(folder / f"fleet-{number:04}.csv", points, seed=number)
        runs.append(new.command("run", job))
    _, few, many = runs
    return [
        (f"{flights} flights of {points:,} points and one channel: seconds", many[0], ""),
        ("  over a tenth of the flights", many[0] / few[0], "at most 11"),
        ("  peak memory over that", many[1] / few[1], "about 1"),
    ]


def measure(points: int = 50_000) -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return many_points(today(folder), folder, points) + many_flights(today(folder), folder, points // 10, 30)


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))

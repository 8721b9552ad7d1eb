"""Clocks and gauges."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

# What was measured, the figure, and its target if it has one.
Figures = list[tuple[str, float, str]]

_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


def best_time(work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """Seconds, by default on the wall, after one run that compiles and warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def show(figures: Figures) -> None:
    for what, figure, target in figures:
        print(f"  {what:<84}{f'{figure:,.0f}' if figure >= 1000 else f'{figure:.3g}':>12}   {target}", flush=True)


def peak_memory() -> float:
    """Of this process, in MB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MEGABYTE


def run_python(*arguments: object, variables: Mapping[str, str] | None = None) -> tuple[float, float]:
    """Seconds and peak MB of a new interpreter, or of the largest process that it starts."""
    start = time.perf_counter()
    # A child starts with its parent's peak, so a small interpreter stands between.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, sys.executable, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), **(variables or {})}
    peak = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment).stdout
    return time.perf_counter() - start, int(peak) / _MEGABYTE

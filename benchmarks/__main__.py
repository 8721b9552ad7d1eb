"""Run every benchmark, or those named, each in a process of its own so that its peak memory is its own."""

import importlib
import json
import os
import platform
import subprocess
import sys

from benchmarks.timing import peak_memory, show

NAMES = (
    "planes",
    "against_pylife",
    "max_damage",
    "load_order",
    "vibration",
    "incremental",
    "against_calculix",
    "creep",
    "line_average",
    "cracks",
    "reliability",
    "scale",
    "against_release",
    "long_flights",
    "many_states",
    "startup",
    "text_readers",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or NAMES:
        command = [sys.executable, "-m", "benchmarks", "--one", name]
        *figures, peak = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])
        print(f"\n{name} (peak memory {peak:,.0f} MB, baselines included)")
        show(figures)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps([*importlib.import_module(f"benchmarks.{sys.argv[2]}").measure(), peak_memory()]))
    else:
        main(sys.argv[1:])

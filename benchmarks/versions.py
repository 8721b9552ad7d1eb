"""Today's code and the first release, each run from the command line with a cache of kernels of its own."""

import io
import os
import subprocess
import tarfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import fepost
from benchmarks.timing import run_python

RELEASED = "34a478d"
CHECKOUT = Path(__file__).parents[1]
OLD_DEFAULTS = 'plane = "max-range"\nrunout = 1e7\nnodes = "surface"'


@dataclass(frozen=True)
class Version:
    source: Path
    folder: Path
    """For its caches and results"""

    @property
    def blade(self) -> Path:
        return self.source / "sample_models" / "fepost_samples" / "blade"

    @property
    def results(self) -> Path:
        return self.folder / "results"

    def command(self, *arguments: object, cache: str = "kernels") -> tuple[float, float]:
        """Seconds and peak MB."""
        paths = os.pathsep.join(str(self.source / part) for part in ("", "plugins", "sample_models"))
        variables = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(self.folder / cache)}
        return run_python("-P", "-m", "fepost", *arguments, "--out", self.results, variables=variables)

    def run(self, job: Path, *options: str) -> float:
        return self.command("run", job, *options)[0]


def today(folder: Path) -> Version:
    return Version(CHECKOUT, folder / "today")


def released(folder: Path) -> Version:
    """Unpacked from this checkout's history. It runs on today's libraries, with its own entry points."""
    source = folder / "released" / "source"
    archive = subprocess.run(["git", "archive", RELEASED], cwd=CHECKOUT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(source, filter="data")
    groups = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))["project"]["entry-points"]
    lines = [line for group, named in groups.items() for line in (f"[{group}]", *map(" = ".join, named.items()))]
    (metadata := source / "fepost-0.1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: fepost\nVersion: 0.1.0\n")
    (metadata / "entry_points.txt").write_text("\n".join(lines))
    return Version(source, folder / "released")


def lives_apart(old: Version, new: Version, model: str) -> tuple[float, float, float]:
    """Of their latest results: how many lives differ by over 1 %, and the least and greatest ratio of new to old."""
    before, after = (fepost.load_result(version.results).field("life", model) for version in (old, new))
    damaged = np.isfinite(before) | np.isfinite(after)
    ratios = after[damaged] / before[damaged]
    return float((~(np.abs(ratios - 1) <= 0.01)).sum()), float(ratios.min()), float(ratios.max())

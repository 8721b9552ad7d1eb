"""Whole runs on the sample blade, by today's code and by the first release. It needs the checkout's git history.

For some parts, or a shorter flight: `python -m benchmarks.against_release flight demo --points 1000`.
"""

import argparse
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.sample_flight import write_job
from benchmarks.timing import Figures, show
from benchmarks.versions import OLD_DEFAULTS, Version, lives_apart, released, today

PARTS = ("flight", "search", "demo")


def _with_old_material(old: Version, job: Path) -> Path:
    """The release gave GH4169 a Poisson's ratio of 0.48 at 20 °C, which makes lives at cooler nodes longer."""
    file = old.source / "fepost" / "material" / "data" / "GH4169.toml"
    text = job.read_text(encoding="utf-8").replace('name = "GH4169"', f'file = "{file.as_posix()}"')
    job.write_text(text, encoding="utf-8")
    return job


def _compared(what: str, old: Version, new: Version, job: Path, model: str, target: str) -> tuple[Figures, float]:
    before, after = old.run(job), min(new.run(job) for _ in range(2))
    apart, least, greatest = lives_apart(old, new, model)
    figures = [
        (f"{what}: seconds", after, ""),
        ("  times as fast as the release", before / after, target),
        ("  lives that differ by over 1 %", apart, "0"),
        ("  least life over the release's", least, "at least 0.99"),
        ("  greatest", greatest, "at most 1.01"),
    ]
    return figures, after


def flight(old: Version, new: Version, folder: Path, points: int) -> Iterator[tuple[str, float, str]]:
    blade = old.blade / "blade.frd.gz"
    for version in (old, new):  # to compile
        version.run(write_job(folder, blade, 300, 2, OLD_DEFAULTS))
    for channels, target in ((1, "at least 25"), (2, "at least 8")):
        what = f"{points:,} points of {channels} channel{'s' * (channels > 1)}"
        job = _with_old_material(old, write_job(folder, blade, points, channels, OLD_DEFAULTS))
        figures, seconds = _compared(what, old, new, job, "mecp", target)
        yield from figures
        job = _with_old_material(old, write_job(folder, blade, points, channels))
        yield "  time with the safe defaults, over that", min(new.run(job) for _ in range(2)) / seconds, "at most 2"


def _blade_job(old: Version, folder: Path, analysis: str) -> Path:
    text = (old.blade / "job.toml").read_text(encoding="utf-8")
    text = text.replace('"blade.frd.gz"', f'"{(old.blade / "blade.frd.gz").as_posix()}"')
    text = re.sub(r"(?m)^models = .*$", analysis + "\n[output]\npictures = false", text)
    (job := folder / "blade.toml").write_text(text, encoding="utf-8")
    return _with_old_material(old, job)


def search(old: Version, new: Version, folder: Path) -> Iterator[tuple[str, float, str]]:
    for model, plane in (("mecp", "max-damage"), ("liu", "max-range")):
        analysis = f'models = ["{model}"]\n{OLD_DEFAULTS.replace("max-range", plane)}'
        old.run(_blade_job(old, folder, analysis + "\nexclude = [{ box = [[-1e3, -1e3, 0], [0, 1e3, 1e3]] }]"))
        job = _blade_job(old, folder, analysis)
        yield from _compared(f"the blade by {model}, {plane}", old, new, job, model, "at least 3")[0]


def demo(old: Version, new: Version) -> Iterator[tuple[str, float, str]]:
    first, later = [], []
    for version in (old, new):
        version.command("demo", cache="demo")
        first.append(version.command("demo", cache="empty")[0])
        later.append(min(version.command("demo", cache="demo")[0] for _ in range(2)))
    compiling = [cold - warm for cold, warm in zip(first, later, strict=True)]
    yield "fepost demo: seconds", later[1], ""
    yield "  times as fast as the release's", later[0] / later[1], "at least 2"
    yield "  and on the release's own job, of three models", later[0] / new.run(old.blade / "job.toml"), ""
    yield "  seconds more on the first run", compiling[1], ""
    yield "  over the release's", compiling[1] / compiling[0], "at most 0.5"


def measure(parts: Sequence[str] = PARTS, points: int = 10_000) -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old, new = released(folder), today(folder)
        every = {"flight": flight(old, new, folder, points), "search": search(old, new, folder), "demo": demo(old, new)}
        return [figure for part in parts for figure in every[part]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--points", type=int, default=10_000)
    given = parser.parse_args()
    show(measure(given.parts or PARTS, given.points))

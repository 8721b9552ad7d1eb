"""What samples and safety factors cost, beside a plain run."""

import tempfile
from pathlib import Path

import fepost
from benchmarks.scale import FLIGHT, JOB, write_solution
from benchmarks.timing import Figures, best_time, run_python
from fepost.common.progress import SILENT
from fepost.common.resources import Resources
from fepost.job import load_job
from fepost.preparation.study import prepare
from fepost.reliability.analysis import Analysis
from fepost.reliability.sampling import draw
from fepost.running import compute, open_runner

SCATTER = """
[reliability]
samples = 10000
design_life = 1
scatter.fatigue_strength_coefficient = { distribution = "lognormal", sigma = 0.05 }
scatter.fatigue_ductility_coefficient = { distribution = "lognormal", sigma = 0.2 }
scatter.speed.1 = { distribution = "normal", sigma = 0.05 }
scatter.speed.2 = { distribution = "normal", sigma = 0.05 }
scatter.speed.3 = { distribution = "normal", sigma = 0.05 }
"""


def sampling_time(path: Path) -> float:
    """All that a reliability run adds: drawing, evaluating and the statistics."""
    study = prepare(load_job(path))
    settings = study.job.reliability
    assert settings is not None
    with open_runner(study, None, Resources(), SILENT) as runner:
        result = compute(study, runner)
        assert len(result.hot_spots) == 10
        return best_time(lambda: Analysis(study, draw(study, settings), result, runner).add_to_result())


def measure() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        write_solution(Path(name), (50, 50, 40), [250, 70, 200])
        path, margin = Path(name) / "job.toml", Path(name) / "margin.toml"
        job = JOB.format(blocks=FLIGHT, model="mecp", pictures="false").replace('"none"', '"neuber"')
        path.write_text(job + SCATTER)
        margin.write_text(job.replace('nodes = "all"', 'nodes = "all", required_life = 1'))
        plain, sampling = best_time(lambda: fepost.run(path)), sampling_time(path)
        with_margin = best_time(lambda: fepost.run(margin), repeats=1)
        commands = [min(run_python("-m", "fepost", verb, path)[0] for _ in range(2)) for verb in ("run", "reliability")]
    return [
        ("10,000 samples at 10 hot spots, three blocks, mecp with Neuber's rule: seconds", sampling, ""),
        ("  over a plain run of 100,000 nodes that writes nothing", sampling / plain, "at most 3"),
        ("  the whole command, its own plain run included, over `fepost run`", commands[1] / commands[0], "at most 3"),
        ("a run of 100,000 nodes with safety factors, over one without", with_margin / plain, ""),
    ]

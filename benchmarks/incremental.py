"""The incremental notch rule against Neuber's, by processor time."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import fepost
import fepost_samples
from benchmarks.timing import Figures, best_time
from fepost.evaluation.node_fields import life_fields
from fepost.job import load_job
from fepost.preparation.study import prepare

BLADE = Path(fepost_samples.__file__).parent / "blade" / "job.toml"


_seconds = partial(best_time, clock=time.process_time)


def _over_neuber(work: Callable[[str], Callable[[], object]]) -> float:
    return _seconds(work("incremental")) / _seconds(work("neuber"))


def _blade(rule: str, whole: bool) -> Callable[[], object]:
    job = load_job(BLADE)
    job = job.model_copy(update={"source": job.source.model_copy(update={"plasticity": rule})})
    if whole:
        return partial(fepost.run, job)
    study = prepare(job)
    [group] = study.groups
    return partial(life_fields, study.plan, study.loads.part(group.nodes).read(), group.material)


def _circles(rule: str, size: float) -> Callable[[], object]:
    angle = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    loop = np.outer(np.cos(angle), [1, 0.3, 0, 0, 0, 0]) + np.outer(np.sin(angle), [0, 0, 0, 0.4, 0, 0])
    stress = np.linspace(0.8, 1, 5000)[:, None, None] * size * loop
    return partial(fepost.evaluate, stress, material="GH4169", temperature=650, model="swt", plasticity=rule)


def measure() -> Figures:
    warnings.simplefilter("ignore", fepost.FepostWarning)
    return [
        ("The sample blade, incremental over neuber: a run", _over_neuber(partial(_blade, whole=True)), "at most 5"),
        ("  its lives alone, without reading and checks", _over_neuber(partial(_blade, whole=False)), "at most 5"),
        ("5,000 nodes, 32 instants out of phase, all elastic", _over_neuber(partial(_circles, size=200)), "about 1"),
        ("  all yielding", _over_neuber(partial(_circles, size=1100)), ""),
    ]

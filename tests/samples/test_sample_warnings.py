"""The samples are sound jobs, so they raise no warning but those that are true of them."""

from pathlib import Path

import pytest

import fepost
import fepost_samples
from fepost.job import load_job
from support.jobs import codes, command

SAMPLES = Path(fepost_samples.__file__).parent
# The tests of vibration and of reliability run these two, and check their warnings.
RUN_ELSEWHERE = {"blade/vibration.toml", "blade/reliability.toml"}
JOBS = sorted({path.relative_to(SAMPLES).as_posix() for path in SAMPLES.glob("*/*.toml")} - RUN_ELSEWHERE)


@pytest.mark.parametrize("name", JOBS)
def test_no_false_alarm(name):
    # The blade would rupture before it cracks, and its creep constants are another alloy's.
    expected = ["creep_ignored"] * name.startswith(("blade/", "resonance/"))
    if name == "blade/creep.toml":
        expected = ["material_caution", "material_caution", "creep_extrapolated"]
    assert codes(fepost.run(SAMPLES / name)) == expected


def test_a_copied_sample_brings_the_results_that_it_shares(tmp_path):
    assert command("demo", "resonance", "--copy", tmp_path) == 0
    job = load_job(tmp_path / "job.toml")
    assert all((tmp_path / name).is_file() for name in (*job.source.path, job.duty.blocks[0].vibration.path))

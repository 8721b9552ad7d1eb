"""What crack growth and the weakest link add to a run of the sample disc."""

import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import fepost
import fepost_samples
from benchmarks.timing import Figures

SAMPLES = Path(fepost_samples.__file__).parent


def measure() -> Figures:
    job, ring = (tomllib.loads((SAMPLES / name / "job.toml").read_text("utf-8")) for name in ("disc", "ring"))
    job["source"]["path"], job["output"] = str(SAMPLES / "disc" / job["source"]["path"]), {"pictures": False}
    # The ring's constants are another alloy's, and the Weibull ones no alloy's. Only the time is of interest.
    job["material"] |= {key: value for key, value in ring["material"].items() if key.startswith(("growth", "fracture"))}
    job["material"] |= {"weibull_shape": 2.5, "coupon_area": 250}
    flaw, one_model = {"depth": 0.4, "detectable_depth": 1.0}, {"analysis": {"models": ["swt"]}}

    def seconds(repeats: int = 3, **tables: Any) -> float:
        """Of processor time, after a run that compiles."""
        times = []
        with tempfile.TemporaryDirectory() as folder:
            for _ in range(repeats + 1):
                start = time.process_time()
                fepost.run(job | tables, folder, threads=1)
                times.append(time.process_time() - start)
        return min(times[1:])

    plain, least = seconds(), seconds(**one_model)
    return [
        ("the sample disc, no pictures, one thread: seconds", plain, ""),
        ("  with cracks at the hot spots and a search, as a multiple", seconds(crack=flaw) / plain, "at most 1.5"),
        ("  with cracks at every surface node", seconds(1, crack=flaw | {"at": "surface"}) / plain, "at most 30"),
        ("the same by swt alone: seconds", least, ""),
        ("  with cracks at the hot spots and a search", seconds(crack=flaw, **one_model) / least, "at most 1.5"),
        ("  with the weakest link", seconds(weakest_link={"passes": 1000}, **one_model) / least, ""),
    ]

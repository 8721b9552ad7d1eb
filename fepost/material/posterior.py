"""The stored result of a Bayesian update: joint samples of material constants."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.decoding import read_text
from fepost.material.glossary import GLOSSARY
from fepost.solution import Array

FORMAT = 1
_LARGEST_BYTES = 50_000_000


@dataclass(frozen=True)
class Posterior:
    samples: dict[str, Array]
    """Each constant's own values, not factors. Equal indices belong together, which keeps the correlations."""
    temperature: float | None
    """Of the tests, in °C."""
    material: str
    model: str = ""
    """The life model through which the tests were read."""
    converged: bool = True
    record: dict[str, Any] = field(default_factory=dict)
    """How it was made: tests, priors, seed, diagnostics and the scatter of life about the model."""

    def as_json(self) -> str:
        head = {"fepost_posterior": FORMAT, "material": self.material, "temperature": self.temperature}
        head |= {"model": self.model, "converged": self.converged, "record": self.record}
        rows = [
            f"    {json.dumps(name)}: {json.dumps([float(f'{value:.6g}') for value in values])}"
            for name, values in self.samples.items()
        ]
        return json.dumps(head, indent=2)[:-2] + ',\n  "samples": {\n' + ",\n".join(rows) + "\n  }\n}\n"


def read_posterior(path: Path) -> Posterior:
    path = Path(path)
    refusal = InputError(f"{path} is not a whole posterior file. Make one with `fepost fit --bayes`.")
    if path.is_file() and path.stat().st_size > _LARGEST_BYTES:
        raise refusal
    text = read_text(path)
    try:
        stored = json.loads(text)
        version = stored["fepost_posterior"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise refusal from None
    if version != FORMAT:
        raise InputError(f"{path} has posterior format {version!r}; this fepost reads format {FORMAT}. Upgrade fepost.")
    try:
        samples = {name: np.array(values, dtype=float) for name, values in stored["samples"].items()}
        temperature = None if stored.get("temperature") is None else float(stored["temperature"])
        details = str(stored.get("model", "")), bool(stored.get("converged", True)), dict(stored.get("record", {}))
        posterior = Posterior(samples, temperature, str(stored["material"]), *details)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise refusal from None
    shapes = {values.shape for values in samples.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or shape[0] < 2:
        raise InputError(f"{path}: each constant needs a list of samples, all of one length. Make the file again.")
    for name, values in samples.items():
        if not np.all(GLOSSARY[name].holds(values) if name in GLOSSARY else np.isfinite(values)):
            raise InputError(f"{path}: a sample of {name} is outside its physical range. Make the file again.")
    return posterior

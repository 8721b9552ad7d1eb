"""Whether design B beats design A."""

import os
from pathlib import Path

from fepost.comparing.designs import Comparison, set_side_by_side
from fepost.comparing.files import check_apart, write_comparison
from fepost.comparing.pitfalls import pitfalls_of
from fepost.errors import InputError
from fepost.results.result import Result
from fepost.results.stored import read_result

Folder = str | os.PathLike[str]


def _opened(given: Result | Folder, side: str) -> Result:
    if not isinstance(given, Result | str | os.PathLike):
        raise InputError(f"{side} must be a result or its folder, not a {type(given).__name__}. Run the job first.")
    return given if isinstance(given, Result) else read_result(given)


def compare(a: Result | Folder, b: Result | Folder, out: Folder | None = None) -> Comparison:
    """Set two results side by side. Every ratio is the life of `b` over that of `a`.

    Each is a result, or the folder of one, which is only read. Files are written only if `out` names a folder.
    Read the comparison's `warnings` before you rely on its `ratio`.

    >>> import fepost, fepost_samples
    >>> bar = fepost_samples.__path__[0] + "/notched_bar"
    >>> comparison = fepost.compare(fepost.run(bar + "/job.toml"), fepost.run(bar + "/glinka.toml"))
    >>> [(each.key, each.a, each.b) for each in comparison.differences], comparison.ratio > 1
    ([('source.plasticity', 'neuber', 'glinka')], True)
    """
    first, second = _opened(a, "A"), _opened(b, "B")
    if out is not None:
        check_apart(Path(out), {"A": first, "B": second})
    comparison = set_side_by_side(first, second)
    comparison.warnings += pitfalls_of(comparison)
    if out is not None:
        write_comparison(comparison, Path(out))
    return comparison

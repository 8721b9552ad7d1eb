"""The folder that a comparison is written to."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fepost import registry
from fepost.common.sections import Figure
from fepost.common.version import __version__
from fepost.comparing.designs import Comparison
from fepost.comparing.mesh_match import has_positions
from fepost.comparing.page import render_page
from fepost.comparing.spot_pairs import ratio_of
from fepost.errors import InputError
from fepost.results.folder import publishing
from fepost.results.result import Result
from fepost.results.summary import to_json
from fepost.solution import Note

FORMAT = 1


def check_apart(out: Path, sides: dict[str, Result]) -> None:
    """A comparison's report would replace a run's."""
    real = Path(os.path.realpath(out))
    existing = [path for path in (real, *real.parents) if os.path.exists(path)]
    for side, result in sides.items():
        if result.folder and os.path.exists(result.folder) and any(path.samefile(result.folder) for path in existing):
            raise InputError(f"{out} is in the folder of {side}, which is left as it is. Choose another --out.")
    if os.path.lexists(out / "result.h5"):
        raise InputError(f"{out} holds the result of a run, which would be replaced. Choose another --out.")


def _record(comparison: Comparison) -> dict[str, Any]:
    lives = {model: comparison.shortest(model) for model in comparison.models}
    sides = {
        side.lower(): {"folder": result.folder and result.folder.resolve(), "title": result.title}
        | {key: result.summary[key] for key in ("version", "inputs", "requirement", "warnings")}
        for side, result in comparison.sides.items()
    }
    return {
        "fepost_comparison": FORMAT,
        "version": __version__,
        "unit": comparison.unit,
        "ratio": comparison.ratio,
        "warnings": [{"code": note.code, "message": note.message} for note in comparison.warnings],
        "models": {model: {"life_a": a, "life_b": b, "ratio": ratio_of(a, b)} for model, (a, b) in lives.items()},
        "match": {"method": comparison.match.method, **comparison.match.figures},
        "differences": [asdict(difference) for difference in comparison.differences],
        "hot_spots": [asdict(pair) | {"ratio": pair.ratio} for pair in comparison.hot_spots],
        **sides,
    }


def _pictures(comparison: Comparison) -> list[Figure]:
    """A failure to draw costs only the pictures."""
    results = comparison.sides.values()
    wanted = any(result.summary["job"]["output"]["pictures"] for result in results)
    if not wanted or not all(has_positions(result.mesh) for result in results):
        return []
    try:
        from fepost.comparing.pictures import draw

        return draw(comparison)
    except Exception as failure:
        cause = str(failure) if isinstance(failure, InputError) else f"{type(failure).__name__}: {failure}."
        message = f"No contours were drawn: {cause} The ratios are not affected."
        comparison.warnings.append(Note(message, code="report_incomplete"))
        return []


def write_comparison(comparison: Comparison, out: Path) -> None:
    with publishing(out, afresh=True) as draft:
        registry.load("writers", "vtu")().write(comparison.b.mesh, comparison.fields, draft)
        (draft / "life.vtu").rename(draft / "compare.vtu")
        figures = _pictures(comparison)
        for figure in figures:
            (draft / f"{figure.name}.png").write_bytes(figure.png)
        (draft / "compare.json").write_text(to_json(_record(comparison)), encoding="utf-8")
        (draft / "report.html").write_bytes(render_page(comparison, figures).encode(errors="backslashreplace"))
    comparison.folder = out

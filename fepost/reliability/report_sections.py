"""The report's sections on reliability."""

from collections.abc import Mapping
from typing import Any

from fepost.common.sections import Section
from fepost.reliability.phrasing import Wording
from fepost.solution import Array


def report_sections(summary: Mapping[str, Any], lives: Mapping[str, Array]) -> list[Section]:
    """With figures for the models whose sampled `lives` are given."""
    words = Wording(summary)
    method = (
        'Each sample runs the whole duty at every hot spot. The row "any" is the part, which fails with its first hot '
        "spot. The intervals cover only the error of sampling, and not that of the models or the distributions."
    )
    sections = [Section("Reliability", [*map(words.verdict, words.models), method], [words.inputs()])]
    for model, record in words.models.items():
        if record["part"]:
            figures = []
            if model in lives:
                from fepost.reliability.life_charts import draw_figures

                figures = draw_figures(model, record, lives[model], words)
            sections.append(Section(f"Reliability by {model}", [], [words.lives(model), words.fits(model)], figures))
    return sections

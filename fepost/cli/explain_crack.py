"""What `fepost explain` says of cracks."""

from pathlib import Path

from fepost.cli.console import Bars, say, show_table
from fepost.common.files import ReadOnly
from fepost.common.spreadsheets import write_csv
from fepost.cracks.explanation import crack_explained, crack_index
from fepost.cracks.places import HISTORY, stated
from fepost.explaining.rerun import study_of
from fepost.results.beyond_initiation import duration_text
from fepost.results.folder import publishing
from fepost.results.result import Result
from fepost.results.summary import plain

_WORDS = ("crack", "hot spot", "why growth ended", "flags", "constant", "unit", "block")


def say_crack_life(result: Result, node: int) -> None:
    if "crack" in result.summary:
        index = crack_index(result, node)
        life = plain(stated("life", result.fields["crack_life"][index], result.fields["crack_end"][index]))
        say(f"Crack life here: {duration_text(result.summary, life, 'life')}. Add --crack to follow its growth.")


def explain_crack(result: Result, node: int | None, out: Path | None, trust_plugins: bool) -> None:
    index = crack_index(result, node)
    study = study_of(result, Bars(), trust_plugins)
    section, history = crack_explained(study, result, index)
    say(section.title, "bold")
    say("\n".join(section.paragraphs) + "\n")
    for table in section.tables:
        show_table(table.columns, table.rows, table.title, left=_WORDS)
    target = out or result.folder
    assert target
    for figure in section.figures:
        try:
            with publishing(target, study.inputs) as draft:
                (draft / f"{figure.name}.png").write_bytes(figure.png)
                write_csv(draft / f"{figure.name}.csv", HISTORY, zip(*history.values(), strict=True))
        except ReadOnly:
            if out is not None:
                raise
            say(f"{target} is read-only. For the plot and its table, name another folder with --out.", "yellow")
            return
        say(f"Plot: {target / figure.name}.png; its table, in mm and MPa√m: {target / figure.name}.csv")

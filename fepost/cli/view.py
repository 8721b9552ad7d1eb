from pathlib import Path
from typing import Annotated

import typer


def view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.")]) -> None:
    """Open a window to turn and cut the part, jump to hot spots, and click a node for its figures."""
    from fepost.results.stored import read_result
    from fepost.viewing.window import Window

    Window(read_result(folder)).run()

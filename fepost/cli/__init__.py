"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import atexit
import gc
import importlib
import sys
import warnings
from typing import Annotated, Any

import typer

import fepost
from fepost.cli.interruption import ending_on_ctrl_c, was_interrupted
from fepost.cli.streams import safe_streams

# Each is the function of that name, in the module of that name.
COMMANDS = (
    "demo",
    "run",
    "init",
    "info",
    "convert",
    "explain",
    "view",
    "compare",
    "reliability",
    "materials",
    "fit",
    "validate",
    "plugins",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fepost {fepost.__version__}")
        raise typer.Exit


def _top(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Fatigue life and hot spots from finite-element results. Start with `fepost demo`."""


def build_app() -> typer.Typer:
    app = typer.Typer(pretty_exceptions_enable=False, no_args_is_help=True, add_completion=False, rich_markup_mode=None)
    app.callback()(_top)
    for name in COMMANDS:
        app.command(name)(getattr(importlib.import_module(f"fepost.cli.{name}"), name))
    return app


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    typer.echo(f"Warning: {message}", err=True)


def _dispatch(arguments: list[str] | None) -> None:
    try:
        # On Windows typer would expand patterns itself, in no order.
        build_app()(arguments, prog_name="fepost", windows_expand_args=False)
    except Exception as failure:
        if was_interrupted():
            raise
        if isinstance(failure, fepost.InputError):
            typer.echo(f"Error: {failure}", err=True)
        elif isinstance(failure, MemoryError):
            typer.echo("Error: out of memory. Lower --memory, or use a machine with more.", err=True)
        else:
            import traceback

            traceback.print_exc()
            raise SystemExit(3) from None
        raise SystemExit(2) from None


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 on success, 1 where a required life is missed, 2 on bad input, 3 on a fault of fepost's own, and
    130 on Ctrl-C."""
    resumes = (sys.argv[1:] if arguments is None else arguments)[:1] in (["run"], ["reliability"], ["demo"])
    parting = "Interrupted." + " Run the same command again to resume." * resumes
    if arguments is None:
        # The libraries hold a million objects. Walking through them, while they load and at exit, takes up to a second.
        gc.set_threshold(5000, 10, 50)
        atexit.register(gc.freeze)
    with safe_streams(), ending_on_ctrl_c(parting), warnings.catch_warnings():
        warnings.showwarning = _show_warning
        _dispatch(arguments)

"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import importlib
import sys
import warnings
from typing import Annotated, Any

import typer

import fepost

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


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 on success, 1 where a required life is missed, 2 on bad input, and 3 on a fault of fepost's own."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console can't show every name
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            # On Windows typer would expand patterns itself, in no order.
            build_app()(arguments, prog_name="fepost", windows_expand_args=False)
        except fepost.InputError as failure:
            typer.echo(f"Error: {failure}", err=True)
            raise SystemExit(2) from None
        except MemoryError:
            typer.echo("Error: out of memory. Lower --memory, or use a machine with more.", err=True)
            raise SystemExit(2) from None
        except Exception:
            import traceback

            traceback.print_exc()
            raise SystemExit(3) from None

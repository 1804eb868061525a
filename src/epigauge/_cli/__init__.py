"""The command line: parse arguments, call one function, print.

Command modules import the heavy floors inside their functions, so that help answers at once.
"""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from epigauge._messages import InputError

COMMANDS = (
    "demo",
    "app",
    "init",
    "report",
    "inspect",
    "ascertain",
    "nowcast",
    "rt",
    "risk",
    "season",
    "fit",
    "scenario",
    "forecast",
    "backtest",
    "score",
    "simulate",
)


def _show_version(asked: bool) -> None:
    if asked:
        print("epigauge", import_module("epigauge").__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and exit.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Those that come before any command."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="How many are really infected, is detection failing, and how many beds are needed?",
        epilog="Start with: epigauge demo",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(import_module(f"epigauge._cli.{name}").command)
    return app


def main() -> None:
    # Our matrices are small. More threads only spin, on a core that has other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # our objects seldom form cycles, and looking for them costs a tenth
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows a log has the system's code page, which may lack a region's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(prog_name="epigauge")
    except InputError as error:
        from epigauge._cli.output import say

        say(f"Error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:  # while the commands load
        sys.exit(130)
    finally:
        gc.freeze()  # and so does a last look on the way out

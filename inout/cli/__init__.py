"""The ``inout`` command. Each command imports the numerical libraries only when it runs."""

import logging
import sys
from importlib import import_module
from typing import Annotated

import typer

from inout.cli.common import MessageHandler, explain, passing_progress
from inout.errors import ConvergenceError, InputError
from inout.interrupts import sigterm_interrupts
from inout.progress import progress_shown
from inout.version import __version__

COMMANDS = (
    "assess",
    "sensitivity",
    "sampling",
    "vpa",
    "sam",
    "advise",
    "production",
    "check",
    "init",
    "stocks",
    "simulate",
    "study",
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for name in COMMANDS:
    app.command(name)(getattr(import_module(f"inout.cli.{name}"), name))
app.command("assess-zones", hidden=True)(import_module("inout.cli.vpa").vpa)  # its name in Python


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"inout {__version__}")
        raise typer.Exit


@app.callback()
def _inout(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Do the fish caught in one area belong to a local stock or to a wider one?

    Start with: inout assess demo --out results
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 0 on success, 2 for bad input and 1 for anything else."""
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows would otherwise take a code page that has no β.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    logger, handler = logging.getLogger("inout"), MessageHandler()
    logger.addHandler(handler)
    try:
        with sigterm_interrupts(), progress_shown(passing_progress):
            app(arguments, prog_name="inout")
    except (InputError, ConvergenceError, OSError) as error:
        explain(error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        explain(MemoryError("The memory ran out. Close other programs, or ask for a smaller run."))
        sys.exit(1)
    finally:
        logger.removeHandler(handler)

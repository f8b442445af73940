"""The `boolmodels` command: finds the subcommand, and turns errors into messages."""

from __future__ import annotations

import importlib
import sys

import click

from boolmodels.errors import BoolmodelsError
from boolmodels.version import __version__

COMMANDS = (
    "analyze",
    "simulate",
    "structure",
    "screen",
    "check",
    "fmt",
    "diff",
    "convert",
    "examples",
    "generate",
    "ensemble",
    "evolve",
    "reproduce",
)


class LazyGroup(click.Group):
    """Imports only the command that runs: `boolmodels.cli.NAME.command`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"boolmodels.cli.{cmd_name}").command
        return command


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="boolmodels")
def program() -> None:
    """Attractors, basins and the response to perturbations of Boolean networks."""


def main() -> None:
    try:
        program(prog_name="boolmodels")
    except BoolmodelsError as error:
        click.echo(error, err=True)
        sys.exit(2)

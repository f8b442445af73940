"""The `boolmodels` command: finds the subcommand, and turns errors into messages."""

from __future__ import annotations

import gc
import importlib
import os
import sys
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli.console import prepare_streams, print_error
from boolmodels.errors import BoolmodelsError, did_you_mean
from boolmodels.version import __version__

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# The summaries stand here so that `--help` and Tab need import no command.
SECTIONS = {
    "Study a model": {
        "analyze": "Phenotypes, attractors, weights and the probability of return.",
        "attractors": "All attractors, fixed points or trap spaces, without basins.",
        "timecourse": "The probability of each output or node over time.",
        "simulate": "Follow one run, and watch a perturbation spread or heal.",
        "reach": "Can a run get to a target, how likely is it, and by which way?",
        "structure": "Frozen core, relevant components and sensitivity.",
        "screen": "Knock out and force on each node, and rank the effects.",
        "control": "The smallest sets of clamps that guarantee a target.",
        "graph": "Draw the wiring, or the states of a small model.",
    },
    "Keep a library of models": {
        "check": "Verify that models parse and meet their expectations.",
        "fmt": "Lay out .bn files in the one canonical way.",
        "diff": "Compare two models by what they mean.",
        "convert": "Write a model in another format.",
        "examples": "List the bundled models, or print one.",
        "lsp": "The language server, for editors.",
    },
    "Random networks": {
        "generate": "Write a loop, independent nodes or a random network.",
        "ensemble": "The probability of return over many random networks.",
        "evolve": "Mutate and select a network for robustness.",
        "reproduce": "Compute the figures and numbers of Fretter and Drossel.",
    },
}
COMMANDS = {name: summary for section in SECTIONS.values() for name, summary in section.items()}

# As a shell reports a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


class CommandGroup(click.Group):
    """Imports only the command that runs: `boolmodels.cli.commands.NAME.command`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = importlib.import_module(
                f"boolmodels.cli.commands.{cmd_name}"
            ).command
            return command
        if not ctx.resilient_parsing and not cmd_name.startswith("-"):
            ctx.fail(f"No such command {cmd_name!r}.{_suggestion(cmd_name)}")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, commands in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), text) for name, text in commands.items()])

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        names = [name for name in COMMANDS if name.startswith(incomplete)]
        flags = click.Command.shell_complete(self, ctx, incomplete)
        return [CompletionItem(name, help=COMMANDS[name]) for name in names] + flags

    def invoke(self, ctx: click.Context) -> Any:
        # Caught here because click would turn both into exit 1, which means "a check failed".
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("\ninterrupted" if sys.stderr.isatty() else "interrupted", err=True)
            sys.exit(INTERRUPTED)
        except click.NoSuchOption as error:
            from boolmodels.cli.experiments import explained

            raise explained(error) from None
        except BrokenPipeError:
            _discard_output()
            sys.exit(PIPE_CLOSED)


def _suggestion(mistyped: str) -> str:
    if "." in mistyped or os.sep in mistyped:
        return f" Did you mean `boolmodels analyze {mistyped}`?"
    if mistyped in ("help", "version"):
        return f" Did you mean `boolmodels --{mistyped}`?"
    close = did_you_mean(mistyped, COMMANDS)
    return f" Did you mean `{close}`?" if close else ""


def _discard_output() -> None:
    """Python flushes stdout once more as it exits, which would fail again, and loudly."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _print_completion(ctx: click.Context, param: click.Parameter, shell: str | None) -> None:
    if shell and not ctx.resilient_parsing:
        from click.shell_completion import shell_complete

        request = f"{shell}_source"
        ctx.exit(shell_complete(ctx.command, {}, "boolmodels", "_BOOLMODELS_COMPLETE", request))


@click.group(
    cls=CommandGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nStart with:\n  boolmodels analyze yeast.bn\n  boolmodels analyze --help",
)
@click.version_option(__version__, prog_name="boolmodels")
@click.option(
    "--completion",
    type=click.Choice(["bash", "zsh", "fish"]),
    callback=_print_completion,
    expose_value=False,
    help="Print the script for Tab completion.",
)
def program() -> None:
    """Attractors, basins and the response to perturbations of Boolean networks."""


def main() -> None:
    # NumPy would start threads for linear algebra that we never do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        program(prog_name="boolmodels")
    except BoolmodelsError as error:
        print_error(error)
    except MemoryError:
        print_error("out of memory; clamp nodes with --fix or --inputs, or try --method sampled")
    except OSError as error:  # the system's refusal, such as a full disk behind stdout
        _discard_output()
        print_error(": ".join(str(part) for part in (error.filename, error.strerror) if part))
    finally:
        gc.freeze()  # spares the exit a last collection
    sys.exit(2)

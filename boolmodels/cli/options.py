"""The flags that several commands share, so that each is spelled and explained once."""

from __future__ import annotations

import functools
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypedDict, TypeVar, cast, get_args

import click

from boolmodels.cli import completion, values
from boolmodels.formats.catalog import READABLE
from boolmodels.model.model import Parameters
from boolmodels.results.options import ALL, Method, Same

F = TypeVar("F", bound=Callable[..., Any])

SCHEMES = ("synchronous", "asynchronous", "sync", "async")

_WITHOUT_EFFECT = {"threads", "scheduler", "checkpoint"}
_OF_DISPLAY = {"output_format", "rows", "plot", "figure", "html"}


class Reading(TypedDict):
    """How a model file is read: the arguments of `sources.open_model`."""

    parameters: Parameters
    input_format: str | None
    config: tuple[str, ...]


def joined(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> str | None:
    """The callback of a flag that takes a list as `A,B`, or by being repeated."""
    return ",".join(given) if given else None


def once(advice: str) -> Callable[..., str | None]:
    """The callback of a `multiple` flag that could be taken for repeatable, and is not."""

    def only(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> str | None:
        if len(given) > 1:
            raise click.UsageError(f"{param.opts[0]} takes one {advice}.")
        return given[0] if given else None

    return only


def examples(*commands: str) -> str:
    """The `epilog` of a command's help."""
    title = "Examples:" if len(commands) > 1 else "Example:"
    return "\n".join(["\b", title, *(f"  {command}" for command in commands)])


def format_option(*more: str) -> Callable[[F], F]:
    """Passes `output_format`: text, json, csv, or one of `more`."""
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["text", "json", "csv", *more]),
        default="text",
        help="How to print the result.  [default: text]",
    )


file_argument = click.argument("file", shell_complete=completion.files)

set_option = click.option(
    "--set",
    "parameters",
    metavar="NAME=N",
    multiple=True,
    callback=values.parameters,
    help="Override a parameter of the model. Repeatable.",
)
input_format_option = click.option(
    "--input-format",
    type=click.Choice(READABLE),
    metavar="NAME",
    help=f"Read the model as {', '.join(READABLE)}.  [default: by its content]",
)
config_option = click.option(
    "--config",
    metavar="FILE.cfg",
    multiple=True,
    type=click.Path(readable=False),
    help="MaBoSS's settings for a .bnd file. Repeatable: a later file wins.",
)


def list_option(
    flag: str, metavar: str, complete: Callable[..., Any] | None, text: str, required: bool = False
) -> Callable[[F], F]:
    """A flag that takes a list as `A,B`, or by being repeated. It is passed as one text."""
    return click.option(
        flag,
        metavar=metavar,
        multiple=True,
        required=required,
        callback=joined,
        shell_complete=complete,
        help=text,
    )


def start_option(default: str = "the model's own, or else random states") -> Callable[[F], F]:
    return click.option(
        "--from",
        "start",
        metavar="ITEMS",
        multiple=True,
        callback=joined,
        shell_complete=completion.starts,
        help="The start: named states and starts, nodes (A, B=2, C=30%, D=random), inputs=random, "
        f"others=random or off. Nodes that it does not name are off.  [default: {default}]",
    )


fix_option = list_option(
    "--fix",
    "NODE=LEVEL",
    completion.clamps,
    "Clamp nodes (A=0,B=1), hold one within a range (p53=0..1), or name a mutant. Repeatable.",
)
inputs_option = click.option(
    "--inputs",
    type=click.Choice(["free", "held", "on", "off"]),
    default="free",
    help="held never flips an input; on and off clamp them all.  [default: free]",
)
update_option = click.option(
    "--update",
    type=click.Choice(SCHEMES),
    metavar="sync|async",
    help="All nodes at once, or one at random.  [default: the file's, or else synchronous]",
)
outputs_option = list_option(
    "--outputs",
    "A,B",
    completion.outputs,
    "What the phenotypes are about.  [default: as declared, or the nodes that no rule reads]",
)
same_option = click.option(
    "--same",
    type=click.Choice(get_args(Same)),
    default="attractor",
    help="What counts as a return.  [default: attractor]",
)
method_option = click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default="auto",
    help="auto is exact where that is affordable, and samples otherwise.  [default: auto]",
)
seed_option = click.option(
    "--seed",
    type=values.at_least(0),
    default=0,
    metavar="N",
    help="The same seed gives the same result.  [default: 0]",
)
max_steps_option = click.option(
    "--max-steps",
    type=values.at_least(1),
    metavar="N",
    help="When sampling: the step budget of one run.  [default: by the network's size]",
)
threads_option = click.option(
    "--threads",
    type=values.at_least(1),
    metavar="N",
    help="Cores to use; never changes a result.  [default: all]",
)
plot_option = click.option(
    "--plot", type=values.PlotFile(), metavar="FILE", help="Save a plot: .png, .svg or .pdf."
)


def clamps_option(flag: str, metavar: str, help: str) -> Callable[[F], F]:
    """For the nodes or clamps that a command is to try, or to leave out."""
    return click.option(
        flag,
        metavar=metavar,
        multiple=True,
        callback=joined,
        shell_complete=completion.candidates,
        help=help,
    )


html_option = click.option(
    "--html",
    type=values.OutputFile(),
    metavar="FILE",
    help="Save the report as one page that needs no network.",
)


def samples_option(what: str, default: str) -> Callable[[F], F]:
    text = f"When sampling: {what}.  [default: {default}]"
    return click.option("--samples", type=values.at_least(1), metavar="N", help=text)


def figure_option(kinds: Sequence[str], default: str) -> Callable[[F], F]:
    text = f"What --plot draws: {', '.join(kinds)}.  [default: {default}]"
    return click.option("--figure", type=click.Choice(kinds), metavar="KIND", help=text)


def rows_option(kinds: Sequence[str], default: str) -> Callable[[F], F]:
    text = f"What one row of the CSV stands for: {', '.join(kinds)}.  [default: {default}]"
    return click.option("--rows", type=click.Choice(kinds), metavar="KIND", help=text)


def _bundled(argument: str, flags: dict[str, Callable[[Any], Any]]) -> Callable[[F], F]:
    """Adds flags to a command, which receives them as one dictionary."""

    def decorate(command: F) -> F:
        @functools.wraps(command)
        def bundling(**given: Any) -> Any:
            bundle = {name: given.pop(name) for name in flags}
            return command(**given, **{argument: bundle})

        for flag in reversed(flags.values()):
            flag(bundling)
        return cast(F, bundling)

    return decorate


def experiment_options(*only: str, start: Callable[[Any], Any] | None = None) -> Callable[[F], F]:
    """Passes `setup`, the arguments of `Experiment.of`: all, or only those named."""
    flags = {
        "start": start or start_option(),
        "fix": fix_option,
        "inputs": inputs_option,
        "update": update_option,
        "outputs": outputs_option,
    }
    return _bundled("setup", {name: flags[name] for name in only or flags})


def reading_options(command: F) -> F:
    """Passes `reading`, a `Reading`."""
    flags = {"parameters": set_option, "input_format": input_format_option, "config": config_option}
    return _bundled("reading", flags)(command)


def engine_options(command: F) -> F:
    """Passes `method`, `samples`, `seed`, `max_steps` and `threads`: all fields of `Options`."""
    samples = samples_option("perturbations for each h", "until precise enough")
    return method_option(samples(seed_option(max_steps_option(threads_option(command)))))


def require_agreement(
    output_format: str, rows: str | None, plot: Path | None = None, figure: str | None = None
) -> None:
    """Of the flags that say how a result is shown."""
    if rows and output_format != "csv":
        raise click.UsageError("--rows needs --format csv.")
    if figure and not plot:
        raise click.UsageError("--figure needs --plot FILE.")


def require_distinct(**paths: Path | None) -> None:
    """Each keyword is the flag that named the file."""
    given = {f"--{flag}": path.resolve() for flag, path in paths.items() if path}
    same = [flag for flag, path in given.items() if list(given.values()).count(path) > 1]
    if same:
        raise click.UsageError(f"{' and '.join(same)} must name different files.")


def command_line(file: str, *without: str) -> str:
    """The running command, for a page. The file's folder means nothing to whoever is sent that."""
    name = click.get_current_context().info_name or ""
    return shlex.join(["boolmodels", name, Path(file).name, *given_flags(*without)])


def given_flags(*without: str) -> list[str]:
    """The flags of the running command that bear on its result, so that a page can repeat it."""
    from boolmodels.report.formatting import assignments

    context, words = click.get_current_context(), []
    for flag in context.command.params:
        name = flag.name or ""
        given = context.get_parameter_source(name) == click.core.ParameterSource.COMMANDLINE
        skipped = name in {*_WITHOUT_EFFECT, *_OF_DISPLAY, *without}
        if not given or skipped or not isinstance(flag, click.Option):
            continue
        value = context.params[name]
        if flag.is_flag:
            words.append(flag.opts[0])
        elif name == "config":  # a folder means nothing to whoever is sent the page
            words += (word for path in value for word in (flag.opts[0], Path(path).name))
        elif flag.multiple and isinstance(value, tuple):
            words += (word for item in value for word in (flag.opts[0], item))
        else:
            value = ",".join(assignments(value)) if isinstance(value, dict) else value
            words += [flag.opts[0], "all" if name == "top" and value == ALL else str(value)]
    return words

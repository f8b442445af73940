"""`boolmodels diff`: what a change does to a model."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import note, present, print_diagnostics, warn
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.sources import read_source
from boolmodels.formats.bundled import bundled_stand_in
from boolmodels.model.model import Model, Parameters
from boolmodels.results.options import Options

if TYPE_CHECKING:
    from boolmodels.compiler.compile import InputMode, Scheme
    from boolmodels.library.comparison import Renames


def _renames(ctx: click.Context, param: click.Parameter, given: Sequence[str]) -> Renames:
    if list(given) == ["auto"]:
        return "auto"
    texts = (
        pair for text in given for pair in (text.split(",") if text.count("=") > 1 else [text])
    )
    pairs = [[values.unquoted(name.strip()) for name in text.split("=")] for text in texts]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise click.BadParameter("expected OLD=NEW, or auto alone")
    return {pair[0]: pair[1] for pair in pairs}


@click.command(
    "diff",
    epilog=options.examples(
        "boolmodels diff published.sbml mine.bn",
        "boolmodels diff HEAD:cell.bn cell.bn",
        "git difftool -y -x 'boolmodels diff' main -- '*.bn'",
    ),
)
@click.argument("old", shell_complete=completion.files)
@click.argument("new", shell_complete=completion.files)
@click.option(
    "--rename",
    metavar="OLD=NEW|auto",
    multiple=True,
    callback=_renames,
    help="Take two names for one node. Repeatable; auto pairs all that look renamed.",
)
@click.option("--rules-only", is_flag=True, help="Compare the rules, and analyse nothing.")
@click.option("--no-pret", is_flag=True, help="Compare attractors and basins, but not P_ret.")
@click.option(
    "--top",
    type=values.top,
    metavar="K|all",
    help="List the K attractors whose weight changed most.  [default: 10; 100 in JSON and CSV]",
)
@options.model_options
@options.update_option
@options.outputs_option
@options.engine_options
@options.format_option()
def command(
    old: str,
    new: str,
    rename: Renames,
    rules_only: bool,
    no_pret: bool,
    top: int | None,
    fix: dict[str, int],
    inputs: InputMode,
    update: Scheme | None,
    outputs: str | None,
    parameters: Parameters,
    input_format: str | None,
    output_format: str,
    **engine: Any,
) -> None:
    """Compare two models by what they mean, in any formats.

    OLD and NEW are files, or REV:path in git. Rewriting or reordering alone is no difference.
    Exits 0 if both have the same update function, and 1 if not.
    """
    from boolmodels.library.comparison import compare, require_known, with_dynamics
    from boolmodels.library.shifts import MAX_COMPARED
    from boolmodels.report.diff import views

    if old == new == "-":
        raise click.UsageError("Only one of OLD and NEW can be stdin.")
    before, after = (_open(side, parameters, input_format) for side in (old, new))
    require_known(parameters, {**before.parameters, **after.parameters}, "parameter")
    comparison = compare(before, after, rename, update)
    require_known(fix, {**comparison.old.rules, **after.rules}, "node")
    for_people = output_format == "text"
    if for_people and not comparison.same:  # at once: the analyses may take a while
        present(views(comparison, (old, new)), output_format)
    if not rules_only:
        settings = Options(
            pret=not no_pret, fragility=False, top=min(max(top or 0, 100), MAX_COMPARED), **engine
        )
        with progress_bar() as progress:
            comparison = with_dynamics(comparison, fix, inputs, outputs, settings, progress)
    if comparison.obstacle:
        warn(comparison.obstacle)
    if comparison.dynamics or not for_people:
        present(views(comparison, (old, new), top, rules_shown=True), output_format)
    elif comparison.same:
        pairs = ", ".join(f"{was} is {now}" for was, now in comparison.renamed.items())
        note(f"{old} and {new} have the same update function" + (f", if {pairs}" if pairs else ""))
    sys.exit(0 if comparison.same else 1)


def _open(side: str, parameters: Parameters, input_format: str | None) -> Model:
    """With those of the parameters that this model has."""
    from boolmodels.formats.reading import loads
    from boolmodels.library.revisions import is_revision, read_revision

    if side in ("/dev/null", os.devnull):  # how git names the side on which a file is absent
        return Model("", {})
    if is_revision(side):
        data, name = read_revision(side), side
    elif stand_in := bundled_stand_in(side):
        note(f"there is no {side} here; using the bundled model {stand_in.name}")
        data, name = stand_in.read_bytes(), side
    else:
        data, name = read_source(side)
    model = loads(data, format=input_format, file=name)
    if own := {key: value for key, value in parameters.items() if key in model.parameters}:
        model = loads(data, format=input_format, parameters=own, file=name)
    print_diagnostics(model.diagnostics)
    return model

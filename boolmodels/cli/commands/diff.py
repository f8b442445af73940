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
    from boolmodels.compiler.experiment import Setup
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
@options.experiment_options()
@options.reading_options
@options.engine_options
@options.format_option()
def command(
    old: str,
    new: str,
    rename: Renames,
    rules_only: bool,
    no_pret: bool,
    top: int | None,
    setup: Setup,
    reading: options.Reading,
    output_format: str,
    **engine: Any,
) -> None:
    """Compare two models by what they mean, in any formats.

    OLD and NEW are files, or REV:path in git. Rewriting or reordering alone is no difference.
    Exits 0 if both have the same update function, rates, starts and mutants, and 1 if not.
    """
    from boolmodels.library.comparison import (
        compare,
        experiments_on,
        is_worth_analysing,
        require_known,
        under,
        with_dynamics,
    )
    from boolmodels.library.shifts import MAX_COMPARED
    from boolmodels.report.diff import views

    if old == new == "-":
        raise click.UsageError("Only one of OLD and NEW can be stdin.")
    before, after = (_open(side, **reading) for side in (old, new))
    require_known(reading["parameters"], {**before.parameters, **after.parameters}, "parameter")
    comparison = compare(before, after, rename, setup["update"])
    experiments = experiments_on(comparison, setup)
    comparison = under(comparison, experiments)
    for_people = output_format == "text"
    if for_people and not comparison.same:  # at once: the analyses may take a while
        present(views(comparison, (old, new)), output_format)
    if rules_only:
        if setup["fix"] or setup["outputs"] or setup["inputs"] != "free":
            note("--rules-only compares all rules, whatever --fix, --inputs and --outputs say")
    else:
        settings = Options(
            pret=not no_pret, fragility=False, top=min(max(top or 0, 100), MAX_COMPARED), **engine
        )
        if is_worth_analysing(comparison, experiments):
            for text in dict.fromkeys(text for each in experiments for text in each.notes):
                note(text)
        elif not comparison.same and before.rules and after.rules:
            note("this experiment is the same in both; --from or --fix compares what differs")
        with progress_bar() as progress:
            comparison = with_dynamics(comparison, experiments, settings, progress)
    if comparison.obstacle:
        warn(comparison.obstacle)
    if comparison.dynamics or not for_people:
        present(views(comparison, (old, new), top, rules_shown=True), output_format)
    elif comparison.same:
        pairs = ", ".join(f"{was} is {now}" for was, now in comparison.renamed.items())
        note(f"{old} and {new} have the same update function" + (f", if {pairs}" if pairs else ""))
    sys.exit(0 if comparison.same else 1)


def _open(
    side: str, parameters: Parameters, input_format: str | None, config: Sequence[str]
) -> Model:
    """With those of the parameters that this model has."""
    from boolmodels.formats.reading import read_model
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
    model = read_model(data, name, input_format, None, config)
    if own := {key: value for key, value in parameters.items() if key in model.parameters}:
        model = read_model(data, name, input_format, own, config)
    print_diagnostics(model.diagnostics)
    return model

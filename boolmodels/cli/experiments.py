"""From the flags of a command to its experiment, and why a command lacks one of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from boolmodels.cli.console import note
from boolmodels.cli.sources import open_model

if TYPE_CHECKING:
    from boolmodels.cli.options import Reading
    from boolmodels.compiler.experiment import Experiment, Setup

_PROVED = "it proves its answers, and samples nothing"
_NOT_TAKEN = {
    "structure": {
        "--from": "the structure is that of all states, whatever the start",
        "--outputs": "the structure is that of all nodes",
    },
    "graph": {"--outputs": "it draws all nodes; -o names the file to write"},
    "reach": {"--target": "its target follows --to"},
    "control": {
        "--to": "its target follows --target",
        "--outputs": "--target names the outputs or nodes that count",
        **dict.fromkeys(["--method", "--samples", "--seed"], _PROVED),
    },
    "convert": {
        "--from": "it writes the model as it is; a `from` line in a .bn file sets the start",
        "--update": "it writes the model as it is; an `update` line in a .bn file sets the scheme",
        "--outputs": "it writes the model as it is; `output` lines in a .bn file name them",
        **dict.fromkeys(["--fix", "--inputs"], "it writes the model as it is, without clamps"),
    },
    "check": {
        "--outputs": "expectations name their own outputs, under `expect:`",
        "--config": "give the .cfg file in place of its .bnd",
    },
}
"""By command, the flags that its neighbours have."""


def explained(error: click.NoSuchOption) -> click.UsageError:
    """click would offer a flag that is spelled alike, and means something else."""
    if not (context := error.ctx):
        return error
    name, flag = context.info_name or "", error.option_name
    reason = _NOT_TAKEN.get(name, {}).get(flag)
    own = {
        flag
        for param in context.command.params
        if not getattr(param, "hidden", False)
        for flag in param.opts
    }
    if flag == "--start" and "--from" in own:
        reason = "the start follows --from"
    elif flag == "--mutant" and "--fix" in own and "--mutants" not in own:
        reason = "a mutant's name follows --fix"
    return click.UsageError(f"{name} takes no {flag}: {reason}.", context) if reason else error


def open_experiment(file: str, reading: Reading, setup: Setup) -> Experiment:
    """Read a model, look up the names in the flags, and say what cannot be obeyed."""
    from boolmodels.compiler.experiment import Experiment

    experiment = Experiment.of(open_model(file, **reading), **setup)
    for text in experiment.notes:
        note(text)
    return experiment

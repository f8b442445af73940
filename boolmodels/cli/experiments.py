"""From the flags of a command to its experiment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from boolmodels.cli.console import note
from boolmodels.cli.sources import open_model

if TYPE_CHECKING:
    from boolmodels.cli.options import Reading
    from boolmodels.compiler.experiment import Experiment, Setup


def open_experiment(file: str, reading: Reading, setup: Setup) -> Experiment:
    """Read a model, look up the names in the flags, and say what cannot be obeyed."""
    from boolmodels.compiler.experiment import Experiment

    experiment = Experiment.of(open_model(file, **reading), **setup)
    for text in experiment.notes:
        note(text)
    return experiment

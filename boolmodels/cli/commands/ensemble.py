"""`boolmodels ensemble`"""

from __future__ import annotations

from pathlib import Path

import click

from boolmodels.cli import family as families
from boolmodels.cli import options
from boolmodels.cli.batch import batch_options, resumable
from boolmodels.cli.console import note, present
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.values import OutputFile, at_least
from boolmodels.compiler.compile import Scheme, update_scheme
from boolmodels.formats.guard import write_model, write_result
from boolmodels.formats.writing import dumps
from boolmodels.paper.folders import make_folder
from boolmodels.report import ensemble as report
from boolmodels.report.formatting import counted
from boolmodels.report.render.data import to_csv
from boolmodels.results.options import Method
from boolmodels.studies.random.ensemble import run_plan
from boolmodels.studies.random.members import DEFAULT_SAMPLES, Plan


@click.command(
    epilog=options.examples(
        "boolmodels ensemble -n 20 -k 3 --networks 10000 --seed 1 --plot k3.png",
        "boolmodels ensemble -n 100 -k 2 --csv networks.csv --save-outliers unusual",
    )
)
@families.family_options
@click.option(
    "--networks",
    type=at_least(1),
    default=1000,
    metavar="N",
    help="How many to draw.  [default: 1000]",
)
@options.update_option
@options.seed_option
@options.method_option
@click.option(
    "--samples",
    type=at_least(1),
    metavar="N",
    help=f"When sampling: perturbations for each h and network.  [default: {DEFAULT_SAMPLES}]",
)
@options.max_steps_option
@options.threads_option
@batch_options
@click.option(
    "--at",
    type=at_least(1),
    metavar="H",
    help="Show the distribution of P_ret(H).  [default: N/2]",
)
@click.option(
    "--outliers",
    type=at_least(0),
    default=5,
    metavar="N",
    help="How many of the most unusual networks to list.  [default: 5]",
)
@click.option(
    "--save-outliers",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Save them as model files.",
)
@click.option("--csv", type=OutputFile(), metavar="FILE", help="Also save a row for each network.")
@options.plot_option
@options.format_option()
def command(
    n: int,
    k: str,
    bias: float,
    canalizing: bool,
    networks: int,
    update: Scheme | None,
    seed: int,
    method: Method,
    samples: int | None,
    max_steps: int | None,
    threads: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    at: int | None,
    outliers: int,
    save_outliers: Path | None,
    csv: Path | None,
    plot: Path | None,
    output_format: str,
) -> None:
    """Measure P_ret(h) over many random networks: its mean, its spread and the outliers.

    CSV has one row for each network, with the seed from which `generate random` makes it again.
    If a run is interrupted, the same command resumes it.
    """
    family = families.family(n, k, bias, canalizing)
    plan = Plan(family, seed, method, samples, max_steps, update=update_scheme(update))
    if at and at > n:
        raise click.BadParameter(f"{at} is more than the {n} nodes", param_hint="'--at'")
    options.require_distinct(checkpoint=checkpoint, csv=csv, plot=plot)
    if save_outliers:
        make_folder(save_outliers)
    with resumable("ensemble", checkpoint) as place:
        record = place(plan.settings)
        with progress_bar() as progress:
            ensemble = run_plan(plan, networks, threads, scheduler, record, progress)
        if ensemble.resumed:
            note(f"resumed: {counted(ensemble.resumed, 'network')} came from the checkpoint")
        if at and (shown := report.shown_size(ensemble, at)) != at:
            note(f"P_ret({at}) is not among the sampled sizes; showing P_ret({shown})")
        views = report.views(ensemble, at, outliers)
        if csv:
            write_result(csv, to_csv(*views.table()[:2]))
        if save_outliers:
            for member in ensemble.outliers(outliers):
                # Another family has the same seeds, so a file of this name may be another model.
                path = save_outliers / f"seed-{member.seed}.bn"
                if copy := write_model(path, dumps(ensemble.model(member)), source=path):
                    note(f"{path} held another model, which is kept as {copy}")
        if plot:
            from boolmodels.report.render.figure import save_drawing

            save_drawing(views.drawing(), plot)
        present(views, output_format)

"""`boolmodels analyze`."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import print_error
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar
from boolmodels.errors import BoolmodelsError
from boolmodels.formats.catalog import EXTENSIONS
from boolmodels.model.diagnostics import ModelError
from boolmodels.report.analysis import FIGURES, OF_OUTPUTS, TABLES, require_outputs
from boolmodels.results.options import Options

if TYPE_CHECKING:
    from boolmodels.cli.destinations import Analyzed, Destination
    from boolmodels.cli.preview import Preview
    from boolmodels.compiler.experiment import Setup


@click.command(
    "analyze",
    epilog=options.examples(
        "boolmodels analyze yeast.bn",
        "boolmodels analyze cell_fate.bn --from Resting,TNF --update async",
        "boolmodels analyze yeast.bn --fix Cdh1=0 --update async --html report.html",
        "boolmodels analyze model.sbml --outputs Apoptosis --plot fates.pdf --figure phenotypes",
        "boolmodels analyze models/*.bnet --inputs off --format csv --rows model",
    ),
)
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, shell_complete=completion.files
)
@options.experiment_options()
@options.reading_options
@options.same_option
@options.engine_options
@click.option("--no-pret", is_flag=True, help="Find attractors and basins alone.")
@click.option(
    "--top",
    type=values.top,
    metavar="K|all",
    help="List the K heaviest attractors.  [default: 10, or all up to 16; 100 in JSON and CSV]",
)
@options.format_option()
@options.rows_option(TABLES, "h; attractor with --no-pret")
@options.plot_option
@options.figure_option(FIGURES, "curve")
@options.html_option
def command(
    files: tuple[str, ...],
    setup: Setup,
    reading: options.Reading,
    no_pret: bool,
    top: int | None,
    output_format: str,
    rows: str | None,
    plot: Path | None,
    figure: str | None,
    html: Path | None,
    **engine: Any,
) -> None:
    """Find the phenotypes and the inputs that lead to them, the attractors and their weights, and
    the probability P_ret(h) of returning to the same attractor after h nodes are flipped.

    FILE is a model in any format, - for stdin, or a bundled model such as yeast.bn.
    """
    _refuse_conflicts(files, no_pret, output_format, rows, plot, figure, html)

    from boolmodels.cli import destinations as out
    from boolmodels.engines.choice import analyze_network

    settings = Options(pret=not no_pret, top=Options.top if top is None else top, **engine)
    several = len(files) > 1
    saved: list[Destination] = []
    if html:
        saved.append(out.Page(html))
    if plot:
        saved.append(out.Curves(plot) if several else out.Figure(plot, figure))
    printed = [out.standard_output(output_format, rows, several)]
    if output_format == "csv":
        printed.append(out.Notes())

    def study(file: str, label: str = "") -> Analyzed:
        experiment = open_experiment(file, reading, setup)

        def preview() -> Preview:
            from boolmodels.cli.preview import Preview

            return Preview(experiment.network, settings)

        with progress_bar(label, None if settings.method == "sampled" else preview) as progress:
            if rows in OF_OUTPUTS or figure in OF_OUTPUTS:
                require_outputs(experiment.network)
            analysis = analyze_network(experiment.network, settings, progress)
        return out.Analyzed(file, experiment.model, analysis, top)

    if several:
        _study_all(files, study, saved, printed)
        return
    result = study(files[0])
    for destination in (*saved, *printed):  # files first: the reader may close the pipe
        destination.add(result)
        destination.finish()


def _study_all(
    files: tuple[str, ...],
    study: Callable[[str, str], Analyzed],
    saved: list[Destination],
    printed: list[Destination],
) -> None:
    """Each result is printed at once. If the reader closes the pipe, files are still written."""
    failures, closed = 0, None
    for number, file in enumerate(files, 1):
        try:
            result = study(file, f"{number}/{len(files)} {Path(file).name}")
            for destination in saved if closed else (*saved, *printed):
                destination.add(result)
        except BrokenPipeError as error:
            if not saved:
                raise
            closed = error
        except (BoolmodelsError, MemoryError) as error:
            failures += 1
            cause = "out of memory" if isinstance(error, MemoryError) else error
            print_error(error if isinstance(error, ModelError) else f"{file}: {cause}")
    if failures < len(files):
        for destination in saved if closed else (*saved, *printed):
            destination.finish()
    if closed:
        raise closed
    if failures:
        raise BoolmodelsError(f"{failures} of {len(files)} files could not be analyzed")


def _refuse_conflicts(
    files: tuple[str, ...],
    no_pret: bool,
    output_format: str,
    rows: str | None,
    plot: Path | None,
    figure: str | None,
    html: Path | None,
) -> None:
    options.require_agreement(output_format, rows, plot, figure)
    draws_curve = plot and figure in (None, "curve")
    if plot and not draws_curve and len(files) > 1:
        raise click.UsageError(f"--figure {figure} draws one model; only curves can share a plot.")
    if no_pret and (draws_curve or rows in ("h", "node")):
        flag = "--plot" if draws_curve else f"--rows {rows}"
        other = "; --figure phenotypes or attractors draws those" * bool(draws_curve)
        raise click.UsageError(f"{flag} shows P_ret, which --no-pret leaves out{other}.")
    if files.count("-") > 1:
        raise click.UsageError("- can be given only once: stdin holds one model.")
    options.require_distinct(plot=plot, html=html)
    # `--html *.bn` and a forgotten name put a model where the output belongs.
    for path in filter(None, (plot, html)):
        is_read = any(os.path.realpath(file) == os.path.realpath(path) for file in files)
        if is_read or path.suffix.lower() in EXTENSIONS:
            raise click.UsageError(f"{path} is the name of a model; it would be overwritten.")

"""`boolmodels analyze`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import print_error
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.sources import open_model
from boolmodels.errors import BoolmodelsError
from boolmodels.formats.catalog import EXTENSIONS
from boolmodels.model.diagnostics import ModelError
from boolmodels.model.model import Parameters
from boolmodels.report.analysis import FIGURES, OF_OUTPUTS, TABLES, require_outputs
from boolmodels.report.formatting import assignments
from boolmodels.results.options import ALL, Options

if TYPE_CHECKING:
    from boolmodels.compiler.compile import InputMode, Scheme


@click.command(
    "analyze",
    epilog=options.examples(
        "boolmodels analyze yeast.bn",
        "boolmodels analyze yeast.bn --fix Cdh1=0 --update async --html report.html",
        "boolmodels analyze model.sbml --outputs Apoptosis --plot fates.pdf --figure phenotypes",
        "boolmodels analyze models/*.bnet --inputs off --format csv --rows model",
    ),
)
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, shell_complete=completion.files
)
@options.model_options
@options.update_option
@options.outputs_option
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
@click.option(
    "--rows",
    type=click.Choice(TABLES),
    metavar="KIND",
    help=f"What one row of the CSV stands for: {', '.join(TABLES)}."
    "  [default: h; attractor with --no-pret]",
)
@options.plot_option
@click.option(
    "--figure",
    type=click.Choice(FIGURES),
    metavar="KIND",
    help=f"What --plot draws: {', '.join(FIGURES)}.  [default: curve]",
)
@click.option(
    "--html",
    type=values.OutputFile(),
    metavar="FILE",
    help="Save the report as one page that needs no network.",
)
def command(
    files: tuple[str, ...],
    fix: dict[str, int],
    inputs: InputMode,
    parameters: Parameters,
    input_format: str | None,
    update: Scheme | None,
    outputs: str | None,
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
    from boolmodels.compiler.compile import compile_model
    from boolmodels.engines.choice import analyze_network
    from boolmodels.report.analysis import views

    settings = Options(pret=not no_pret, top=Options.top if top is None else top, **engine)
    several = len(files) > 1
    destinations = [out.standard_output(output_format, rows, several)]
    if output_format == "csv":
        destinations.append(out.Notes())
    if html:
        destinations.append(out.Page(html, top, _flags(click.get_current_context().params)))
    if plot:
        destinations.append(out.Curves(plot) if several else out.Figure(plot, figure))

    def study(file: str, label: str) -> None:
        model = open_model(file, parameters, input_format)
        with progress_bar(label) as progress:
            network = compile_model(model, fix, inputs, update, outputs)
            if rows in OF_OUTPUTS or figure in OF_OUTPUTS:
                require_outputs(network)
            analysis = analyze_network(network, settings, progress)
        result = out.Analyzed(file, model, analysis, views(analysis, file, top))
        for destination in destinations:
            destination.add(result)

    failures = 0
    for number, file in enumerate(files, 1):
        try:
            study(file, f"{number}/{len(files)} {Path(file).name}" if several else "")
        except (BoolmodelsError, MemoryError) as error:
            if not several:
                raise
            failures += 1
            cause = "out of memory" if isinstance(error, MemoryError) else error
            print_error(error if isinstance(error, ModelError) else f"{file}: {cause}")
    if failures < len(files):
        for destination in destinations:
            destination.finish()
    if failures:
        raise BoolmodelsError(f"{failures} of {len(files)} files could not be analyzed")


def _flags(given: Mapping[str, Any]) -> list[str]:
    """Those that bear on the result, as far as they are not at their defaults."""
    flags = {
        "--input-format": given["input_format"],
        "--set": ",".join(assignments(given["parameters"])),
        "--inputs": given["inputs"] if given["inputs"] != "free" else None,
        "--fix": ",".join(assignments(given["fix"])),
        "--update": given["update"],
        "--outputs": given["outputs"],
        "--same": given["same"] if given["same"] != Options.same else None,
        "--method": given["method"] if given["method"] != Options.method else None,
        "--samples": given["samples"],
        "--max-steps": given["max_steps"],
        "--seed": given["seed"] or None,
        "--top": "all" if given["top"] == ALL else given["top"],
    }
    words = [str(word) for flag in flags.items() if flag[1] not in (None, "") for word in flag]
    return words + ["--no-pret"] * given["no_pret"]


def _refuse_conflicts(
    files: tuple[str, ...],
    no_pret: bool,
    output_format: str,
    rows: str | None,
    plot: Path | None,
    figure: str | None,
    html: Path | None,
) -> None:
    if rows and output_format != "csv":
        raise click.UsageError("--rows needs --format csv.")
    if figure and not plot:
        raise click.UsageError("--figure needs --plot FILE.")
    draws_curve = plot and figure in (None, "curve")
    if plot and not draws_curve and len(files) > 1:
        raise click.UsageError(f"--figure {figure} draws one model; only curves can share a plot.")
    if no_pret and (draws_curve or rows in ("h", "node")):
        flag = "--plot" if draws_curve else f"--rows {rows}"
        raise click.UsageError(f"{flag} shows P_ret, which --no-pret leaves out.")
    if files.count("-") > 1:
        raise click.UsageError("- can be given only once: stdin holds one model.")
    if plot and html and plot.resolve() == html.resolve():
        raise click.UsageError("--plot and --html name the same file.")
    # `--html *.bn` and a forgotten name put a model where the output belongs.
    for path in filter(None, (plot, html)):
        is_read = any(os.path.realpath(file) == os.path.realpath(path) for file in files)
        if is_read or path.suffix.lower() in EXTENSIONS:
            raise click.UsageError(f"{path} is the name of a model; it would be overwritten.")

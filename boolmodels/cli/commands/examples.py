"""`boolmodels examples`: the bundled models."""

from __future__ import annotations

import click

from boolmodels.cli import options
from boolmodels.cli.console import emit, note, present
from boolmodels.errors import OptionError, did_you_mean
from boolmodels.formats.bundled import bundled_models

_COLUMNS = ("file", "nodes", "name", "source")


def _names(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    return [path.stem for path in bundled_models().values() if path.stem.startswith(typed)]


@click.command(
    "examples",
    epilog=options.examples("boolmodels examples", "boolmodels examples yeast > my_model.bn"),
)
@click.argument("name", required=False, shell_complete=_names)
@options.format_option()
def command(name: str | None, output_format: str) -> None:
    """List the bundled models, or print the one called NAME.

    Where there is no file of that name, `analyze yeast.bn` and the like use the bundled model.
    """
    if name is None:
        _list(output_format)
        return
    if output_format != "text":
        raise click.UsageError("--format applies to the list; a model is printed as a .bn file.")
    models = {path.stem: path for path in bundled_models().values()}
    stem = name.removesuffix(".bn")
    if stem not in models:
        close = did_you_mean(stem, models)
        advice = f"did you mean `{close}`?" if close else f"choose from {', '.join(models)}"
        raise OptionError(f"there is no bundled model `{name}`; {advice}")
    emit(models[stem].read_text(encoding="utf-8"))


def _list(output_format: str) -> None:
    from rich.table import Table

    from boolmodels.formats.reading import load
    from boolmodels.report.document import Rows, Views
    from boolmodels.report.render.terminal import plain, table

    models = {file: load(path) for file, path in bundled_models().items()}
    rows = [(file, len(m.rules), m.name, m.metadata.get("source")) for file, m in models.items()]

    def text(width: int) -> list[Table]:
        listing = table("file", ">nodes", "model")
        for row in rows:
            listing.add_row(*(plain(str(cell)) for cell in row[:3]))
        return [listing]

    document = {"models": [dict(zip(_COLUMNS, row, strict=True)) for row in rows]}
    present(Views(text, lambda: document, {"model": lambda: Rows(_COLUMNS, rows)}), output_format)
    note("try `boolmodels analyze yeast.bn`, or read it with `boolmodels examples yeast`")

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
    from boolmodels.formats.reading import load
    from boolmodels.report.document import Rows, Section, Sheet, Views

    models = {file: load(path) for file, path in bundled_models().items()}
    rows = [(file, len(m.rules), m.name, m.metadata.get("source")) for file, m in models.items()]
    sheet = Sheet(["file", ">nodes", "model"], [list(map(str, row[:3])) for row in rows])
    data = {"models": [dict(zip(_COLUMNS, row, strict=True)) for row in rows]}
    tables = {"model": lambda: Rows(_COLUMNS, rows)}
    present(Views(lambda width: [Section("", "", [sheet])], lambda: data, tables), output_format)
    note("try `boolmodels analyze yeast.bn`, or read it with `boolmodels examples yeast`")

"""`boolmodels fmt`: the canonical layout."""

from __future__ import annotations

import sys

import click

from boolmodels.cli import completion, options
from boolmodels.cli.console import emit, note, print_error
from boolmodels.cli.sources import read_source
from boolmodels.errors import BoolmodelsError
from boolmodels.files import write_whole
from boolmodels.report.formatting import printable


@click.command(
    "fmt",
    epilog=options.examples("boolmodels fmt models/", "boolmodels fmt --diff cell.bn"),
)
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, shell_complete=completion.files
)
@click.option("--check", is_flag=True, help="Write nothing; list the files that would change.")
@click.option("--diff", is_flag=True, help="Write nothing; show the lines that would change.")
def command(paths: tuple[str, ...], check: bool, diff: bool) -> None:
    """Lay out .bn files in the one canonical way, keeping comments, order and meaning.

    Folders are searched for .bn files, and `-` formats stdin to stdout. Files with mistakes and
    other tools' formats are never touched. With --check or --diff, exits 1 if a file would change.
    """
    from boolmodels.library.folders import model_files

    status = 0
    for file in model_files(paths, [".bn"]):
        try:
            if _format(file, check, diff) and (check or diff):
                status = max(status, 1)
        except BoolmodelsError as error:
            print_error(error)
            status = 2
    sys.exit(status)


def _format(file: str, check: bool, diff: bool) -> bool:
    """Whether the file was not in the canonical layout."""
    from boolmodels.formats.common.decoding import encoding_is_guessed
    from boolmodels.library.formatting import format_model

    data, name = read_source(file)
    result = format_model(data, name)
    if result is None:
        if file == "-":  # an editor would take an empty answer for the new text
            raise BoolmodelsError(f"{name} is not in the .bn language; see `boolmodels convert`")
        note(f"{name} is in another tool's format, and is left as it is")
        return False
    if file == "-" and not (check or diff):
        emit(result.new)
    elif not result.changed:
        return False
    elif diff and (patch := result.patch()):
        lines = patch.split("\n")
        emit(
            "\n".join(printable(line.expandtabs()) for line in lines)
            if sys.stdout.isatty()
            else patch
        )
    elif check or diff:
        cause = " (its encoding or line endings)" if result.old == result.new else ""
        click.echo(f"would reformat {printable(name)}{cause}")
    else:
        write_whole(file, result.new)
        click.echo(f"reformatted {printable(name)}")
    if encoding_is_guessed(data):
        note(f"{name} is not in UTF-8 and was read as Windows-1252; look over its accented letters")
    return result.changed

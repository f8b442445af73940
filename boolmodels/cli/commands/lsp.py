"""`boolmodels lsp`: the language server."""

from __future__ import annotations

import sys

import click

from boolmodels.cli import options
from boolmodels.cli.console import note
from boolmodels.errors import BoolmodelsError


@click.command(
    "lsp", epilog=options.examples("boolmodels lsp    # as the command in an editor's settings")
)
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # many editors pass it
def command() -> None:
    """Serve an editor with the Language Server Protocol, on stdin and stdout.

    The editor starts this. It shows mistakes while you type and failed expectations when you save,
    and gives completion, hover, definitions, references, renaming, an outline and formatting.

    It needs pygls, which the extra `lsp` installs.
    """
    try:
        import pygls.lsp.server  # noqa: F401
    except ImportError:
        raise BoolmodelsError(
            'the language server needs the extra `lsp`, which is pygls: pip install "pygls>=2"'
        ) from None
    from boolmodels.editor.server import serve

    if sys.stdin.isatty():
        note("this is for an editor to start, and waits for its messages; Ctrl-D ends it")
    sys.exit(serve())

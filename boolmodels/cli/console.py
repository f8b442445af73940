"""Everything that a command prints: results to stdout; notes, errors and progress to stderr."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

import click

from boolmodels.errors import BoolmodelsError
from boolmodels.model.diagnostics import Diagnostic, ModelError, Severity
from boolmodels.report.formatting import printable, stand_ins
from boolmodels.version import __version__

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

    from boolmodels.report.document import Views

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}
_WIDEST = 100


def prepare_streams() -> None:
    """Make sure that no character can fail to print, whatever the terminal's encoding."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by the shell, as in `2>&-`
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", stand_ins()))
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=stand_ins())


def console(*, stderr: bool = False) -> Console:
    """A rich console on which plain strings are text, not markup."""
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    made.width = min(made.width, _WIDEST) or 80
    return made


def show(*renderables: RenderableType) -> None:
    """Print a result for people, without the blanks that rich pads its tables with."""
    out = console()
    with out.capture() as captured:
        for renderable in renderables:
            out.print(renderable)
    lines = captured.get().removesuffix("\n").split("\n")
    click.echo("\n".join(line.rstrip(" ") for line in lines), file=sys.stdout, color=True)


def emit(text: str) -> None:
    """Print a result for programs (JSON, CSV, a model): the same UTF-8 bytes on every system."""
    click.echo(text.encode(errors="backslashreplace"), nl=False)


def present(views: Views, output_format: str, rows: str | None = None) -> None:
    """Print a result as `--format` asks."""
    from boolmodels.report.render.data import to_csv, to_json

    if output_format == "json":
        emit(to_json({"format": 1, "version": __version__, **views.document()}))
    elif output_format == "csv":
        table = views.table(rows)
        emit(to_csv(table.columns, table.rows))
        if table.cut:
            note(table.cut)
    else:
        show(*views.text(console().width))


def note(message: str) -> None:
    _say("note", message)


def warn(message: str) -> None:
    _say("warning", message)


def print_error(error: BoolmodelsError | str) -> None:
    if isinstance(error, ModelError):
        print_diagnostics(error.diagnostics)
    else:
        _say("error", str(error))


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    """As a compiler would. Lines are never wrapped, so that carets and file links stay right."""
    for diagnostic in diagnostics:
        severity = diagnostic.severity
        head, *excerpt = map(printable, str(diagnostic).split("\n"))
        place, _, message = head.partition(f" {severity}: ")
        lines = [f"{click.style(place, bold=True)} {_label(severity)} {message}"]
        for line in excerpt:
            gutter, _, carets = line.partition("|")
            is_carets = not gutter.strip() and set(carets.strip()) == {"^"}
            lines.append(f"{gutter}|{_styled(carets, severity)}" if is_carets else line)
        _to_stderr("\n".join(lines))


def _say(severity: Severity, message: str) -> None:
    _to_stderr(_label(severity) + " " + "\n".join(map(printable, message.split("\n"))))


def _label(severity: Severity) -> str:
    return _styled(f"{severity}:", severity)


def _styled(text: str, severity: Severity) -> str:
    return click.style(text, fg=_COLOURS[severity], bold=True)


def _to_stderr(text: str) -> None:
    click.echo(text, file=sys.stderr, color=_takes_colour(sys.stderr))


def _takes_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return bool(os.environ.get("FORCE_COLOR")) or stream.isatty()

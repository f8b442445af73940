"""Everything that a command prints: results to stdout; notes, errors and progress to stderr."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

import click

from boolmodels.errors import BoolmodelsError
from boolmodels.model.diagnostics import Diagnostic, ModelError, Severity
from boolmodels.report.formatting import printable, stand_ins
from boolmodels.version import __version__

if TYPE_CHECKING:
    from pathlib import Path

    from boolmodels.report.document import Section, Views

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def prepare_streams() -> None:
    """Make sure that no character can fail to print, whatever the terminal's encoding."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by the shell, as in `2>&-`
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", stand_ins()))
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=stand_ins())


def show(*sections: Section, continued: bool = False) -> None:
    """Print sections for people. `continued` sets them off from what was printed before."""
    from boolmodels.report.render.terminal import terminal_text

    click.echo(terminal_text(sections, continued=continued), file=sys.stdout, nl=False, color=True)


def emit(text: str) -> None:
    """Print a result for programs (JSON, CSV, a model): the same UTF-8 bytes on every system.

    Only on a terminal are control characters spelled out, since it would obey them.
    """
    if sys.stdout.isatty():
        text = re.sub(r"[^\t\n -~]+", lambda found: printable(found[0]), text.replace("\r\n", "\n"))
    click.echo(text.encode(errors="backslashreplace"), nl=False)


def present(
    views: Views,
    output_format: str,
    rows: str | None = None,
    *,
    plot: Path | None = None,
    figure: str | None = None,
    html: Path | None = None,
    command: str = "",
) -> None:
    """Save a result as `--plot` and `--html` ask, and print it as `--format` asks.

    Files come first, so that a reader who leaves early, as `head` does, loses none. A file that
    cannot be written does not lose the printed result. `command` reproduces the page.
    """
    try:
        if plot:
            from boolmodels.report.render.figure import save_drawing

            save_drawing(views.drawing(figure), plot)
        if html:
            from boolmodels.formats.guard import write_result
            from boolmodels.report.render.html import page_of

            write_result(html, page_of(views, command))
    finally:
        _print(views, output_format, rows)
    for path in filter(None, (plot, html)):
        note(f"wrote {path}")


def _print(views: Views, output_format: str, rows: str | None) -> None:
    from boolmodels.report.render.data import to_csv, to_json

    if output_format == "json":
        emit(to_json({"format": 1, "version": __version__, **views.data()}))
    elif output_format == "csv":
        table = views.table(rows)
        emit(to_csv(table.columns, table.rows))
        if table.cut:
            note(table.cut)
    else:
        from boolmodels.report.render.terminal import terminal_width

        show(*views.sections(terminal_width()))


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

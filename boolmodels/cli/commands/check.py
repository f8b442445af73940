"""`boolmodels check`: the tests of a library of models."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options
from boolmodels.cli.console import emit, note, present, print_diagnostics, show
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.sources import read_source
from boolmodels.errors import BoolmodelsError
from boolmodels.files import write_whole
from boolmodels.results.options import Options

if TYPE_CHECKING:
    from boolmodels.compiler.compile import Scheme
    from boolmodels.library.findings import FileCheck

_MOST_WARNINGS = 20
"""Shown to people for one file."""


def _belongs_in_the_file(ctx: click.Context, param: click.Parameter, value: Any) -> None:
    if value:
        example = {"fix": "{A: 0}", "set": "{N: 5}", "inputs": "off", "from": "Resting"}[
            str(param.name)
        ]
        raise click.UsageError(
            f"expectations hold only under the conditions written beside them. In place of "
            f"--{param.name}, add `cases: [{{{param.name}: {example}}}]` under `expect:` "
            "and run with --record."
        )


def _refused(flag: str) -> Callable[[options.F], options.F]:
    return click.option(flag, hidden=True, expose_value=False, callback=_belongs_in_the_file)


class _Command(click.Command):
    """`--update` with the name of a scheme chooses that, and alone it means `--record`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        for at, word in enumerate(args[: args.index("--") if "--" in args else None]):
            following = "".join(args[at + 1 : at + 2])
            if word != "--update":
                continue
            if following not in options.SCHEMES:
                words[at] = "--record"
            elif os.path.lexists(following):
                note(f"{following} is taken as a path; the scheme is --update={following}")
                words[at] = "--record"
        return super().parse_args(ctx, words)


@click.command(
    "check",
    cls=_Command,
    epilog=options.examples(
        "boolmodels check models/",
        "boolmodels check --record my_model.bn",
        "boolmodels check --strict --format github .",
    ),
)
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, shell_complete=completion.files
)
@click.option("--record", is_flag=True, help="Record the current results under `expect:`.")
@click.option(
    "--update",
    "scheme",
    type=click.Choice(options.SCHEMES),
    metavar="sync|async",
    help="Verify under this scheme, in the cases that name none. Without a scheme: as --record.",
)
@click.option("--scheme", "scheme", type=click.Choice(options.SCHEMES), hidden=True)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@options.engine_options
@options.format_option("github")
@_refused("--set")
@_refused("--fix")
@_refused("--inputs")
@_refused("--from")
def command(
    paths: tuple[str, ...],
    record: bool,
    scheme: Scheme | None,
    strict: bool,
    output_format: str,
    **engine: Any,
) -> None:
    """Read each model, warn of doubtful rules, and verify its `expect:` block.

    Folders are searched for model files. Exits 1 if an expectation fails or can only be
    estimated, and 2 if a file has mistakes.
    """
    from boolmodels.library.findings import Check
    from boolmodels.library.folders import model_files
    from boolmodels.report import check as report

    if record and "-" in paths:
        raise click.UsageError("--record rewrites files, so it cannot read stdin.")
    if record and scheme:
        raise click.UsageError(
            "results are recorded under the conditions written beside them. "
            f"Add `cases: [{{update: {scheme}}}]` under `expect:`, and run with --record alone."
        )
    checks = []
    for file in model_files(paths):
        checks.append(check := _check(file, Options(**engine), record, scheme))
        if output_format == "github":
            emit("".join(report.github_annotations(check)))
        elif output_format == "text":
            _print_diagnostics(check)
            show(report.file_section(check))

    result = Check(tuple(checks), strict)
    if output_format not in ("text", "github"):  # those two are printed file by file
        present(report.views(result), output_format)
    elif len(checks) > 1 or output_format == "github":
        show(report.summary_section(checks))
    sys.exit(2 if any(check.status == "error" for check in checks) else int(not result.ok))


def _check(file: str, settings: Options, record: bool, scheme: Scheme | None) -> FileCheck:
    from boolmodels.library.check import check_model
    from boolmodels.library.findings import FileCheck

    try:
        data, name = read_source(file)
        with progress_bar(name) as progress:
            check = check_model(
                data, name, settings, update=record, scheme=scheme, progress=progress
            )
        if check.updated is not None:
            if read_source(file)[0] != data:  # an analysis can take minutes
                raise BoolmodelsError("the file changed while it was analysed; run --record again")
            write_whole(file, check.updated)
    except BoolmodelsError as error:
        return FileCheck.of_error(file, error)
    return check


def _print_diagnostics(check: FileCheck) -> None:
    warnings = [found for found in check.diagnostics if found.severity == "warning"]
    hidden = set(warnings[_MOST_WARNINGS:])
    print_diagnostics(found for found in check.diagnostics if found not in hidden)
    if hidden:
        note(f"{len(hidden):,} more warnings in {check.file}; --format csv lists all")

"""`boolmodels convert`: moves a model from one format to another."""

from __future__ import annotations

import click

from boolmodels.cli import completion, options, values
from boolmodels.formats.catalog import WRITABLE


@click.command(
    "convert",
    epilog=options.examples(
        "boolmodels convert published.sbml cell.bn",
        "boolmodels convert yeast.bn yeast.bnet",
        "boolmodels convert published.bnd cell.bn --config published.cfg",
        "boolmodels convert yeast.bn - --to dot | dot -Tsvg > yeast.svg",
    ),
)
@click.argument("source", metavar="IN", shell_complete=completion.files)
@click.argument("target", metavar="OUT", shell_complete=completion.files)
@click.option(
    "--to",
    "output_format",
    type=click.Choice(WRITABLE),
    help="The format to write.  [default: by the extension of OUT; bn for -]",
)
@options.reading_options
def command(
    source: str,
    target: str,
    output_format: str | None,
    reading: options.Reading,
) -> None:
    """Convert a model to another format.

    IN is a model in any format. The extension of OUT chooses what to write: .bn, .bnet,
    .booleannet, .sbml, .dot, or MaBoSS's .bnd with the .cfg of its name. Use - for stdin or stdout.
    What had to be renamed or left out is said on stderr.
    """
    from boolmodels.cli.console import emit, note
    from boolmodels.cli.sources import open_model
    from boolmodels.formats.guard import is_same_file
    from boolmodels.formats.writing import export, format_for, is_stream, settings_path, write_as

    path = None if target == "-" else values.ModelFile().convert(target, None, None)
    if path and is_same_file(path, source):
        raise click.UsageError("IN and OUT are the same file. To tidy a .bn file, use `fmt`.")
    output_format = output_format or (format_for(path) if path else "bn")
    model = open_model(source, **reading)
    written = export(model, output_format, alone=not path or is_stream(path))
    if path:
        read = {source, *reading["config"], *(place.file for place in model.places.values())}
        for own in [path] if written.settings is None else [path, settings_path(path)]:
            if any(is_same_file(own, file) for file in read):
                raise click.UsageError(f"{own} is part of IN, and would be overwritten.")
        copy = write_as(output_format, path, written)
        if written.settings is not None:
            kept = f"; the file that was there is kept as {copy}" if copy else ""
            note(f"the settings are in {settings_path(path)}{kept}")
    else:
        emit(written.text)
    if written.renamed:
        changes = "".join(f"\n  {old} -> {new}" for old, new in written.renamed.items())
        note(f"renamed, since {output_format} cannot hold these names:{changes}")
    for remark in written.notes:
        note(remark)

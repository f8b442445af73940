"""What the shell offers on Tab: files, bundled models, and the names inside a model."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.errors import BoolmodelsError
from boolmodels.formats.bundled import bundled_models, bundled_stand_in

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from boolmodels.model.model import Model

_LARGEST_FILE = 200_000  # bytes; a larger one would keep the shell waiting
_SPECIAL = r"[^\w.,+/=\[\]-]"


def files(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    """The shell's own file names, or bundled models where no file begins this way."""
    from click.shell_completion import CompletionItem

    models = [name for name in bundled_models() if typed and name.startswith(typed)]
    if models and not any(path.name.startswith(typed) for path in Path().iterdir()):
        return [CompletionItem(name, help="bundled model") for name in models]
    return [CompletionItem(typed, type="file")]


def nodes(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    model = _model(ctx)
    return _continuations(typed, list(model.nodes) if model else [])


def outputs(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    model = _model(ctx)
    return _continuations(typed, [*model.outputs, *model.nodes] if model else [])


def targets(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    model = _model(ctx)
    return _continuations(typed, [*model.outputs, *model.states, *model.nodes] if model else [])


def candidates(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    """Nodes and mutants, and a node's levels once its `=` is typed."""
    if "=" in typed.rpartition(",")[2]:
        return clamps(ctx, param, typed)
    model = _model(ctx)
    return _continuations(typed, [*model.nodes, *model.mutants] if model else [])


def starts(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    model = _model(ctx)
    if model is None:
        return []
    words = ["off", *["inputs=random"] * bool(model.inputs), "others=random"]
    return _continuations(typed, [*model.starts, *model.states, *model.nodes, *words])


def clamps(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    model = _model(ctx)
    if model is None:
        return []
    offers = [f"{node}={level}" for node in model.nodes for level in range(model.highest(node) + 1)]
    return _continuations(typed, [*model.mutants, *offers])


def _continuations(typed: str, names: list[str]) -> list[str]:
    """Completes the last item of a list such as `A,B,C`."""
    head = typed[: typed.rfind(",") + 1]
    offers = (head + name for name in dict.fromkeys(names) if name.isprintable())
    offers = (offer for offer in offers if offer.startswith(typed))
    if not os.environ.get("_BOOLMODELS_COMPLETE", "").startswith("bash"):
        return list(offers)
    # Other shells quote what they are offered, but bash inserts it as it is.
    return [re.sub(_SPECIAL, r"\\\g<0>", offer) for offer in offers]


def _model(ctx: click.Context) -> Model | None:
    """The first model on the command line, if it is quick to read."""
    from boolmodels.formats.reading import load

    # Click leaves the words unparsed in `args` when the line ends in a flag without its value.
    given = ctx.params.get("files") or [*map(ctx.params.get, ("file", "old")), *ctx.args]
    file = next((word for word in given if isinstance(word, str)), "")
    path = bundled_stand_in(file) or Path(file)
    try:
        return load(path) if path.is_file() and path.stat().st_size <= _LARGEST_FILE else None
    except (BoolmodelsError, OSError):
        return None

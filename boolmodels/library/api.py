"""`check` and `diff` for Python, so that a lab's own tests can call them."""

from __future__ import annotations

import os
from collections.abc import Iterable

from boolmodels.arguments import require_callable
from boolmodels.compiler.compile import InputMode, Scheme, update_scheme
from boolmodels.compiler.experiment import Setup
from boolmodels.compiler.states import From
from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.formats.common.decoding import read_bytes
from boolmodels.formats.reading import load
from boolmodels.formats.writing import dumps
from boolmodels.library.check import check_model
from boolmodels.library.comparison import (
    Comparison,
    Renames,
    compare,
    experiments_on,
    under,
    with_dynamics,
)
from boolmodels.library.findings import Check, FileCheck
from boolmodels.library.folders import model_files
from boolmodels.model.model import Fix, Model
from boolmodels.results.options import Method, Options, Progress, silent

Source = Model | str | os.PathLike[str]


def check(
    models: Source | Iterable[Source],
    *,
    strict: bool = False,
    update: Scheme | None = None,
    method: Method = "auto",
    progress: Progress = silent,
) -> Check:
    """Read models, warn of doubtful rules, and verify their `expect:` blocks. Nothing is written.

    Args:
        models: A file, a folder to search, a `Model`, or several of those. Cases that `set`
            parameters need the file.
        strict: Count a warning as a failure.
        update: Verify under this scheme, in the cases that name none.
        method: As for `analyze`. An estimate never passes.
        progress: As for `analyze`.

    Returns:
        A `Check`, which is true if all is well. A file that cannot be read makes it false.

    Raises:
        OptionError: An argument cannot be used.
        BoolmodelsError: A folder holds no model.

    Example:
        >>> assert boolmodels.check(boolmodels.load("yeast.bn"))
        >>> boolmodels.check(boolmodels.load("yeast.bn"), update="async").files[0].status
        'failed'
    """
    require_callable("progress", progress)
    options, scheme = Options(method), None if update is None else update_scheme(update)
    several = isinstance(models, Iterable) and not isinstance(models, str)
    sources = list(map(_source, models if isinstance(models, Iterable) and several else [models]))
    if not sources:
        raise OptionError("there is nothing to check")

    def checked(file: str, model: Model | None = None) -> FileCheck:
        try:
            data = dumps(model).encode() if model else read_bytes(file)
        except BoolmodelsError as error:
            return FileCheck.of_error(file, error)
        return check_model(data, file, options, scheme=scheme, progress=progress)

    files: list[FileCheck] = []
    for source in sources:
        if isinstance(source, Model):
            files.append(checked(source.name, source))
        else:
            files += map(checked, model_files([source]))
    return Check(tuple(files), bool(strict))


def diff(
    old: Source,
    new: Source,
    *,
    rename: Renames = None,
    rules_only: bool = False,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    method: Method = "auto",
    progress: Progress = silent,
) -> Comparison:
    """Compare two models by what they mean and, where they differ, by what they do.

    Args:
        old: A `Model`, or a file in any format.
        new: Likewise.
        rename: Old names with their new ones, or `"auto"` to pair the nodes that look renamed.
        rules_only: Analyse nothing.
        start: The start of both analyses, as for `analyze`. By default, each has its own.
        fix: Clamps for the analyses, in whichever model has the node. Rules are compared whole.
        inputs: As for `analyze`.
        update: The scheme of both. By default, each has its own.
        outputs: By default, those of either model that both have.
        method: As for `analyze`.
        progress: As for `analyze`.

    Returns:
        A `Comparison`.

    Raises:
        OptionError: An argument cannot be used.
        ModelError: A file cannot be read.
        TooLargeError: Two rules are too intricate to compare.

    Example:
        >>> old = boolmodels.loads("input Stress\\nDeath = Stress")
        >>> boolmodels.diff(old, boolmodels.edit(old, {"Death": "not not Stress"})).same
        True
        >>> change = boolmodels.diff(old, boolmodels.edit(old, {"Death": "0"}))
        >>> sorted((shift.change, shift.values) for shift in change.dynamics.phenotypes)
        [('kept', {'Death': 'off'}), ('lost', {'Death': 'on'})]
    """
    options = Options(method, fragility=False)
    before, after = (s if isinstance(s, Model) else load(s) for s in map(_source, (old, new)))
    comparison = compare(before, after, rename, update)
    experiments = experiments_on(
        comparison, Setup(start=start, fix=fix, inputs=inputs, outputs=outputs)
    )
    comparison = under(comparison, experiments)
    return comparison if rules_only else with_dynamics(comparison, experiments, options, progress)


def _source(given: object) -> Model | str:
    if isinstance(given, Model):
        return given
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    raise OptionError(f"expected a model or the path of one, not a {type(given).__name__}")

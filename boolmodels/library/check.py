"""Checks one model file: that it reads, that its rules make sense, that it meets its `expect:`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from boolmodels.compiler.compile import Scheme
from boolmodels.errors import BoolmodelsError
from boolmodels.formats.reading import read_model
from boolmodels.language.front_matter import FrontMatter, read_front_matter
from boolmodels.language.lint import lint
from boolmodels.language.reader import read_bn
from boolmodels.language.source import Source
from boolmodels.library import recording
from boolmodels.library.expectations import Case, experiment_of, read_cases
from boolmodels.library.findings import FileCheck
from boolmodels.library.folders import own_text
from boolmodels.library.verdicts import CaseStudy, Verdict
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.model import Model
from boolmodels.results.options import Options, Progress, silent

_NOT_EXACT = "the results are not exact"


def check_model(
    data: bytes,
    file: str,
    options: Options | None = None,
    *,
    update: bool = False,
    scheme: Scheme | None = None,
    progress: Progress = silent,
) -> FileCheck:
    """Never raises for a fault of the file, and never writes.

    `scheme` stands in for the model's own, in the cases that name none.
    """
    found: list[Diagnostic] = []
    try:
        model = read_model(data, file, None, None, None)
        text = own_text(data, file)
        found += [*model.diagnostics, *lint(model, file, is_bn=text is not None)]
        found.sort(key=lambda diagnostic: diagnostic.place.line)
        if text is None:
            if update or "expect" in model.metadata:
                message = "`expect:` is verified and recorded only in a plain .bn file"
                found.append(Diagnostic("note", message, Place(file), "see `boolmodels convert`"))
            return FileCheck(file, tuple(found))
        block = _ExpectBlock(model, text, file, scheme, options or Options(), progress, update)
        if not update:
            return FileCheck(
                file, (*found, *block.notes, *block.idle_cases()), block.verdicts(block.cases)
            )
        new, verdicts, notes = block.update()
        content = recording.encoded_like(data, text, new) if new != text else None
        return FileCheck(file, (*found, *block.notes, *notes), verdicts, content)
    except BoolmodelsError as error:
        return FileCheck(file, (*found, *FileCheck.of_error(file, error).diagnostics))


class _ExpectBlock:
    """The cases of one `.bn` file, each with its study."""

    def __init__(
        self,
        model: Model,
        text: str,
        file: str,
        scheme: Scheme | None,
        options: Options,
        progress: Progress,
        recording: bool,
    ) -> None:
        self._model, self._text, self._file = model, text, file
        self._front, self.cases = self._read(text)
        experiments, errors = [], list[Diagnostic]()
        for case, variant in [(case, self._model_for(case)) for case in self.cases]:
            try:
                experiments.append(experiment_of(case, variant, scheme))
            except ModelError as error:
                errors += error.diagnostics
        if errors:
            raise ModelError(errors)
        anywhere = [name for case in self.cases for name in _named_outputs(case)]
        self._phenotypes = bool(model.outputs or anywhere)
        self._studies = []
        for case, experiment in zip(self.cases, experiments, strict=True):
            variant = experiment.model
            known = {*variant.rules, *variant.outputs}
            usual = [*variant.outputs, *(name for name in anywhere if name in known)]
            experiment = replace(experiment, outputs=tuple(_named_outputs(case) or usual) or None)
            pret = not (case.expectations or self._phenotypes)
            self._studies.append(
                CaseStudy(experiment, case, options, progress, pret=pret, recording=recording)
            )
        used = (
            each for case, each in zip(self.cases, experiments, strict=True) if case.expectations
        )
        notes = dict.fromkeys(text for experiment in used for text in experiment.notes)
        self.notes = [Diagnostic("note", text, Place(file)) for text in notes]

    def verdicts(self, cases: list[Case]) -> tuple[Verdict, ...]:
        pairs = zip(cases, self._studies, strict=True)
        return tuple(found.verdict(case, x) for case, found in pairs for x in case.expectations)

    def idle_cases(self) -> Iterator[Diagnostic]:
        for case in self.cases[1:]:
            if case.entry and not case.expectations:
                hint = "`boolmodels check --record` records its current results"
                yield Diagnostic("warning", "this case expects nothing", case.entry.place, hint)

    def update(self) -> tuple[str, tuple[Verdict, ...], list[Diagnostic]]:
        """The new text, its verdicts, and notes on what could not be recorded."""
        text = self._text
        edits: list[recording.Edit] = []
        notes = []
        before = self.verdicts(self.cases)
        for verdict in before:
            if _is_stale(verdict) and verdict.actual is not None:
                edits += recording.corrections(verdict.expectation, verdict.actual, text)
        for number, (case, study) in enumerate(zip(self.cases, self._studies, strict=True)):
            shares = self._phenotypes and bool(study.network.outputs)
            if not case.expectations and (number > 0 or len(self.cases) == 1):
                values = recording.usual(study, phenotypes=shares)
                if pairs := [f"{key}: {value}" for key, value in values.items() if value]:
                    edits.append(recording.addition(self._front, case.entry, pairs, text))
                if missing := [f"`{key}`" for key, value in values.items() if not value]:
                    what = f"{', '.join(missing)} not" if pairs else "nothing"
                    place = case.entry.place if case.entry else Place(self._file)
                    notes.append(Diagnostic("note", f"{what} recorded: {_NOT_EXACT}", place))
            for blank in (x for x in case.expectations if x.is_open):
                place = blank.entry.place
                if blank.quantity == "outputs" and not study.network.outputs:
                    hint = "declare outputs with `output`, or write the values by hand"
                    notes.append(Diagnostic("note", "nothing to record", place, hint))
                elif value := recording.current(study, blank.quantity, shares=shares):
                    edits.append(recording.replacement(blank.entry, value, text))
                else:
                    notes.append(Diagnostic("note", f"nothing recorded: {_NOT_EXACT}", place))
        new = recording.edited(text, edits)
        return new, self._confirm(new, before) if edits else before, notes

    def _confirm(self, new: str, before: tuple[Verdict, ...]) -> tuple[Verdict, ...]:
        """The verdicts on the edited text, which is refused unless it says what was meant."""
        try:
            front, cases = self._read(new)
            sound = [case.label for case in cases] == [case.label for case in self.cases]
            sound &= _metadata(front) == _metadata(self._front)
            after = self.verdicts(cases) if sound else ()
        except ModelError:
            sound, after = False, ()
        if not sound or any(map(_is_stale, after)):
            hint = "write the block without YAML anchors and aliases, or edit it by hand"
            raise ModelError(
                [Diagnostic("error", "cannot update `expect:`", Place(self._file), hint)]
            )
        held = {(v.case.label, v.expectation.label) for v in before if v.outcome == "passed"}
        return tuple(
            replace(v, outcome="updated")
            if v.outcome == "passed" and (v.case.label, v.expectation.label) not in held
            else v
            for v in after
        )

    def _read(self, text: str) -> tuple[FrontMatter, list[Case]]:
        source = Source(text, self._file)
        front = read_front_matter(source)
        source.finish()
        return front, read_cases(front.root, self._model)

    def _model_for(self, case: Case) -> Model:
        try:
            return (
                read_bn(self._text, self._file, case.parameters) if case.parameters else self._model
            )
        except ModelError as error:
            raise ModelError(
                replace(found, message=f"with {case.label}: {found.message}")
                for found in error.diagnostics
            ) from None


def _named_outputs(case: Case) -> list[str]:
    named = (x.subject for x in case.expectations if x.quantity == "outputs")
    return [name for name in named if isinstance(name, str)]


def _is_stale(verdict: Verdict) -> bool:
    expectation = verdict.expectation
    is_correctable = recording.is_correctable(expectation.value, verdict.actual)
    return verdict.outcome == "failed" and expectation.kind.is_recorded and is_correctable


def _metadata(front: FrontMatter) -> dict[object, object]:
    return {**(front.root.data() if front.root else {}), "expect": None}

"""What the tests of the formats share."""

import io
import os
import zipfile
from pathlib import Path

import pytest

from boolmodels.formats.reading import loads
from boolmodels.model.algebra import bit_vectors, interpret
from boolmodels.model.diagnostics import ModelError
from tests.reference import Reference

LONG_RUN = bool(os.environ.get("BOOLMODELS_LONG_RUN"))
CASES = Path(__file__).parent / "cases"
SAMPLES = Path(__file__).parent / "samples"
TOY = (CASES / "same" / "clean.bnet").read_text()


def dynamics(model):
    """Each state's successor. Two models agree if their nodes do, taken in order."""
    return Reference(model).successor


def assert_is_toy(model):
    assert dynamics(model) == dynamics(loads(TOY))


def remarks(model, severity):
    return [d.message for d in model.diagnostics if d.severity == severity]


def mistakes(text, file="model.txt", **options):
    """The line and message of each error."""
    with pytest.raises(ModelError) as caught:
        loads(text, file=file, **options)
    return [(d.place.line, d.message) for d in caught.value.diagnostics if d.severity == "error"]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def responses(model, columns):
    """Each rule's values on many states at once. `columns` has one integer of bits per node."""
    algebra = bit_vectors(max(column.bit_length() for column in columns))
    value_of = dict(zip(model.rules, columns, strict=True)).__getitem__
    return [interpret(rule, value_of, algebra) for rule in model.rules.values()]

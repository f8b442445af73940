"""Mutated files are read or refused, and never raise anything but our own errors.

Set BOOLMODELS_LONG_RUN for a longer run.
"""

import gzip
import io
import random
import re
import zipfile

import pytest

from boolmodels.compiler.compile import compile_model
from boolmodels.errors import BoolmodelsError
from boolmodels.formats.catalog import READABLE, WRITABLE
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps, save
from boolmodels.model.levels import boolean_coding, obeying_rates
from tests.formats.support import CASES, LONG_RUN, SAMPLES, TOY, dynamics, zipped
from tests.formats.test_levels import ginml, parameter, value
from tests.formats.test_maboss import network
from tests.formats.test_maboss_runs import random_pair
from tests.formats.test_misreadings import workbook
from tests.formats.test_tables import SHEETS

ROUNDS = 600 if LONG_RUN else 40
SEEDS = {path.name: path.read_bytes() for path in sorted([*CASES.glob("*/*"), *SAMPLES.iterdir()])}
SEEDS["toy.zginml"] = zipped({"GINsim-data/regulatoryGraph.ginml": SEEDS["toy.ginml"]})
SEEDS["export.zip"] = zipped({"expressions.ALL.txt": "A = E", "external_components.ALL.txt": "E"})
SEEDS["toy-levels.sbml"] = dumps(load("phage_lambda.bn"), "sbml").encode()
SEEDS["toy-levels.ginml"] = ginml(value(2, "S:3 | !S#1") + parameter(1, "S:T:1")).encode()
SEEDS["toy.bnd"] = network(
    "logic = A ^ !B; rate_up = (@logic & !$off) ? $u / 2 : 0; // slow\n} Node Y { rate_up = X * $k;"
).encode()
SEEDS["toy.net"] = SEEDS["boolsim.net"]
SEEDS["toy-levels.csv"] = (
    b'Target,Level,Rule\nA,2,"B >= 1 & !C:2"\nA,1,B ^ A = 1\nB,,"""C"" | TRUE"\n'
)
SEEDS["toy.gz"] = gzip.compress(TOY.encode(), mtime=0)
PIECES = [
    *(piece.encode() for piece in "()[]{},;:=*\"'#$&|!^<>-+./\\ \t\n\r\0\f¬²κ\u2028\ufeff"),
    *b"0 1 2 -1 0.5 not and maj( sumgt( Random True .v .n .l .e --- -> targets factors".split(),
    *b"3 ON NA input @logic ? /* <- :2".split(),
    *[b"\xff", b"9" * 5000, b'""', b"<apply/>", b"<ci/>", b"<not/>", b"&amp;", b"[-1]", b"(t+1)"],
]


def mutate(data, generator):
    """Changes tokens, lines or attribute values, so that much of the XML stays well-formed."""
    unit = generator.choice([rb"(?s)\w+|.", rb"[^\n]*\n?", rb'"[^"]*"|<\w+/>|<c.*?</c.>|[^"<]+|.'])
    parts = re.findall(unit, data) or [b""]
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(parts))
        other, piece = generator.choice(parts), generator.choice(PIECES)
        parts[at] = generator.choice([b"", other, piece, parts[at] + piece, parts[at] * 2])
    return b"".join(parts)


@pytest.mark.parametrize("name", SEEDS)
def test_only_our_own_errors(name):
    generator = random.Random(name)
    refused = 0
    for _ in range(ROUNDS * (10 if name.startswith("toy") else 1)):
        data = mutate(SEEDS[name], generator)
        format = generator.choice(READABLE) if generator.random() < 0.15 else None
        try:
            model = loads(data, file=name, format=format)
        except BoolmodelsError as error:
            assert name in str(error)
            refused += 1
            continue
        except Exception as error:
            raise AssertionError(f"{format=}, {data=}") from error
        written = generator.choice(WRITABLE)
        text = dumps(model, written)
        if written in ("bnet", "booleannet", "maboss"):
            model = boolean_coding(obeying_rates(model), settling=True).model
        if written != "dot":
            back, meant = obeying_rates(loads(text)), obeying_rates(model)
            assert compile_model(back).rules == compile_model(meant).rules or (
                dynamics(back) == dynamics(meant)
            ), (written, data)
    assert refused


@pytest.mark.parametrize("book", ["kinds/workbook.xlsx", "TabularQual"])
def test_damaged_parts_of_a_workbook(book):
    data = (CASES / book).read_bytes() if "/" in book else workbook(**SHEETS)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    generator, refused = random.Random(0), 0
    for _ in range(ROUNDS * 2):
        name = generator.choice([part for part in parts if part.startswith("xl/")])
        try:
            dumps(loads(zipped({**parts, name: mutate(parts[name], generator)}), file="book.xlsx"))
        except BoolmodelsError as error:
            assert "book.xlsx" in str(error)
            refused += 1
    assert 0 < refused < ROUNDS * 2


def test_damaged_states_and_mutants_of_ginsim_leave_the_model_whole():
    with zipfile.ZipFile(CASES / "files/states-and-mutants.zginml") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    generator, warned = random.Random(0), 0
    for _ in range(ROUNDS * 5):
        name = generator.choice([part for part in parts if not part.endswith(".ginml")])
        model = loads(zipped({**parts, name: mutate(parts[name], generator)}))
        again = loads(dumps(model), format="bn")
        assert list(again.starts.values()) == list(model.starts.values())
        assert list(again.mutants.values()) == list(model.mutants.values())
        warned += bool(model.diagnostics)
    assert 0 < warned < ROUNDS * 5


def test_a_damaged_pair_of_maboss_is_refused_or_survives_both_writers(tmp_path):
    generator, refused = random.Random(0), 0
    for _ in range(ROUNDS * 3):
        texts = [text.encode() for text in random_pair(generator)]
        at = generator.randrange(2)
        texts[at] = mutate(texts[at], generator)
        (tmp_path / "m.bnd").write_bytes(texts[0])
        (tmp_path / "m.cfg").write_bytes(texts[1])
        try:
            model = load(tmp_path / "m.bnd", config=tmp_path / "m.cfg")
        except BoolmodelsError as error:
            assert str(tmp_path) in str(error)
            refused += 1
            continue
        save(loads(dumps(model), format="bn"), tmp_path / "out.bnd")
        again = load(tmp_path / "out.cfg")
        assert dynamics(obeying_rates(again)) == dynamics(obeying_rates(model)), texts
        (tmp_path / "out.cfg").unlink()
    assert 0 < refused < ROUNDS * 3

import contextlib
import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from boolmodels import limits
from boolmodels.compiler.compile import compile_model
from boolmodels.formats import archives
from boolmodels.formats.catalog import READABLE
from boolmodels.formats.common import decoding
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps
from boolmodels.model.diagnostics import ModelError
from tests.formats.support import CASES, SAMPLES, TOY, assert_is_toy, mistakes, remarks, zipped
from tests.formats.test_misreadings import ROWS, workbook

EXPRESSIONS = (CASES / "same/upper-case-words.txt").read_text()


def export(external, expressions=EXPRESSIONS):
    files = {
        "A.txt": "NOT B",
        "expressions.ALL.txt": expressions,
        "external_components.ALL.txt": external,
    }
    return zipped({f"expr/{name}": content for name, content in files.items()})


def test_a_cell_collective_export():
    model = loads(
        export("Na+/K+ (pump)\n", EXPRESSIONS.replace(" E ", " Na+/K+ (pump) ")), file="7.zip"
    )
    assert_is_toy(model)
    assert (model.name, model.inputs, model.diagnostics) == ("7", ("Na+/K+ (pump)",), ())


def test_external_components_are_inputs_even_if_unread():
    model = loads(export("Drug\n"))
    assert model.inputs == ("Drug", "E")
    assert "`E` has no rule and is not listed" in remarks(model, "warning")[0]


def test_a_ginsim_archive_says_what_it_left_unread():
    graph = (SAMPLES / "toy.ginml").read_text()
    model = loads(
        zipped({"GINsim-data/plugin": "<x/>", "GINsim-data/regulatoryGraph.ginml": graph})
    )
    assert_is_toy(model)
    assert "`plugin`" in remarks(model, "note")[0]


def test_one_packed_file():
    assert_is_toy(loads(zipped({"rules.txt": TOY, "__MACOSX/._rules.txt": "\0"})))
    assert_is_toy(loads(gzip.compress(TOY.encode())))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a.bnet": TOY, "b.bnet": TOY}), "several models"),
        (zipped({"tt/A.csv": "", "tt/B.csv": ""}), "no model"),
        (zipped({"a.bnet": TOY})[:-30], "cannot be unpacked"),
        (zipped({"a.bnet": TOY}, zipfile.ZIP_BZIP2), "unusual method"),
        (zipped({"inner.zip": zipped({"a.bnet": TOY})}), "not a text file"),
        (gzip.compress(TOY.encode())[:-9], "cannot be unpacked"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archives_that_cannot_be_read(data, cause):
    assert cause in mistakes(data)[0][1]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.bnet": data})])
def test_the_unpacked_size_is_capped(monkeypatch, pack):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", limits.MEBIBYTE)
    assert "limit of 1 MiB" in mistakes(pack(b"\n" * limits.MEBIBYTE + TOY.encode()))[0][1]


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.bnet").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(ModelError, match="limit of 128 MiB"):
        load(tmp_path / "huge.bnet")


def test_files_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.bn"):
        with pytest.raises(ModelError, match="cannot read the file"):
            load(path)


def with_part(name, change, rows=(("A", "!A"),)):
    """A workbook, with the text of one of its parts changed."""
    with zipfile.ZipFile(io.BytesIO(workbook(Rules=rows))) as archive:
        parts = {part: archive.read(part).decode() for part in archive.namelist()}
    return zipped({**parts, name: change(parts[name])})


def with_number(digits):
    cell = ("<v>7</v>", f"<v>{digits}</v>")
    return with_part(SHEET, lambda xml: xml.replace(*cell), [("A", "!A"), ("B", 7)])


def ginml(rule="A", more=""):
    node = f'<node id="A" maxvalue="1"><value val="1"><exp str="{rule}"/></value></node>'
    return f'<gxl><graph class="regulatory">{node}{more}</graph></gxl>'


SHEET = "xl/worksheets/sheet1.xml"
DEEPEST = 300
BRACKETS = "(" * (DEEPEST + 1) + "A" + ")" * (DEEPEST + 1)
ELEMENTS = "<a>" * (DEEPEST + 1) + "</a>" * (DEEPEST + 1)
DIGITS = "1" * 5000
SBML = (CASES / "files/number-base.sbml").read_text()
TOO_DEEP = {
    "bn": [f"A = {BRACKETS}"],
    "bnet": [
        f"A, {BRACKETS}",
        lambda: workbook(Rules=[("A", BRACKETS)]),
        *(
            lambda name=name: with_part(name, lambda xml: xml.replace("</", f"{ELEMENTS}</", 1))
            for name in (SHEET, "xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        ),
    ],
    "equations": [f"A = {BRACKETS}"],
    "booleannet": [f"A* = {BRACKETS}"],
    "sbml": [SBML.replace("<model>", f"<model>{ELEMENTS}")],
    "aeon": [f"A -> A\n$A: {BRACKETS}"],
    "ginsim": [ginml(BRACKETS), ginml(more=ELEMENTS)],
    "cnet": [],
    "maboss": [f"Node A {{ logic = {BRACKETS}; }}", ("Node A {}", f"$k = {BRACKETS};")],
    "biolqm": [f"A: {BRACKETS}"],
    "boolsim": [],
    "tabularqual": [f"Target,Level,Rule\nA,1,{BRACKETS}"],
}
"""The two formats without brackets have nothing to nest."""
TOO_LONG = {
    "bn": [f"A = A + A > {DIGITS}"],
    "bnet": [f"A, sumgt(A, {DIGITS})", lambda: with_number(DIGITS), lambda: with_number("1" * 61)],
    "equations": [f"A = {DIGITS}"],
    "booleannet": [f"A* = {DIGITS}"],
    "sbml": [SBML.replace(">10<", f">{DIGITS}<"), SBML.replace('l="3"', f'l="{DIGITS}"')],
    "aeon": [f"A -> A\n$A: {DIGITS}"],
    "ginsim": [ginml().replace('"1"', f'"{DIGITS}"')],
    "cnet": [f".v {DIGITS}"],
    "maboss": [
        f"Node A {{ rate_up = {'1' * 61}; }}",
        f"Node A {{ rate_up = 1e-{DIGITS}; }}",
        ("Node A {}", f"max_time = 0.{DIGITS};"),
    ],
    "biolqm": [f"A: {DIGITS}"],
    "boolsim": [f"{DIGITS} -> A"],
    "tabularqual": [f"Target,Level,Rule\nA,{DIGITS},A", f"Target,Level,Rule\nA,1,A:{DIGITS}"],
}


@pytest.mark.parametrize("format", READABLE)
def test_every_reader_keeps_to_the_limits(format, monkeypatch, tmp_path):
    def refusal(content):
        content = content() if callable(content) else content
        model, *settings = content if isinstance(content, tuple) else [content]
        (tmp_path / "m").write_bytes(model if isinstance(model, bytes) else model.encode())
        (tmp_path / "m.cfg").write_text("".join(settings))
        with pytest.raises(ModelError) as caught:
            load(tmp_path / "m", format=format, config=tmp_path / "m.cfg" if settings else None)
        return " ".join(diagnostic.message for diagnostic in caught.value.diagnostics)

    with contextlib.suppress(ModelError):
        loads(workbook(Rules=[("A", "A")]), format=format)  # imports the reader
    for name, module in list(sys.modules.items()):
        if name.startswith("boolmodels") and hasattr(module, "MAX_NESTING"):
            monkeypatch.setattr(module, "MAX_NESTING", DEEPEST)
    for content in TOO_DEEP[format]:
        assert f"deeper than the limit of {DEEPEST}" in refusal(content)
    for content in TOO_LONG[format]:
        assert len(refusal(content)) < 300
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", limits.MEBIBYTE)
    assert "limit of 1 MiB" in refusal(" " * (limits.MEBIBYTE + 1))


@pytest.mark.parametrize("text", ["A, " + "(" * 200_001, "<a>" * 200_001], ids=["rule", "xml"])
def test_nesting_past_the_limit_is_refused(text):
    assert "deeper than the limit of 200,000" in mistakes(text)[0][1]


def test_a_sheet_without_rules_is_read_only_in_part():
    """Its end is damaged, which a reader of the whole would find."""
    data = [[f"gene {at}", at / 7, "measured"] for at in range(3000)]
    with zipfile.ZipFile(io.BytesIO(workbook(Data=data, Rules=ROWS))) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    assert_is_toy(loads(zipped({**parts, SHEET: parts[SHEET][:-500]})))


@pytest.mark.parametrize("format", ["bnet", "booleannet", "sbml"])
def test_depth_needs_no_recursion(format):
    model = loads("A, " + "(A & !(B | " * 1500 + "C" + "))" * 1500)
    assert compile_model(loads(dumps(model, format))).digest == compile_model(model).digest


def test_our_own_language_imports_no_other_reader():
    script = "import sys, boolmodels.formats.reading as r; r.loads('A = A'); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    others = {
        "zipfile",
        "pyexpat",
        "boolmodels.formats.common.draft",
        "boolmodels.formats.common.formulas",
    }
    assert "boolmodels.language.reader" in done.stdout
    assert not others & set(done.stdout.split())

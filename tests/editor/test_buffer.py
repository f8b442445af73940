"""Whatever is typed, the editor says what a fresh reading says, and answers every request."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolmodels import OptionError
from boolmodels.language.reader import read_bn
from boolmodels.language.symbols import mentions_on
from boolmodels.language.writer import write_bn
from tests.language.slips import VALID, mistyped
from tests.reference import evaluate

workspace = pytest.importorskip("pygls.workspace")

from boolmodels.editor import navigation  # noqa: E402
from boolmodels.editor.buffer import Buffer  # noqa: E402
from boolmodels.editor.completion import complete  # noqa: E402
from boolmodels.editor.hover import hover  # noqa: E402

NAMES = ["Z9", "if", "output", "a-b", "and", "from", "up", "off", "random", "others", "Resting"]
CODEC = workspace.PositionCodec()


@settings(max_examples=60)
@given(st.sampled_from(VALID), st.randoms(use_true_random=True))
def test_reusing_the_last_version_changes_nothing(text, random):
    buffer = Buffer(text, CODEC)
    for _ in range(4):
        typed = mistyped(random.choice([text, buffer.text]), random)
        buffer, fresh = Buffer(typed, CODEC, buffer), Buffer(typed, CODEC)
        assert buffer.problems == fresh.problems
        # A start may name a node whose rule has a mistake, and then cannot be written.
        kept, anew = (replace(b.model, starts={}, start=None) for b in (buffer, fresh))
        assert write_bn(kept) == write_bn(anew)
        assert (buffer.model.starts, buffer.model.start) == (fresh.model.starts, fresh.model.start)

        line = random.randrange(len(buffer.lines)) + 1
        column = random.randrange(len(buffer.lines[line - 1]) + 1) + 1
        assert complete(buffer, line, column) == complete(fresh, line, column)
        assert navigation.outline(buffer) == navigation.outline(fresh)
        for mention in mentions_on(buffer.document, line)[:3]:
            assert hover(buffer, mention) == hover(fresh, mention)
            assert navigation.definition(buffer, mention) == navigation.definition(fresh, mention)


@pytest.mark.parametrize(
    ("before", "after"),
    [("K = 1", "K = 2"), ("X: 0..2", "X: 0..3"), ("k = A", "k = not A"), ("Y: 0..3", "Y: 0..4")],
)
def test_a_rule_follows_a_change_in_what_it_reads(before, after):
    text = "param K = 1\ninput A, X: 0..2\nlet k = A\nlet m = k + X\nY: 0..3 = X if m > K else 0\n"
    changed = text.replace(before, after)
    buffer = Buffer(changed, CODEC, Buffer(text, CODEC))
    assert write_bn(buffer.model) == write_bn(read_bn(changed, "model.bn"))


@settings(max_examples=60)
@given(st.sampled_from(VALID), st.sampled_from(NAMES), st.data())
def test_a_rename_keeps_the_model(text, name, data):
    buffer = Buffer(text, CODEC)
    statement = data.draw(st.sampled_from(buffer.document.statements))
    mentions = mentions_on(buffer.document, statement.lines.start)
    if not mentions:
        return
    try:
        edits = navigation.rename(buffer, data.draw(st.sampled_from(mentions)), name)
    except OptionError as refusal:
        assert re.search("already in use|would need quotes|would mean something", str(refusal))
        return
    lines = list(buffer.lines)
    for edit in reversed(edits):
        (line, start), (_, end) = buffer.cursor(edit.range.start), buffer.cursor(edit.range.end)
        lines[line - 1] = lines[line - 1][: start - 1] + edit.new_text + lines[line - 1][end - 1 :]
    old, new = read_bn(text), read_bn("\n".join(lines))
    assert experiments(new) == experiments(old)
    for _ in range(5):
        levels = [data.draw(st.integers(0, old.highest(node))) for node in old.nodes]
        assert targets(new, levels) == targets(old, levels)


def experiments(model):
    """Its starts and mutants, without any name."""

    def by_place(named):
        return [named.get(node) for node in model.nodes]

    starts = [
        (
            by_place(s.chances),
            [[(w, by_place(c)) for w, c in m] for m in s.mixtures],
            s.others_random,
        )
        for s in (*model.starts.values(), model.start)
        if s
    ]
    return starts, [by_place(clamps) for clamps in model.mutants.values()]


def targets(model, levels):
    values = dict(zip(model.nodes, levels, strict=True))
    return [evaluate(model.target(node), values) for node in model.nodes]

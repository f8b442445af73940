"""What fits a terminal is laid out without rich, and must come out as rich would make it."""

import io
import os
import sys
from random import Random

import pytest

from boolmodels.report.document import (
    Bar,
    Beside,
    Caution,
    Chart,
    Grid,
    GridRow,
    Remark,
    Section,
    Sheet,
    Stanza,
    Trace,
    Verbatim,
    styled,
)
from boolmodels.report.formatting import GLYPHS
from boolmodels.report.render import terminal, wrapping
from boolmodels.results.estimate import Estimate

WORDS = [
    "",
    "a",
    "on",
    "off",
    "any",
    "1,764",
    " 0.5 ",
    "Cdh1, Sic1",
    "β·é",
    "".join(sorted(GLYPHS))[::2],
    "".join(sorted(GLYPHS))[1::2],
]
ODD_WORDS = ["on: A\noscillating: B", "細胞", "e\u0301 ", "a\nb", "\x1b[0m", "a\tb", "long " * 12]


def random_section(rng):
    def word():
        return rng.choice(WORDS if rng.random() < 0.98 else ODD_WORDS)

    def words():
        return " ".join(word() for _ in range(rng.randint(0, 12)))

    def line():
        tones = rng.choices(
            ["", "strong", "quiet", "accent", "good", "bad", "caution"], k=rng.randint(0, 3)
        )
        return styled(*((word(), tone) for tone in tones), indent=rng.choice([0, 2]))

    def mixed():
        return rng.choice([word(), line(), Bar(rng.random()), Stanza([line(), line()])])

    height, columns = rng.choice([0, 1, 2, 3, 16]), []
    for at in range(rng.randint(1, 4)):
        cell = rng.choice(
            [*[word] * 8, words, line, *[lambda: Bar(rng.random()), mixed] * bool(at)]
        )
        columns.append([rng.choice(["", "", ">", "^"]) + word(), *(cell() for _ in range(height))])
    if rng.random() < 0.4:
        columns.append([word(), *(words() for _ in range(height))])
    titles, *rows = zip(*columns, strict=True)
    points = {h: Estimate.exactly(1 / (h + 1)) for h in range(rng.randint(1, 12))}
    sheet = Sheet(titles, rows)
    table = rng.choice([sheet, Beside(sheet, Chart("h", [Trace(word(), points)]))])
    labels = rng.choices(["1", "12", "G1", "細胞"], [9, 9, 9, 1], k=rng.randint(1, 20))
    marks = ("".join(rng.choices("012*", k=len(labels))) for _ in range(3))
    grid = Grid(labels, [GridRow(rng.choice(["", "nodes"]), words(), own) for own in marks])
    texts = [words(), Caution(words()), Remark(words()), line(), Verbatim([line(), line()]), grid]
    return Section(word(), word(), [table, rng.choice(texts)])


class Terminal(io.StringIO):
    def isatty(self):
        return True


def set_up(monkeypatch, stream, **settings):
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {"TERM": "xterm", **settings}.items():
        monkeypatch.setenv(name, value)
    for name in ("stdout", "__stdout__"):
        monkeypatch.setattr(sys, name, stream)


def by_rich(sections, width=None):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(terminal, "_is_usual", lambda: False)
        return terminal.terminal_text(sections, width)


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_lines_are_what_rich_gives(stream, monkeypatch):
    set_up(monkeypatch, stream())
    for seed in range(25):
        rng = Random(seed)
        sections, width = [random_section(rng), random_section(rng)], rng.randint(20, 100)
        assert terminal.terminal_text(sections, width) == by_rich(sections, width), seed


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
@pytest.mark.parametrize(
    "setting",
    ["TERM=", "TERM=dumb", "NO_COLOR=1", "FORCE_COLOR=1", "COLUMNS=0", "COLUMNS=60", "COLUMNS=x"],
)
@pytest.mark.parametrize("columns", [0, 70, 200])
def test_width_and_colours_are_those_of_rich(stream, setting, columns, monkeypatch):
    set_up(monkeypatch, stream(), **dict([setting.split("=")]))
    monkeypatch.setattr(os, "get_terminal_size", lambda stream: os.terminal_size((columns, 24)))
    sections = [Section("Title", "remark", [Caution("Mind this.")])]
    assert terminal.terminal_width() == wrapping.console_for().width
    assert terminal.terminal_text(sections) == by_rich(sections)


def test_a_single_column_wraps_on_a_narrow_terminal():
    sections = [Section("", "", [Sheet(["nodes"], [["long " * 8]])])]
    assert terminal.terminal_text(sections, 20).split() == ["nodes", *["long"] * 8]

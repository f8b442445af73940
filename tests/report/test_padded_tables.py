"""A table that fits is padded without rich's help, and must come out as rich would make it."""

from random import Random

import pytest

from boolmodels.report.document import Bar, Beside, Chart, Section, Sheet, Stanza, Trace, styled
from boolmodels.report.render import terminal
from boolmodels.results.estimate import Estimate

WORDS = ["", "a", "on", "off", "any", "1,764", " 0.5 ", "Cdh1, Sic1", "β·"]
ODD_WORDS = ["細胞", "e\u0301 ", "a\nb", "\x1b[0m", "a\tb", "long " * 12]


def random_block(rng):
    def word():
        return rng.choice(WORDS if rng.random() < 0.98 else ODD_WORDS)

    def line():
        tones = rng.choices(["", "strong", "quiet", "accent"], k=rng.randint(0, 3))
        return styled(*((word(), tone) for tone in tones))

    def mixed():
        return rng.choice([word(), line(), Bar(rng.random()), Stanza([line(), line()])])

    height, columns = rng.choice([0, 1, 2, 3, 16]), []
    for _ in range(rng.randint(1, 4)):
        cell = rng.choice([*[word] * 8, line, lambda: Bar(rng.random()), mixed])
        columns.append([rng.choice(["", "", ">", "^"]) + word(), *(cell() for _ in range(height))])
    titles, *rows = zip(*columns, strict=True)
    points = {h: Estimate.exactly(1 / (h + 1)) for h in range(rng.randint(1, 12))}
    sheet = Sheet(titles, rows)
    return rng.choice([sheet, Beside(sheet, Chart("h", [Trace(word(), points)]))])


@pytest.mark.parametrize("colour", [False, True])
def test_padding_gives_what_rich_gives(colour, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    if colour:
        monkeypatch.setenv("FORCE_COLOR", "1")
    for seed in range(60):
        rng = Random(seed)
        sections, width = [Section("", "", [random_block(rng)])], rng.randint(20, 100)
        with monkeypatch.context() as patch:
            patch.setattr(terminal, "_padded", lambda columns, width: None)
            by_rich = terminal.terminal_text(sections, width)
        assert terminal.terminal_text(sections, width) == by_rich, seed


def test_a_single_column_wraps_on_a_narrow_terminal():
    sections = [Section("", "", [Sheet(["nodes"], [["long " * 8]])])]
    assert terminal.terminal_text(sections, 20).split() == ["nodes", *["long"] * 8]

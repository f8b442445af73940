"""The valid example files, and what becomes of them under careless fingers."""

import re
from pathlib import Path

VALID = [
    path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("valid/*.bn"))
]
WORDS = [
    *["if", "else", "output", "update", "input", "let", "state", "param", "for", "in", "not"],
    *["0", "1", "2", "3", "0.5", "1e-05", "1e999", ":", "..", ": 0..2", "=", "=2", "==", "-", "*"],
    *["(", ")", "[", "]", "{", "}", ",", '"', "#", "\n", "\n\n", "sign(", "async", "---\n", ""],
    *["start", "from", "mutant", "rate", "until", "up", "down", "%", "random", "1e308", "/"],
]


def mistyped(text, random):
    """With a word or a line added, changed, moved or left out."""
    pieces = re.findall(r"[^\S\n]*(?:#.*|\w+|\.\.|[<>=!]=|\n|.)", text)
    words = [*WORDS, *random.choices(pieces or WORDS, k=len(WORDS))]
    if random.random() < 0.2:
        pieces = words = text.splitlines(keepends=True) or ["\n"]
    at = random.randrange(len(pieces) + 1)
    return "".join([*pieces[:at], f" {random.choice(words)}", *pieces[at + random.randrange(2) :]])

"""Files that are often taken for a model we can read: what each is, and the way to a model."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from boolmodels.formats.common.decoding import refusal
from boolmodels.formats.common.detection import PRIMES, RULING, match_header, sample
from boolmodels.model.diagnostics import ModelError, Place


class Kind(NamedTuple):
    what: str
    way: str

    def refusal(self, file: str) -> ModelError:
        return refusal(f"this is {self.what}", Place(file), self.way)


_COPY = "copy the rules into a plain text file, one `name = rule` to a line"
_RULES = "write one rule for each target, such as `C = A and not B`"
_WORD = Kind("a Word document", _COPY)
_BMA = Kind(
    "a BioModelAnalyzer (BMA) model",
    "AEON (pip install biodivine_aeon) converts it: "
    'BooleanNetwork.from_file("model.json").to_aeon()',
)
_EDGES = Kind("a list of edges, and holds no rules", _RULES)
_REACTIONS = Kind(
    "a list of CellNetAnalyzer reactions, with the target on the right",
    "write one rule for each target: `A+!B=C` and `D=C` become `C = A and not B or D`",
)
_BY_FIRST_BYTES = {
    b"\xd0\xcf\x11\xe0": Kind(
        "a Word or Excel file in the old format, or one with a password",
        f"save a table as .xlsx or CSV, or {_COPY}",
    ),
    b"{\\rtf": Kind("a Word document in RTF", _COPY),
    b"%PDF-": Kind("a PDF document", _COPY),
}
_BY_MEMBER = {
    "word/document.xml": _WORD,
    "content.xml": Kind("an OpenDocument file", f"save a table as .xlsx or CSV, or {_COPY}"),
}
_BY_START = {
    r"(?:strict\s+)?digraph\b": Kind("a GraphViz diagram, which holds no rules", _RULES),
    r'(?s)\{.*"[Vv]ariables"\s*:.*"(?:[Rr]ange(?:From|To)|[Rr]elationships)"': _BMA,
    r"(?s)<(?:.{0,500}<?AnalysisInput\b|.{0,500}\bBioCheckVersion=|.*<RangeFrom>)": _BMA._replace(
        way=_BMA.way.replace(".json", ".xml")
    ),
    rf"\{{\s*[\"'][^\"']+{PRIMES}": Kind(
        "a list of prime implicants from PyBoolNet",
        "in PyBoolNet, file_exchange.primes2bnet(primes, 'model.bnet') writes its rules",
    ),
    r'"?Species_ID\b(?=.*(?:MaxLevel|InitialLevel|Compartment))(?!.*Rule)': Kind(
        "the list of species of a TabularQual model, and holds no rules",
        "open the file of its transitions, which reads this one too",
    ),
    r'\{\s*"|\[\s*\{': Kind("JSON", "export the model as .bnet or SBML-qual"),
}

_MOST_TITLES = 3
_SOURCE = r"from|source|src|regulator|tf|parent|(?:node|gene|protein|interactor)[ _]?[1a]"
_TARGET = r"to|target|tgt|dst|destination|child|(?:node|gene|protein|interactor)[ _]?[2b]"
_SIGN = (
    r"[-+−]|[-+−]?1(?:\.0*)?|->|-\||-[at]>|pp|pd|positive|negative"
    r"|(?:activat|inhibit|repress|stimulat|(?:up|down)-?regulat)(?:es?|s|ion|or)?"
)
_NAME = r"[^\s&|!~¬∧∨=(),;]+"


def refuse_document(data: bytes, file: str) -> None:
    for mark, kind in _BY_FIRST_BYTES.items():
        if data.startswith(mark):
            raise kind.refusal(file)


def refuse_packed_document(members: Collection[str], file: str) -> None:
    for member, kind in _BY_MEMBER.items():
        if member in members:
            raise kind.refusal(file)


def refuse_lookalike(text: str, file: str, format: str) -> None:
    """Before reading as `format`: what is no text of rules, or would be misread as one."""
    start = text[:20_000].lstrip()
    for pattern, kind in _BY_START.items():
        if re.match(pattern, start):
            raise kind.refusal(file)
    if format in ("bnet", "equations") and (lines := _lines(text)):
        has_header = any(map(match_header, lines[:10]))
        if not has_header and any(
            _has_edge_headings(lines[at:]) for at in range(min(len(lines), _MOST_TITLES + 1))
        ):
            raise _EDGES.refusal(file)
        if format == "equations" and _is_reactions(lines):
            raise _REACTIONS.refusal(file)


def explain_failure(text: str, file: str, format: str) -> None:
    """After reading has failed: one error for the whole file, if it is of another kind."""
    is_ours = format == "bn" and (file.endswith(".bn") or text.lstrip().startswith("---"))
    if format in ("bn", "bnet", "equations", "biolqm") and not is_ours and (lines := _lines(text)):
        has_header = any(map(match_header, lines[:10]))
        for fits, kind in _BY_LINES:
            if (not has_header or fits is _is_numbered) and fits(lines):
                raise kind.refusal(file)


def _lines(text: str) -> list[str]:
    return [line for line in sample(text) if not RULING.fullmatch(line)]


def _cells(line: str) -> list[str]:
    return [cell for cell in re.split(r"[,;\t|]| +", line.replace('"', "")) if cell]


def _is_truth_table(lines: list[str]) -> bool:
    rows = [line for line in lines if re.fullmatch(r'[-01\s,;|:>="]*', line)]
    width = {len(re.findall("[01]", row)) for row in rows} - {0}
    return len(rows) >= max(2, len(lines) - 2) and min(width, default=0) > 1


def _is_matrix(lines: list[str]) -> bool:
    rows = [_cells(line)[1:] for line in lines[1:]]
    is_square = len(rows) > 2 and all(len(row) >= min(len(rows), 20) for row in rows)
    return is_square and all(re.fullmatch(r"[-+]?[0-9.]+", cell) for row in rows for cell in row)


def _is_signed(lines: list[str]) -> bool:
    """`A -1 B` as in SIF, or `A, B, -1`. `A, B, 1` alone is a rule with its probability."""
    rows = [re.split(r"\s*[,;\t]\s*|\s+", line.replace('"', "")) for line in lines]
    rows = rows[1:] if len(rows) > 2 else rows
    if not all(len(row) >= 3 and re.fullmatch(_NAME, row[0]) for row in rows):
        return False
    middle, last = ([re.fullmatch(_SIGN, row[at], re.I) for row in rows] for at in (1, 2))
    if all(middle):
        return all(re.search("[A-Za-z]", row[2]) for row in rows)
    plain = all(re.fullmatch(_NAME, row[1]) for row in rows)
    return plain and all(last) and any(not row[2].startswith("1") for row in rows)


def _has_edge_headings(lines: list[str]) -> bool:
    headings = [cell.strip(' "') for cell in re.split(r"[,;\t]", lines[0])]
    headings = headings if len(headings) > 1 else lines[0].split(maxsplit=1)
    ends = [
        next(
            (h for h in headings if re.fullmatch(rf"(?:{words})(?:[ _]?(?:node|gene))?", h, re.I)),
            "",
        )
        for words in (_SOURCE, _TARGET)
    ]
    rest = "\n".join(lines[1:])
    if not all(ends):
        return False
    return not re.search(
        rf"\b(?:{ends[0]}|{ends[1]})\b|[&|!~¬∧∨]\s*[\w(]|\b(?i:and|or|not)\s", rest
    )


def _is_edge_list(lines: list[str]) -> bool:
    """Without headings, only a node that comes first in several lines tells it from rules."""
    pairs = [re.fullmatch(rf"({_NAME})\s*[,;\t ]\s*({_NAME})", line) for line in lines]
    edges = {(pair[1], pair[2]) for pair in pairs if pair and pair[1] not in ("input", "output")}
    return all(pairs) and len(edges) > 2 and len({first for first, _ in edges}) < len(edges)


def _is_reactions(lines: list[str]) -> bool:
    """The left side holds logic, or one name in several lines; the right side is one name."""
    found = [re.fullmatch(rf"([^=]*?)(\s*)=\s*({_NAME})?(?:\s+[-|\d.]+)*", line) for line in lines]
    sides = [(match[1], match[3]) for match in found if match]
    if len(sides) < max(2, len(lines) - 1):
        return False
    if any(re.search(r"(?:^|\+)\s*!\w", left) or _is_sum_of_names(left) for left, _ in sides):
        return True
    read = {right for _, right in sides}
    if any(re.search(r"\w\s*[\^&*]\s*!?[^\W\d]", left) for left, _ in sides if left not in read):
        return True
    tight = not any(match[2] for match in found if match)
    return tight and len(sides) > 2 and len({left for left, _ in sides}) < len(set(sides))


def _is_sum_of_names(text: str) -> bool:
    from boolmodels.formats.common.suspects import summands

    parts = summands(text)
    return len(parts) > 1 and all(part.strip()[:1].isalpha() for part in parts)


def _is_numbered(lines: list[str]) -> bool:
    rules = [re.fullmatch(r"([0-9]+)\s*(?:\*?=|[,;:\t]|<-)(.*)", line) for line in lines]
    numbered = [
        (rule[1], re.sub(r"(?i)\b(?:and|or|not|xor)\b", "", rule[2])) for rule in rules if rule
    ]
    return (
        len(numbered) >= max(2, len(lines) - 2)
        and any(name in ("0", "1") for name, _ in numbered)
        and not any(re.search(r"[^\W\d]", rest) for _, rest in numbered)
    )


_BY_LINES: list[tuple[Callable[[list[str]], bool], Kind]] = [
    (
        _is_truth_table,
        Kind(
            "a truth table, not a list of rules",
            'in a .bn file, write it as `C = table(A, B: "0010")`; from Python, use from_tables',
        ),
    ),
    (
        _is_numbered,
        Kind(
            "a model whose nodes are named by numbers, so `1` could be a node or the constant",
            "put a letter before each number that is a node, as in `x1 = NOT x3`",
        ),
    ),
    (
        _is_matrix,
        Kind("a matrix of interactions, without rules", "from Python, use from_weights"),
    ),
    (
        _is_signed,
        Kind(
            "a list of signed interactions, as in a SIF file, and holds no rules",
            f"{_RULES}; for threshold rules, use from_weights in Python",
        ),
    ),
    (_is_edge_list, _EDGES),
    (_is_reactions, _REACTIONS),
]

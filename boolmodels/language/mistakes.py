"""Typical mistakes of syntax, and what to say about each. The tests run every example.

A pattern is searched in the line on which the parser stopped, without its comment and with `‸`
put before the token that it could not take. The first match wins. Its group `at` gets the caret,
and its groups fill the message, the hint, and the text that an editor offers in place of `at`.
"""

from __future__ import annotations

import re
from typing import NamedTuple

MARK = "‸"

_WINDOW = 120
_OPERATOR = r"(?i:\b(?:and|or|xor|not)\b)|[<>=!]=|[&|^!+*/%<>-]"
_KEYWORD = r"(?i:and|or|xor|not|true|false)|let|input|state|param|for|in"
_HEAD = r"^\s*(?:(?:let|input|output|state)\s+)?"
_START = r"^\s*(?:start\s[^=]*=\s*\{|from\s)"
_LIST = rf"(?:{_START}|^\s*mutant\s)"
_QUOTE = 'put it in quotes wherever it appears: `"{at}"`'
_QUOTED = '"{at}"'


class Mistake(NamedTuple):
    example: str
    pattern: str
    message: str
    hint: str
    fix: str | None = None


# fmt: off
MISTAKES = (
    # Starts, mutants and rates.
    Mistake("start = {B}", r"^\s*(?P<at>start|mutant)\s*=\s*‸\{", "a {at} needs a name",
            "write `{at} Name = {{...}}`; a model's own start is `from A, B`"),
    Mistake("from = {B}", r"^\s*from\s*(?P<at>=(?=\s*‸\{)|:(?=[^.]*$))", "`from` takes no `{at}`",
            "write `from Resting, TNF`", ""),
    Mistake("start S: {B}", r"^\s*(?P<word>start|mutant)\s[^={:]*(?P<at>‸:|‸(?=\{))\s*\{",
            "`=` is missing after the name of this {word}", "write `{word} Name = {{...}}`"),
    Mistake("from B,", r"^\s*(?:from|rate)\s.*(?P<at>,)\s*‸$", "nothing follows this comma",
            "remove it", ""),
    Mistake("start S = {B,, C}", rf"{_LIST}(?:.*[{{,])?\s*(?P<at>‸,)", "a comma too many",
            "remove it", ""),
    Mistake("start S = {B=}", rf"{_LIST}.*(?P<at>=)\s*‸[,}}]", "nothing follows `=`",
            "write a level, as in `A=0`"),
    Mistake("from B, input=random", rf"{_START}.*(?P<at>‸input)\s*=", "`input` lacks its `s`",
            "write `inputs=random`", "inputs"),
    Mistake("mutant M = {B<=1}", r"^\s*mutant\s.*\{.*(?P<at>‸(?:[<>]=?|!=|in\b)|\.\.‸\.)",
            "a clamp is a level or a range", "write `p53=0..1`"),
    Mistake("state S = {B=30%}", r"^\s*state\s.*(?P<at>%)\s*‸[,}:]", "a state has no chances",
            "write `start` in place of `state`"),
    Mistake("until -1", r"^\s*until\s+(?P<at>‸-)\s*[0-9.]", "this time is not above 0",
            "write `until 20`"),
    Mistake("until 20 h", r"^\s*until\s+[0-9.]+\s*(?P<at>‸[a-z]+)\s*$", "a time has no unit",
            "it counts in the unit of the rates: remove `{at}`", ""),
    Mistake("down 2", r"^\s*(?P<at>up|down)\s+‸[\w.]", "`{at}` belongs on the line of its node",
            "write `rate A: up 2, down 0.5`"),
    Mistake("rate A: up 2; down 3", r"^\s*rate\s.*(?P<at>‸;)\s*(?:up|down)\b",
            "a comma stands between the rates", "write `rate A: up 2, down 0.5`", ","),
    Mistake("rate A: up 0,5", r"^\s*rate\s.*[0-9](?P<at>,)‸[0-9]", "a decimal has a point",
            "write `0.5`", "."),
    Mistake("rate A: up $B", r"^\s*rate\s.*(?P<at>‸\$)\w", "a parameter has no `$`",
            "write `param k = 0.5`, and `up k`", ""),
    Mistake("rate A: up exp(2)", r"^\s*rate\s.*:.*?(?P<at>\*‸\*|\b\w+(?=‸\())",
            "a rate has no powers and no functions", "use `+`, `-`, `*`, `/` and `if`"),
    Mistake("rate A = 2", r"^\s*rate\s[^:]*(?P<at>‸(?:=|$|up\b|down\b|[0-9]))",
            "the rates of a node follow a colon", "write `rate A: up 2, down 0.5`"),
    Mistake("rate B, C: up 2", r"^\s*rate\s[^:]*(?P<at>‸,)", "`rate` takes one node",
            "give each node a line: `rate A: up 2, down 0.5`"),
    Mistake("rate A: up = 2", r"^\s*rate\s.*\b(?P<word>up|down)\s*(?P<at>‸[=:])",
            "`{word}` takes no `{at}`", "write `{word} 2`", ""),
    Mistake("rate A: up 2 down 3", r"^\s*rate\s.*:.*[\w)\]\"]\s+(?P<at>‸(?:up|down))\b",
            "a comma is missing before `{at}`", "write `rate A: up 2, down 0.5`", ", {at}"),
    Mistake("rate A: up", r"^\s*rate\s.*[:,]\s*(?P<at>up|down)\s*‸(?:$|,)",
            "no rate follows `{at}`",
            "write `{at} 2`, or leave it out for a rate of 1"),
    Mistake("rate A: 2", r"^\s*rate\s(?:[^:]*:|[^(]*,)\s*(?P<at>‸[\w.]*)",
            "a rate begins with `up` or `down`", "write `rate A: up 2, down 0.5`"),
    Mistake("rate A: up 10%", r"^\s*rate\s.*(?P<at>%)\s*‸(?:$|,)", "a rate is no percentage",
            "it counts changes in a unit of time: write `up 0.1`"),
    Mistake("mutant M = {B=30%}", r"^\s*mutant\s.*(?P<at>%)\s*‸[,}]", "a clamp has no chance",
            "write a level, as in `A=0`; a chance belongs in a `start`"),
    Mistake("start S = {B=0..1}", rf"{_START}.*(?<!\bin\s\w)(?P<at>‸\.\.)",
            "a start takes no range",
            "write `A=random`, or give chances: `A={{50%: 0, 50%: 1}}`"),
    Mistake("start S = {not B}",
            rf"{_LIST}(?:.*[{{,])?\s*(?P<at>‸?(?:(?i:not)\b|!))[^,{{}}<>=]*(?:‸?[,}}]|‸?$)",
            "a list gives levels, not logic", "write `A=0` for a node that is off"),
    Mistake("start S = {B and C}", rf"{_LIST}.*(?P<at>‸(?:(?i:and)\b|&|;))",
            "items are joined by commas", "write `{{A=1, B=0}}`", ","),
    Mistake("start S = {B: 30%}", rf"{_START}.*[^\W0-9]\w*\s*(?P<at>:)\s*[0-9.]+\s*‸%",
            "a node gets its chance with `=`", "write `A=30%`", "="),
    Mistake("start S = {30% B, 70% C}",
            rf"{_START}.*[0-9](?P<at>%)\s*(?:[\w\"]+\s*‸(?:[,}}]|$)|‸\{{)",
            "a colon or a comma is missing after `%`",
            "a mixture is `{{30%: A, 70%: B}}`, and independent nodes are `{{A=30%, B}}`"),
    Mistake("mutant M = {B: 0}", rf"{_LIST}.*\{{.*(?P<at>‸(?::|==))",
            "a level follows `=`", "write `A=0`", "="),
    Mistake("from B C", rf"(?:{_START}|^\s*mutant\s.*\{{).*[\w\]\"]\s+(?P<at>‸[\w\"]+)(?<!\bif)",
            "a comma is missing before `{at}`", "separate the items with commas"),
    Mistake("start S = B, C", r"^\s*start\s+[\w\"][^{]*‸[^{]*$",
            "a start has a name, and items in braces",
            "write `start Dish = {{Resting, TNF=30%}}`; a model's own start is `from Dish`"),
    Mistake("mutant M: B=0", r"^\s*mutant\s+[\w\"][^{]*‸",
            "a mutant has a name, and clamps in braces",
            'write `mutant "No caspase" = {{CASP8=0, CASP3=0}}`'),
    # Habits from other languages and tools.
    Mistake("A = B // why", r"(?P<at>/‸[/*]|‸/[/*])|^\s*‸(?=[%;]|-- )",
            "a comment begins with `#`", "write `# ...`"),
    Mistake("A = B && C", r"(?P<at>&‸&|‸[∧·])", "`{at}` is not an operator", "write `and` or `&`",
            "&"),
    Mistake("A = B || C", r"(?P<at>\|‸\||‸∨)", "`{at}` is not an operator", "write `or` or `|`",
            "|"),
    Mistake("A = ~B", r"(?P<at>‸[~¬])", "`{at}` is not an operator", "write `not` or `!`", "!"),
    Mistake("A = B + C => 1", r"\S.*=.*(?P<at>‸=[<>])|(?=‸[≥≤≠])",
            "this is not a comparison", "compare with one of `>` `>=` `<` `<=` `==` `!=`"),
    Mistake("A = B − C > 0", r"(?P<at>‸[−–—])", "`{at}` is not a minus sign", "write `-`", "-"),
    Mistake("A = B;", r"(?P<at>‸;)", "a statement does not end with `;`",
            "remove it, and give each statement its own line", ""),
    Mistake("A = B and \\", r"(?P<at>‸\\)\s*$", "a backslash does not continue a line",
            "put the rule in brackets: it then runs on to the closing one"),
    Mistake("A* = B", r"^\s*(?P<name>\w+)\s*(?P<at>‸(?:\*|'|\(t\s*\+\s*1\))\s*=)",
            "`{name}` needs no mark for the next step", "write `{name} = ...`", "="),
    Mistake("A -> B", r"^\s*\w+\s*(?P<at>‸-[>|])", "arrows do not say how regulators combine",
            "give each node one rule, such as `B = A and not C`"),
    Mistake("A := B", r"^\s*(?P<name>\w+)\s*(?P<at>:‸=|‸(?:<-|<=|==|,))",
            "a rule is written with `=`, not `{at}`", "write `{name} = ...`", "="),
    Mistake("update: asynchronous", r"^\s*(?P<word>update|output)\s*(?P<at>:)[^=]*$",
            "`{word}` takes no colon", "write `update asynchronous`, or `output A, B`", ""),
    Mistake("A: 0..2", r"^\s*(?P<at>\w+)\s*:\s*\w+\s*\.\.\s*\w+\s*‸$", "`{at}` has no rule",
            "write `{at}: 0..2 = ...`, or put `input` before it if it keeps its level"),
    Mistake("A: 2 = B", r"^[^=]*[\w\]\"]\s*(?P<at>:)[^=]*‸[^=]*=(?!=)|^\s*input\s.*:.*‸(?!=)",
            "this is not a range of levels", "write `A: 0..2` for the levels 0, 1 and 2"),
    Mistake("A[0..2] = B", r"^[^=]*(?P<at>\[\s*0\s*‸\.\.\s*\d\s*\]|‸\(0\.\.\d\))",
            "levels follow a colon", "write `A: 0..2`; indexed rules end in `for i in 0..2`"),
    Mistake("name: Cell", r"^\s*(?P<name>\w+)\s*(?P<at>:)[^=]*‸",
            "a rule is written with `=`, not `:`",
            "write `{name} = ...`; metadata goes between two `---` lines at the top of the file"),
    Mistake("A = A\n---", r"^\s*(?P<at>‸-{3,})\s*$", "front matter must come first in the file",
            "begin the file with a line of exactly `---`, and end the front matter with another"),
    Mistake("A: 0..2 = 2 if B else if C 1", r"(?P<at>\belse\s+if\s+‸|‸(?i:els?e?if)\b)",
            "each target comes before its `if`", "write `2 if A else 1 if B else 0`"),
    Mistake("A = if B then C else D", r"(?P<at>(?i:\bif\s+‸|‸then\b)|‸\?)",
            "the value comes before its condition", "write `C if B else D`"),
    Mistake("A = B IF C ELSE 0", r"(?P<at>‸(?:I[Ff]|E(?:LSE|lse)))\b", "`{at}` is not a keyword",
            "write `if` and `else` in lower case"),
    Mistake("A: 0..2 = 2 when B else 0", r"(?P<at>‸(?:when|where|iff))\b.*\belse\b",
            "`{at}` is not a keyword", "write `2 if A else 0`", "if"),
    Mistake("A: 0..2 = 2 if B else: 0", r"\belse\s*(?P<at>‸:)", "`else` takes no colon",
            "write `2 if A else 0`", ""),
    Mistake("A = B else C", r"(?P<at>‸else)\b", "this `else` has no `if` and condition",
            "write `2 if A else 1 if B else 0`"),
    Mistake("A: 0..2 = 2 if B, 1 if C", r"\bif\b(?:(?!\belse\b)[^(])*(?P<at>‸,)",
            "cases are joined by `else`", "write `2 if A else 1 if B else 0`", " else"),
    Mistake("A = B nand C", r"(?P<at>‸(?i:n(?P<word>and|or)))\b", "`{at}` is not an operator",
            "write `not (A {word} B)`"),
    Mistake("A = B not C", r"[\w)\]\"]\s*(?P<at>‸(?:(?i:not)\b|!))",
            "`{at}` needs an operator before it", "write `and not` or `or not`", "and {at}"),
    Mistake("A = and(B, C)", r"(?P<at>‸(?i:and|or|xor))\(", "`{at}` goes between its operands",
            "write `B {at} C`"),
    Mistake("output state", r"^\s*(?:input|output)\s+(?P<at>‸(?:let|input|state|param))\b",
            "`{at}` is a keyword, so it cannot be a bare name", _QUOTE, _QUOTED),
    Mistake("update very often", r"^\s*update\s+(?:‸\"|\w+\s*‸)|^\s*update\s*‸$",
            "`update` takes one word", "write `update synchronous` or `update asynchronous`"),
    Mistake("input A 0..2", r"^[^=]*[\w\]\"]\s+(?P<at>‸0\.\.[0-9])", "levels follow a colon",
            "write `A: {at}`"),
    Mistake("Input A",
            r"^\s*(?P<at>(?i:(?:in|out)puts?|let|state|param(?:eter)?|update"
            r"|start|from|mutant|rates?|until))\s+‸[\w\"]",
            "`{at}` is not a keyword",
            "write `input`, `output`, `let`, `state`, `param`, `update`, `start`, `from`, "
            "`mutant`, `rate` or `until`, in lower case"),
    # Names.
    Mistake("A = 'IL-2'", r"(?P<at>‸['‘“„`](?P<name>[^'’”“`]+)['’”“`])",
            "names take plain double quotes", 'write `"{name}"`', '"{name}"'),
    Mistake('A = "IL-2', r'(?P<at>‸")(?:[^"\\]|\\.)*\\?$', "this quote is never closed",
            'end the name with `"` on the same line'),
    Mistake("input = A", rf"^\s*(?P<at>‸?(?:{_KEYWORD}))\s*‸?=(?!=)",
            "`{at}` is a keyword, so it cannot be a bare name", _QUOTE, _QUOTED),
    Mistake("A = state", rf"(?:[=(,{{]|{_OPERATOR})\s*(?P<at>‸(?:let|input|state|param|in))\b",
            "`{at}` is a keyword, so it cannot be a bare name", _QUOTE, _QUOTED),
    Mistake("A = 4EBP1", r"(?P<at>‸(?P<number>[0-9]+)(?P<name>[^\W0-9]\w*))",
            "a bare name cannot begin with a digit",
            'write `"{at}"` for a name, or `{number}*{name}` for a weight', _QUOTED),
    Mistake("x[i] = 1 for i in 0...3", r"\bfor\s.*(?:‸\.|\.\s*‸)|\bfor\s.*‸(?:[:=(]|to\b|$)",
            "this is not a range", "write `for i in 0..N-1`; both ends are included"),
    Mistake("IL-2 = A", rf"{_HEAD}(?P<at>\w+‸[-+./][^\s=,]*)\s*(?:=|,|$)",
            "a bare name holds only letters, digits and `_`", _QUOTE, _QUOTED),
    Mistake("state S = {B: 1}", r"^\s*state\s.*\{.*(?P<at>‸(?::|==))",
            "a state gives a level with `=`", "write `state Alarm = {{Stress, p53=2}}`", "="),
    Mistake("A = Bcl.xL", r"(?P<at>\b[^\W0-9]\w*‸[.:@$'′][\w.]*)(?<!:)",
            "a bare name holds only letters, digits and `_`", _QUOTE, _QUOTED),
    Mistake("output B and C", rf"^\s*output\s[^=]*‸(?:{_OPERATOR})",
            "an output that is no node needs a name", "write `output Death = A and not B`"),
    Mistake("output A: 0..2 = B", r"^\s*(?:output|let)\s[^=]*(?P<at>‸:)",
            "only a node has levels", "declare them where the node is defined: `A: 0..2 = ...`"),
    Mistake("output B, A = C", r"^\s*output\s[^=]*,[^=]*(?P<at>‸=)",
            "an output with a rule stands by itself", "give it a line: `output Death = ...`"),
    Mistake("output", r"^\s*(?P<at>output)\s*‸$", "`output` takes a list of names",
            "write `output A, B`, or `output Death = A and not B`"),
    Mistake("input A B", r"^\s*(?:input|output|state\s.*\{).*[\w\]\"]\s+(?P<at>‸[\w\"]+)",
            "a comma is missing before `{at}`", "separate the names with commas"),
    Mistake("Cyclin D = A", r"^\s*(?P<at>\w+\s+‸\w[\w ]*?)\s*=", "a bare name cannot hold a space",
            _QUOTE, _QUOTED),
    Mistake("x[0, 1] = A", r"\[[^\[\]()]*(?P<at>‸,)", "each index takes its own brackets",
            "write `x[i][j]`"),
    # Declarations.
    Mistake("input A = 1", r"^\s*input\s+(?P<name>\w+)[^=,]*(?P<at>‸=)", "an input has no rule",
            "write `{name} = 1` for a constant, or run with `--fix {name}=1`"),
    Mistake("input (A)", r"^\s*input\b", "`input` takes a list of names", "write `input A, B`"),
    Mistake("state Rest = A, B", r"^\s*state\b", "a state lists the nodes that are on, in braces",
            "write `state Rest = {{A, B}}`; all other nodes are off"),
    Mistake("param N", r"^\s*param\b", "a parameter is a name and a number",
            "write `param N = 7`"),
    Mistake("for i in 0..3: x[i] = 1", r"^\s*(?P<at>‸for)\b", "`for` comes after its rule",
            "write `x[i] = x[i-1] for i in 1..N-1`"),
    Mistake("not A = B", r"^\s*(?P<at>‸(?:(?i:not)\b|!))", "only a name can stand before `=`",
            "negate the other side: `A = not (...)`"),
    # Rules.
    Mistake("A = table(B, C)", r'\btable\s*\((?:[^()]*:\s*‸|[^():]*‸\)|[^()]*"[01]+"\s*‸\))',
            "a table needs its rows, after a colon and in quotes", 'write `table(B, C: "0110")`'),
    Mistake("A = sign(B, C)", r"\bsign\s*\([^()]*(?P<at>‸,)", "`sign` takes one sum",
            "write `sign(A + B - C)`"),
    Mistake("A = B(t)", r"\w(?P<at>‸\(t\b[^()]*\))", "a rule always reads the current step",
            "leave out `{at}`; a delay needs a node of its own", ""),
    Mistake("A = maj(B, C)", r"=.*?(?P<at>\b[^\W0-9]\w*)‸\(", "there is no function `{at}`",
            "the functions are `sign` and `table`; count with a sum, as in `A + B + C >= 2`"),
    Mistake("A = [B or C]", r"[=(&|!\s](?P<at>‸[\[{])", "only round brackets group",
            "write `(...)`"),
    Mistake("A = B + 0,5*C > 1", r"(?P<at>\b[0-9]+‸,[0-9]+)", "a decimal is written with a point",
            "write `0.5`, not `0,5`"),
    Mistake("A = 1 < B + C < 3", r"[<>=]\s*[^<>=‸]+(?P<at>‸(?:[<>]=?|[=!]=))(?<=[<>=])",
            "comparisons do not chain", "join two with `and`: `1 < A + B and A + B < 3`"),
    Mistake("A = B + C = 2", r"=.*(?P<at>‸=)", "a statement has only one `=`",
            "compare with `==`, and give each rule its own line", "=="),
    Mistake("A =", r"(?<![<>=!])(?P<at>=)\s*‸$", "nothing follows `=`",
            "write the rule; a node that keeps its value is declared with `input`"),
    Mistake("A = Ca2+ and B", r"(?P<at>\b[^\W0-9]\w*(?P<op>[-+*]))\s*‸(?:$|[)&|]|(?i:and|x?or)\b)",
            "missing operand: nothing follows `{op}`", 'if this is a name, write `"{at}"`'),
    Mistake("A = B and", rf"(?P<at>{_OPERATOR})\s*‸(?:$|[),\]:]|for\b)",
            "missing operand: nothing follows `{at}`", "add the operand, or remove `{at}`"),
    Mistake("A = B and or C", rf"(?:[=(,]|{_OPERATOR})\s*(?P<at>‸(?:{_OPERATOR}))",
            "missing operand: nothing comes before `{at}`", "add the operand, or remove `{at}`"),
    Mistake("A = ()", r"(?P<at>[(\[]\s*‸[)\]])", "these brackets are empty", "fill or remove them"),
    Mistake("A = 2 B > 1", r"(?P<at>\b(?P<number>[0-9.]+)\s*‸(?P<name>[^\W0-9]\w*|\())",
            "a weight needs `*`", "write `{number}*{name}`", "{number}*{name}"),
    Mistake("A = B, C", r"=[^(]*(?P<at>‸,)", "a comma does not join operands",
            "write `and` or `or`"),
    Mistake("A", r"^\s*(?P<at>\w+)\s*‸$", "`{at}` has no rule",
            "write `{at} = ...`, or `input {at}` if it keeps its value"),
    Mistake("A and B", r"^[^=]*$", "this line is not a statement",
            "a rule is `NAME = ...`, and a comment begins with `#`"),
)
# fmt: on


class Advice(NamedTuple):
    message: str
    hint: str
    start: int
    """The offset in the line of what the caret marks."""
    length: int
    fix: str | None


def recognize(line: str, stop: int) -> Advice | None:
    """Advice for a line on which the parser stopped at offset `stop`."""
    start = max(stop - _WINDOW, 0)
    before = ("…" if start else "") + line[start + bool(start) : stop]
    after = line[stop : stop + _WINDOW] + ("…" if len(line) > stop + _WINDOW else "")
    window = before.replace(MARK, "?") + MARK + after.replace(MARK, "?")
    for mistake in MISTAKES:
        if match := re.search(mistake.pattern, window):
            groups = {
                key: (text or "").replace(MARK, "") for key, text in match.groupdict().items()
            }
            marked = groups.get("at", "")
            at = start + match.start("at") if marked else stop
            message, hint = mistake.message.format(**groups), mistake.hint.format(**groups)
            fix = mistake.fix and mistake.fix.format(**groups)
            return Advice(message, hint, at, len(marked.rstrip()) or 1, fix)
    return None

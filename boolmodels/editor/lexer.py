"""Colours `.bn` text wherever Pygments is used: manuals, notebooks and terminals."""

# The stubs of Pygments leave out the types of `bygroups` and `using`.
# mypy: allow-untyped-calls

from __future__ import annotations

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, default, include, using
from pygments.lexers.data import YamlLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

_BARE = r"[^\W0-9]\w*"
_QUOTED = r'"(?:[^"\\\n]|\\.)*"'
_WORD = r"(?i:and|or|xor|not)\b"
_RESERVED = rf"{_WORD}|(?i:true|false)\b|(?:let|input|state|param|for|in)\b"


_NAME = rf'(?!{_RESERVED}|(?:if|else)\b)[\w"]'
_ODD_NAME = r'(?=[ \t]+(?:if|else)\b(?![ \t]+(?!for\b)[\w"(!]))'
_RATE = rf"[ \t]*[(!.]|[ \t]+(?:{_NAME}|[-+]\S|(?i:not|true|false)\b|(?:if|else)\b)"


def _opening(word: str, sign: str = "(?!)") -> str:
    """The word where it opens a statement: before a name, or before that sign.

    In brackets, whose lines are indented, `start if ...` is a node and its condition.
    """
    return rf"^(?:[ \t]*(?:{word})(?=[ \t]+{_NAME}|[ \t]*{sign})|(?:{word}){_ODD_NAME})"


class BnLexer(RegexLexer):
    """`start`, `rate`, `if` and their like are keywords only where a name could not stand."""

    name = "Boolean network"
    aliases: ClassVar[list[str]] = ["bn"]
    filenames: ClassVar[list[str]] = ["*.bn"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (
                r"\A((?:[ \t]*(?:#.*)?\n)*)([ \t]*---[ \t]*\n)((?:.*\n)*?)([ \t]*---[ \t]*$)",
                bygroups(Comment.Single, Comment.Preproc, using(YamlLexer), Comment.Preproc),
            ),
            (
                r"^([ \t]*)(update)([ \t]+)(a?sync(?:hronous)?)\b",
                bygroups(Whitespace, Keyword, Whitespace, Keyword.Constant),
            ),
            (_opening("output|mutant|rate"), Keyword),
            (_opening("until", r"(?:\(|\.[0-9])"), Keyword),
            (_opening("start"), Keyword, "start"),
            (_opening("from", r"(?:\{|\.[0-9])"), Keyword, "start"),
            (rf"([:,])([ \t]*)(up|down)(?={_RATE})", bygroups(Punctuation, Whitespace, Keyword)),
            (
                rf"^(?![ \t]+\S+=)([ \t]*)((?!{_RESERVED}){_BARE}|{_QUOTED})"
                r"(?=(?:\[.*?\])?[ \t]*(?::|=[^=]))",
                bygroups(Whitespace, Name.Function),
            ),
            (r'^([ \t]+)("[01_ ]*")(?=[ \t]*\)?$)', bygroups(Whitespace, String)),
            (r"\n|[^\S\n]+", Whitespace),
            (r"#.*", Comment.Single),
            (_WORD, Operator.Word),
            (r"(?i:true|false)\b", Keyword.Constant, "after_operand"),
            (_RESERVED, Keyword),
            (r"(?:sign|table)(?=\s*\()", Name.Builtin),
            (r'(:)([ \t]*)("[01_ ]*")(?![ \t]*[,}=\[])', bygroups(Punctuation, Whitespace, String)),
            (rf"{_BARE}|{_QUOTED}", Name, "after_operand"),
            (r"\.\.|[<>=!]=|[-+*/%<>=&|^!]", Operator),
            (r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?", Number, "after_operand"),
            (r"[)\]]", Punctuation, "after_operand"),
            (r"[(\[{},:]", Punctuation),
        ],
        "start": [
            (r"\n(?=[^\s}#])", Whitespace, "#pop"),
            (
                r"(?:(?:inputs|others)(?=[ \t]*=)|(?:random|off)(?=[ \t]*(?:[,}#]|$|for\b)))",
                Name.Builtin.Pseudo,
            ),
            include("root"),
        ],
        "after_operand": [
            (
                r"(\s*)((?:#.*\n\s*)*)\b(if|else)\b(?![ \t]*(?:\[|:|=(?!=)))",
                bygroups(Whitespace, Comment.Single, Keyword),
                "#pop",
            ),
            default("#pop"),
        ],
    }

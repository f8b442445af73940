"""The TextMate grammar and the Pygments lexer must see the tokens that the parser sees."""

import json
import os
import subprocess
import zipfile
from pathlib import Path

import pytest

from boolmodels.editor.lexer import BnLexer
from boolmodels.language.syntax import parse
from tests.conftest import missing

ROOT = Path(__file__).parents[2]
EXTENSION = ROOT / "editors" / "vscode"
FILES = sorted([*ROOT.glob("models/*.bn"), *ROOT.glob("tests/language/valid/*.bn")])
FILES += sorted(ROOT.glob("tests/compatibility/*/files/*words.bn"))
EXPERIMENTS = ROOT / "tests" / "language" / "valid" / "experiments.bn"

KINDS = {
    "name": "NAME QUOTED",
    "keyword": "LET INPUT OUTPUT STATE PARAM UPDATE FOR IN IF ELSE "
    "START FROM MUTANT RATE UNTIL UP DOWN",
    "operator": "AND OR XOR NOT COMPARE PLUS MINUS TIMES EQUALS DOTS PERCENT",
    "constant": "NUMBER TRUTH",
    "function": "SIGN TABLE",
    "comment": "COMMENT",
    "punctuation": "LPAR RPAR LSQB RSQB LBRACE RBRACE COMMA COLON",
}
SCOPES = {
    "keyword.operator": "operator",
    "entity.name": "name",
    "variable": "name",
    "support.function": "function",
}
PYGMENTS = {
    "Keyword.Constant": "constant",
    "Literal.Number": "constant",
    "Name.Builtin.Pseudo": "name",
    "Name.Builtin": "function",
}


def parsed(text):
    """The tokens after the front matter, each with its kind, and the last line above them."""
    document = parse(text, "model.bn")
    start = max(document.front_matter.lines, default=0)
    found, previous = [], ""
    for token in (token for line in document.scanned[start:] for token in line):
        kind = next(kind for kind, types in KINDS.items() if token.type in types.split())
        special = {("COLON", "QUOTED"): "string", ("UPDATE", "NAME"): "constant"}
        found.append((token.strip(), special.get((previous, token.type), kind)))
        is_share = (previous, token.type) == ("PERCENT", "COLON")
        previous = "" if is_share else token.type
    return found, start


def kind_of(scope, table):
    return next((k for start, k in table.items() if scope.startswith(start)), scope.split(".")[0])


@pytest.fixture(scope="module")
def node(tool):
    if not (EXTENSION / "node_modules").is_dir():
        missing("`npm install` in editors/vscode")
    return tool("node")


@pytest.fixture(scope="module")
def scopes(node):
    done = subprocess.run(
        [node, Path(__file__).with_name("scopes.js"), ROOT / "grammars" / "bn.tmLanguage.json"],
        input=json.dumps([path.read_text(encoding="utf-8") for path in FILES]),
        env={**os.environ, "NODE_PATH": str(EXTENSION / "node_modules")},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )
    return dict(zip(FILES, json.loads(done.stdout), strict=True))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_textmate_grammar(path, scopes):
    wanted, start = parsed(path.read_text(encoding="utf-8"))
    lines = scopes[path]
    found = [(text.strip(), kind_of(s[-1], SCOPES)) for line in lines[start:] for text, s in line]
    assert [token for token in found if token[0]] == wanted
    if start:
        assert "meta.embedded.block.frontmatter" in lines[start - 2][0][1]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_pygments_lexer(path):
    text = path.read_text(encoding="utf-8")
    wanted, start = parsed(text)
    tokens = list(BnLexer().get_tokens_unprocessed(text))
    assert "".join(value for _, _, value in tokens) == text
    body = sum(len(line) + 1 for line in text.split("\n")[:start])
    names = {**PYGMENTS, "Literal.String": "string"}
    found = [
        (line.strip(), kind_of(str(kind).removeprefix("Token."), names).lower())
        for at, kind, value in tokens
        for line in value.split("\n")
        if at >= body and line.strip()
    ]
    assert found == wanted


def test_the_words_of_a_start_stand_out_only_there(scopes):
    def by_pygments(path):
        tokens = BnLexer().get_tokens(path.read_text(encoding="utf-8"))
        return [value for kind, value in tokens if "Pseudo" in str(kind)]

    def by_textmate(path):
        return [text for line in scopes[path] for text, s in line if "variable.language" in s[-1]]

    for words in (by_pygments, by_textmate):
        assert words(EXPERIMENTS) == ["random", "others", "random", "off", "inputs", "random"]
        assert words(ROOT / "tests" / "compatibility" / "0.2.0" / "files" / "words.bn") == []


def test_the_extension_builds(node, tool):
    subprocess.run([tool("npm"), "run", "package"], cwd=EXTENSION, check=True, timeout=300)
    with zipfile.ZipFile(EXTENSION / "dist" / "boolmodels.vsix") as vsix:
        manifest = json.loads(vsix.read("extension/package.json"))
        (grammar,), (language,) = (manifest["contributes"][k] for k in ("grammars", "languages"))
        for path in (manifest["main"], grammar["path"], language["configuration"]):
            assert vsix.read(path.replace("./", "extension/"))
        assert not any("node_modules" in name for name in vsix.namelist())

import re
import stat
import subprocess
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from boolmodels.files import bundled
from boolmodels.language.layout import format_bn
from boolmodels.language.reader import read_bn
from boolmodels.language.writer import write_bn
from tests import strategies
from tests.reference import Reference

SPELLINGS = {"and": ["&", " AND "], "or": ["|", " Or "], "xor": ["^"], "not": ["!", " NOT "]}


def untidy(text, random, comments):
    """The same statements as a careless person might type them, perhaps with comments."""
    notes = (f' # note {number} ("' for number in range(10**6))

    def line_end():
        return (next(notes) if comments and random.random() < 0.4 else "") + "\n"

    front, body = text.split("---\n")[1:]
    typed = f"---\n{front}---\n"
    for line in body.splitlines():
        name, equals, rule = line.partition(" = ")
        wrap = random.randrange(3) if equals else 0
        typed += " " * random.randrange(3) + name + equals.strip() + "(" * wrap
        depth = wrap
        for word in re.findall(r'"[01]+"|(?:sign|table)\(|[\w.]+|[<>=!]+|\S', rule):
            depth += word.endswith("(") - (word == ")")
            variants = [f'"{word}"', f"({word})"] if word[0] == "x" and word != "xor" else []
            typed += random.choice([f" {word} ", *SPELLINGS.get(word, variants or [word])])
            typed += line_end() if depth and random.random() < 0.2 else random.choice(["", "\t"])
        typed += ")" * wrap + line_end() + (line_end() * random.randrange(3) if comments else "")
    return typed


@settings(max_examples=100)
@given(strategies.models(max_nodes=4), st.randoms(use_true_random=True))
def test_fmt_is_idempotent_and_keeps_meaning_and_comments(model, random):
    typed = untidy(write_bn(model), random, comments=True)
    tidy = format_bn(typed)
    assert format_bn(tidy) == tidy
    assert re.findall("#.*", tidy) == re.findall("#.*", typed)
    again = read_bn(tidy)
    assert (again.nodes, again.metadata) == (model.nodes, {"name": model.name})
    assert Reference(again).successor == Reference(model).successor


@given(strategies.models(max_nodes=4), st.randoms(use_true_random=True))
def test_every_way_of_typing_gives_one_layout(model, random):
    text = write_bn(model)
    assume(max(map(len, text.splitlines())) <= 100)
    assert format_bn(untidy(text, random, comments=False)) == text


@given(strategies.models(max_nodes=4), st.data())
def test_changing_one_rule_changes_one_line(model, data):
    node = data.draw(st.sampled_from(model.nodes))
    other = replace(
        model, rules={**model.rules, node: data.draw(strategies.rules(model.nodes, node))}
    )
    texts = (re.sub(r"(?m)^(x|input).*", r"\g<0> # why", write_bn(m)) for m in (model, other))
    old, new = (format_bn(text).split("\n") for text in texts)
    assert sum(a != b for a, b in zip(old, new, strict=True)) <= 1


def test_the_layout():
    typed = """

---
name:   Toy    # as it is
---


param N=3
  input  a,"b"
x[ i ]=x[ (i - 1) % N ]&TRUE for i in 0 .. N - 1     #ring
let k = ( (a&b) | !(a) )
c = - a+.5 * k>= - 1
d = table ( (a|b),c : "01_10" )
e = ( a   # first
  # second
 | (b &
 c)
      )



state S={a,x[0],}
"""
    assert (
        format_bn(typed)
        == """\
---
name:   Toy    # as it is
---

param N = 3
input a, b
x[i] = x[(i-1)%N] and 1 for i in 0..N-1  #ring
let k = (a and b) or not a
c = -a + 0.5*k >= -1
d = table(a or b, c: "01_10")
e = (a  # first
    # second
    or (b and
        c)
)

state S = {a, x[0]}
"""
    )


def test_a_long_rule_keeps_its_authors_line_breaks():
    text = "A = (\n    A\n" + "    or A and not A\n" * 10 + ")\n"
    assert format_bn(text.replace("    ", " ")) == text


@pytest.mark.parametrize("path", sorted(bundled("models").glob("*.bn")), ids=lambda path: path.stem)
def test_bundled_models_are_formatted(path):
    text = path.read_text(encoding="utf-8")
    assert format_bn(text) == text


def test_only_valid_bn_files_are_rewritten(cli, tmp_path):
    others = {
        "broken.bn": "A=(B\n",
        "undefined.bn": "A=B\n",
        "boolnet.bn": "targets, factors\nA,!A\n",
        "equations.txt": "A=NOT A\n",
        ".hidden/a.bn": "A=!A\n",
    }
    (tmp_path / ".hidden").mkdir()
    for name, text in others.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "z.bn").write_bytes("A=!A # é\r\n".encode("utf-16"))
    (tmp_path / "z.bn").chmod(0o640)
    done = cli("fmt", ".", "equations.txt")
    assert (done.returncode, done.stdout) == (2, "reformatted z.bn\n")
    assert "broken.bn:1:3: error" in done.stderr
    assert "boolnet.bn is in another tool's format" in done.stderr
    assert (tmp_path / "z.bn").read_bytes() == "A = not A  # é\n".encode()
    assert stat.S_IMODE((tmp_path / "z.bn").stat().st_mode) == 0o640
    assert {name: (tmp_path / name).read_text() for name in others} == others


@pytest.mark.parametrize("command", [["fmt"], ["check", "--update"]])
def test_a_read_only_file_is_refused_and_the_others_are_written(cli, tmp_path, command):
    for name in ("a.bn", "b.bn"):
        (tmp_path / name).write_text("A=!A\n")
    (tmp_path / "a.bn").chmod(0o444)
    done = cli(*command, "a.bn", "b.bn")
    assert done.returncode == 2
    assert "cannot write a.bn: the file is read-only" in done.stdout + done.stderr
    assert (tmp_path / "a.bn").read_text() == "A=!A\n" != (tmp_path / "b.bn").read_text()


def test_check_and_diff_write_nothing(cli, tmp_path, tool):
    path = tmp_path / "a.bn"
    path.write_text("A = B\nB=!A")
    checked, shown = cli("fmt", "--check", "a.bn"), cli("fmt", "--diff", "a.bn")
    assert (checked.returncode, checked.stdout) == (1, "would reformat a.bn\n")
    assert (shown.returncode, path.read_text()) == (1, "A = B\nB=!A")
    subprocess.run(
        [tool("git"), "apply", "-p0"], input=shown.stdout.encode(), cwd=tmp_path, check=True
    )
    assert cli("fmt", "--check", "a.bn").returncode == 0


def test_stdin(cli):
    assert cli("fmt", "-", stdin="A=!A").stdout == "A = not A\n"
    for text in ("A=(", "targets, factors\nA, A\n"):
        done = cli("fmt", "-", stdin=text)
        assert (done.returncode, done.stdout) == (2, "")

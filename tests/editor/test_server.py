"""The language server, through a real client. The text has Windows line ends and odd names."""

import asyncio
import html
import json
import os
import re
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

from boolmodels import BoolmodelsError, check, loads
from boolmodels.cli.commands.lsp import command
from boolmodels.language.mistakes import MISTAKES

t = pytest.importorskip("lsprotocol.types")
exceptions = pytest.importorskip("pygls.exceptions")

from boolmodels.editor import checking  # noqa: E402
from tests.editor.client import DOCUMENT, Editor  # noqa: E402

CELL = """\
---
name: Zelle 🧬
source: NF_κB
expect:
  states: [Rest, not Alarm]
  basins: {Rest: 50%}
  cases:
    - fix: {NF_κB: 0, "x[0]": 1}
      outputs: {Death: off, NF_κB: off}
    - set: {N: 2}
---
# a page break: \f and a line separator: \u2028
param N = 1
input 𝒮tress
# The *master* switch
NF_κB = 𝒮tress and not "IκB-α"  # NF_κB, again
"IκB-α" = 𝒮tress and NF_κB
p53: 0..2 = 2 if 𝒮tress and NF_κB else 0
x[i] = x[N-i] and "NF_κB" for i in 0..N
output Death = p53 == 2 and "x[0]"
state Rest = {}
state Alarm = {NF_κB, p53=2}
""".replace("\n", "\r\n")

DISH = """\
---
expect:
  cases:
    - from: Resting, TNF=30%, off
      fix: Weak
    - {from: [Dish, TNF], fix: "Both, TNF=0"}
    - from: >-
        Resting,
        TNF
---
param k = 0.5
input TNF, FASL
p53: 0..2 = 2 if TNF else FASL
state Resting = {p53=2}
start Dish = {Resting, TNF=k, others=random}  # as plated
start Mixed = {30%: Dish, 70%: {TNF, FASL=random}}
from Mixed
mutant Weak = {p53=0..1}
mutant Both = {Weak, FASL=off}
rate p53: up 2*k if TNF else k, down 1/24
update asynchronous
until 40*k
"""

TARGETS = """\
---
expect:
  cases:
    - from: TNF
      reaches: [Death, Dying, TNF and p53 >= 2, "p53=1,Death=off", not Dying and TNF]
      at: {2: {Death: on, TNF: 100%}}
    - from: off
      never:
        - Dying or Death
        - TNF=on
      at:
        1: {p53: off}
---
input TNF
p53: 0..2 = 2 if TNF else 0
output Death = p53 == 2
state Dying = {TNF, p53=2}
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("lab"))
    yield editor
    assert editor.quit() == ""


@pytest.fixture
def editor(running):
    assert running.type(CELL) == []
    return running


def completions(editor, marked):
    found = editor.ask(t.TEXT_DOCUMENT_COMPLETION, t.CompletionParams(**editor.at(marked)))
    return {item.label: item for item in found.items}


def hover(editor, marked):
    found = editor.ask(t.TEXT_DOCUMENT_HOVER, t.HoverParams(**editor.at(marked)))
    return found and found.contents.value


def definition(editor, marked):
    found = editor.ask(t.TEXT_DOCUMENT_DEFINITION, t.DefinitionParams(**editor.at(marked)))
    return found.range.start.line + 1, editor.under(found.range)


def test_mistakes_and_lint_stand_side_by_side(editor):
    text = CELL.replace("𝒮tress and NF_κB\r", "𝒮tress and NF_κb\r") + "A = p53 or p53 < 2\r\nB = ("
    found = sorted(editor.type(text), key=lambda d: d.range.start.line)
    assert [(d.range.start.line + 1, editor.under(d.range), d.severity) for d in found] == [
        (17, "NF_κb", t.DiagnosticSeverity.Error),
        (23, "A", t.DiagnosticSeverity.Warning),
        (24, "(", t.DiagnosticSeverity.Error),
    ]
    assert editor.fixes(found[0]) == {
        "Write `NF_κB`": text.replace("NF_κb", "NF_κB"),
        "Declare `input NF_κb`": text.replace('"IκB-α" = ', 'input NF_κb\r\n"IκB-α" = '),
    }


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("{Rest: 50%}", "{Rst: 50%}"),
        ("{Death: off", "{Daeth: off"),
        ("  basins", "  basin"),
        ("NF_κB else 0", "NF_κB"),
        ("x[N-i]", "X[N-i]"),
    ],
)
def test_a_quick_fix_gives_back_what_was_meant(editor, wrong, right):
    (found,) = editor.type(CELL.replace(wrong, right))
    assert CELL in editor.fixes(found).values()


@pytest.mark.parametrize("mistake", [m for m in MISTAKES if m.fix is not None], ids=lambda m: m[0])
def test_each_fix_of_syntax_removes_its_mistake(running, mistake):
    (found,) = running.type(f"{mistake.example}\ninput B, C\nD = B")
    (fixed,) = running.fixes(found).values()
    left = [d.message for d in running.type(fixed) if d.severity == t.DiagnosticSeverity.Error]
    assert all("is not defined" in text or "has no `else`" in text for text in left), fixed


def test_hover_gives_the_rule_its_comment_and_both_sides_with_signs(editor):
    assert hover(editor, "𝒮tress and N|F_κB\r").split("\n\n") == [
        '```bn\nNF_κB = 𝒮tress and not "IκB-α"\n```',
        "The \\*master\\* switch  \nNF_κB, again",
        "**Regulated by** 𝒮tress (+), IκB-α (−)",
        r"**Regulates** IκB-α (+), p53 (+), x\[0\] (+), x\[1\] (+)",
    ]
    assert "state Rest = {}" in hover(editor, "{Re|st: 50%}")
    assert hover(editor, "𝒮tress a|nd") is None


def test_definitions_and_references(editor):
    assert definition(editor, 'not "Iκ|B-α"') == (17, '"IκB-α"')
    assert definition(editor, "if 𝒮tress|") == (14, "𝒮tress")
    assert definition(editor, 'and "|x[0]"') == (19, "x[i]")
    assert definition(editor, "x[N-|i]") == (19, "i")
    assert definition(editor, "{D|eath: off") == (20, "Death")
    for everything, lines in [
        (True, [8, 9, 16, 17, 18, 19, 22]),
        (False, [8, 9, 17, 18, 19, 22]),
    ]:
        params = t.ReferenceParams(
            **editor.at("{NF|_κB, p53"), context=t.ReferenceContext(everything)
        )
        found = editor.ask(t.TEXT_DOCUMENT_REFERENCES, params)
        assert [place.range.start.line + 1 for place in found] == lines
        assert {editor.under(place.range).strip('"') for place in found} == {"NF_κB"}


def test_rename_reaches_expectations_but_no_comment_or_metadata(editor):
    renamed = editor.rename("N|F_κB = ", "NF-κB: p65")
    wanted = CELL.replace('"NF_κB"', "NF_κB").replace("NF_κB", '"NF-κB: p65"')
    for before in ("source: ", "# "):
        wanted = wanted.replace(f'{before}"NF-κB: p65"', f"{before}NF_κB")
    assert renamed == wanted
    assert editor.rename("state |Rest", "G0") == CELL.replace("Rest", "G0")
    assert editor.rename("not Al|arm", "SOS") == CELL.replace("Alarm", "SOS")
    assert editor.rename("output |Death", "Tod") == CELL.replace("Death", "Tod")
    assert editor.rename("|x[N-i]", "y") == (
        CELL.replace('and "x[0]"', "and x[0]").replace("x[", "y[")
    )
    assert editor.rename("0..|N", "M") == (
        CELL.replace("{N:", "{M:").replace("N = 1", "M = 1").replace("N-", "M-").replace(".N", ".M")
    )
    assert editor.rename("for |i", "k") == CELL.replace("i]", "k]").replace("for i", "for k")
    assert editor.type(renamed) == []


@pytest.mark.parametrize(
    ("marked", "name", "cause"),
    [
        ("|p53: 0", "Death", "already in use, on line 20"),
        ("|p53: 0", "i", "already in use, on line 19"),
        ("for |i", "N", "already in use"),
        ("state |Rest", "Alarm", "already in use"),
        ("0..|N", "a b", "would need quotes"),
        ("|p53: 0", " ", "give the new name"),
    ],
)
def test_a_rename_that_would_change_the_model_is_refused(editor, marked, name, cause):
    with pytest.raises(exceptions.JsonRpcException, match=cause):
        editor.rename(marked, name)


def test_a_half_written_file_still_gets_help(editor):
    text = CELL + 'Cdc = (Wee1 and\r\nOther = Cdc and "Iκ"\r\nLast = p53 \r\nupdate \r\n'
    assert editor.type(text.replace("{Rest: 50%}", "{Rest: 50%, "))
    assert {"NF_κB", '"IκB-α"', "Cdc", "N", "not"} <= completions(editor, "Cdc and |").keys()
    edit = completions(editor, 'and "Iκ|"')['"IκB-α"'].text_edit
    assert 'Other = Cdc and "IκB-α"\r\n' in editor.edited([edit])
    assert completions(editor, "Last = p53 |").keys() >= {"and", "if"}
    assert list(completions(editor, "update |")) == ["synchronous", "asynchronous"]
    assert list(completions(editor, "50%, |")) == ["Rest", "Alarm"]
    assert "Death" in completions(editor, "outputs: {|")
    assert "Death" not in completions(editor, "fix: {|")
    assert "output" in completions(editor, "|Last")
    assert not completions(editor, "# The |")
    assert definition(editor, "Other = |Cdc") == (23, "Cdc")
    assert "**Regulates** IκB-α (+)" in hover(editor, "|NF_κB = ")
    with pytest.raises(exceptions.JsonRpcException, match="mend the front matter"):
        editor.rename("|Cdc = ", "Cdc2")
    editor.type(text)
    assert editor.rename("|Cdc = ", "Cdc2") == text.replace("Cdc", "Cdc2")


def test_a_rename_to_a_name_that_is_used_but_undefined_is_refused(editor):
    for text in ("A = B\nB = C\n", "A = B\nB = A\nstate S = {C}\n", "A = B\nB = A\noutput C\n"):
        editor.type(text)
        with pytest.raises(exceptions.JsonRpcException, match="`C` is already in use"):
            editor.rename("|A = B", "C")
    editor.type("---\nexpect: {states: [T]}\n---\nx[0] = y[0]\nstate S = {}")
    for marked, name in (("|x[0]", "y"), ("|S =", "T")):
        with pytest.raises(exceptions.JsonRpcException, match="already in use"):
            editor.rename(marked, name)


def test_a_comment_is_shown_as_it_is_written(editor):
    lines = ["1. one", "2) two", "  # three", "  - four", "five", " ===", "", "     six", "> 7"]
    editor.type("".join(f"# {line}\n" for line in lines) + "input A")
    _, comment, _ = re.split("```\n|An input", hover(editor, "input |A"))
    page = MarkdownIt("commonmark").render(comment)
    assert set(re.findall(r"<(\w+)", page)) == {"p", "br"}
    shown = html.unescape(re.sub("<.*?>", "", page)).replace("\xa0", " ")
    assert shown.splitlines() == [line for line in lines if line]


def test_only_the_kinds_of_action_that_are_asked_for_are_offered(editor):
    (found,) = editor.type("A = A && A")
    for only, count in [(None, 1), (["quickfix"], 1), (["source.fixAll", "refactor"], 0)]:
        params = t.CodeActionParams(DOCUMENT, found.range, t.CodeActionContext([found], only))
        assert len(editor.ask(t.TEXT_DOCUMENT_CODE_ACTION, params)) == count


@pytest.mark.parametrize(("methods", "code"), [(["exit"], 1), (["shutdown", "exit"], 0)])
def test_the_exit_code_says_whether_the_server_was_shut_down(methods, code):
    messages = [{"id": 1, "method": "initialize", "params": {"capabilities": {}}}]
    messages += [{"method": m} | ({"id": 2} if m == "shutdown" else {}) for m in methods]
    bodies = (json.dumps({"jsonrpc": "2.0", **message}) for message in messages)
    stream = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    done = subprocess.run(
        [sys.executable, "-m", "boolmodels", "lsp"],
        input=stream.encode(),
        capture_output=True,
        timeout=120,
        check=False,
    )
    assert (done.returncode, done.stderr) == (code, b"")


@pytest.mark.skipif(not hasattr(os, "waitid"), reason="needs to wait without reaping")
def test_a_busy_machine_reaps_the_checking_process_once(monkeypatch, caplog):
    """Whoever waits for the process wakes late, and whoever polls it finds that it has ended."""
    waitpid, poll = os.waitpid, subprocess.Popen.poll

    def wakes_late(pid, options):
        os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT | options)
        time.sleep(0.4)
        return waitpid(pid, options)

    monkeypatch.setattr(os, "waitpid", wakes_late)
    monkeypatch.setattr(subprocess.Popen, "poll", lambda self: time.sleep(0.1) or poll(self))
    (found,) = asyncio.run(checking.check("---\nexpect: {attractors: 3}\n---\nA = A", "a.bn"))
    assert (found.message, caplog.text) == ("attractors: expected 3, actual 2", "")


def test_starts_mutants_and_rates_are_found_and_described(editor):
    assert editor.type(DISH) == []
    assert definition(editor, "from Mi|xed") == (16, "Mixed")
    assert definition(editor, "30%: Di|sh") == (15, "Dish")
    assert definition(editor, "{We|ak, FASL") == definition(editor, "fix: W|eak") == (18, "Weak")
    assert definition(editor, "Resting, T|NF=30%") == (12, "TNF")
    assert definition(editor, "rate p|53") == (13, "p53")
    assert definition(editor, "40*|k") == (11, "k")
    assert hover(editor, "start Di|sh").split("\n\n")[1:] == [
        "as plated",
        "**On** p53=2",
        "**By chance** TNF",
        "Nodes that it does not name are random.",
    ]
    assert hover(editor, "mutant B|oth").endswith("**Clamps** p53=0..1, FASL=0")
    assert "else FASL\nrate p53: up 2*k if TNF else k, down 1/24\n" in hover(editor, "|p53: 0..2")
    assert [hover(editor, at) for at in ("oth|ers", "FASL=ran|dom", "u|p 2")] == [None] * 3
    found = editor.ask(t.TEXT_DOCUMENT_DOCUMENT_SYMBOL, t.DocumentSymbolParams(DOCUMENT))
    assert [(entry.name, entry.detail) for entry in found[4:]] == [
        ("Resting", "state"),
        ("Dish", "start"),
        ("Mixed", "start"),
        ("Weak", "mutant"),
        ("Both", "mutant"),
    ]


def test_a_rename_reaches_starts_mutants_and_rates(editor):
    editor.type(DISH)
    for marked, old in [
        ("input |TNF", "TNF"),
        ("state |Resting", "Resting"),
        ("30%: |Dish", "Dish"),
        ("fix: |Weak", "Weak"),
        ("param |k", "k"),
    ]:
        wanted = re.sub(rf"\b{old}\b", "up", DISH)
        assert editor.rename(marked, "up") == wanted
    renamed = editor.rename("mutant |Both", "Weak, no FASL")
    assert 'mutant "Weak, no FASL" =' in renamed
    assert editor.type(renamed) == []


@pytest.mark.parametrize(
    ("marked", "name", "cause"),
    [
        ("input |TNF", "others", "line 15 would mean something else"),
        ("input |TNF", "off", "line 4 would mean something else"),
        ("param |k", "random", "line 15 would mean something else"),
        ("input |TNF", "Resting", "would mean something else"),
        ("start |Dish", "Resting", "already in use, on line 14"),
        ("mutant |Weak", "Both", "already in use, on line 19"),
    ],
)
def test_a_rename_that_would_change_a_start_is_refused(editor, marked, name, cause):
    editor.type(DISH)
    with pytest.raises(exceptions.JsonRpcException, match=cause):
        editor.rename(marked, name)


@pytest.mark.parametrize(
    ("wrong", "right"),
    [("Resting, TNF=30", "Restin, TNF=30"), ("[Dish,", "[Dsh,"), ("x: Weak", "x: Waek")],
)
def test_a_quick_fix_mends_one_item_of_a_list(editor, wrong, right):
    (found,) = editor.type(DISH.replace(wrong, right))
    assert list(editor.fixes(found).values()) == [DISH]


def test_completion_of_starts_mutants_and_rates(editor):
    def offered(line):
        editor.type(DISH + line.replace("|", ""))
        return set(completions(editor, f"40*k\n{line}"))

    nodes, words = {"TNF", "FASL", "p53"}, {"off", "random", "inputs=random", "others=random"}
    starts = {"Resting", "Dish", "Mixed"}
    assert offered("|") >= {"start", "from", "mutant", "rate", "until"}
    assert offered("from |") == offered("from {10%: |}") == nodes | starts | words
    assert offered("start S = {TNF, |}") == nodes | starts | words | {"S"}
    assert offered("start S = {TNF=|}") == {"k", "random"}
    assert offered("start |") == offered("mutant |") == set()
    assert offered("mutant M = {|}") == nodes | {"Weak", "Both", "M"}
    assert offered("rate |") == nodes
    assert offered("rate TNF: |") == {"up", "down"}
    assert offered("rate TNF: up 2, |") == {"down"}
    assert offered("rate TNF: up 2*|") >= nodes | {"k"}
    assert offered("rate TNF: up 2 |") >= {"if"}
    assert offered("until |") == {"k"}
    assert "not" in offered("rate = |")
    editor.type(DISH)
    assert set(completions(editor, "from: Resting, |")) == nodes | starts | words
    assert set(completions(editor, "fix: |Weak")) == nodes | {"Weak", "Both"}


@pytest.mark.parametrize(
    "marked",
    ["input |TNF", "|p53: 0", "output |Death", "state |Dying", "not |Dying", "{2: {|Death"],
)
def test_a_rename_reaches_targets_and_times(editor, marked):
    assert editor.type(TARGETS) == []
    old = re.search(r"\|(\w+)", marked)[1]
    assert editor.rename(marked, "New") == TARGETS.replace(old, "New")
    renamed = editor.rename(marked, "NF-κB, p65")
    assert old not in renamed
    assert editor.type(renamed) == []
    assert check(loads(renamed)).ok


def test_a_rename_leaves_the_levels_in_a_target_alone(editor):
    editor.type(TARGETS + "on = TNF\n")
    assert editor.rename("|on = TNF", "Lit") == TARGETS + "Lit = TNF\n"


@pytest.mark.parametrize(
    ("wrong", "right"),
    [("[Death,", "[Deth,"), ("- Dying or", "- Dyng or"), ("{p53: off", "{p54: off")],
)
def test_an_unknown_name_in_a_target_or_at_a_time_shows_while_typing(editor, wrong, right):
    (found,) = editor.type(TARGETS.replace(wrong, right))
    assert editor.under(found.range) not in TARGETS
    assert re.search(r"did you mean `(\w+)`", found.message)[1] in wrong


def test_completion_of_targets_and_times(editor):
    editor.type(TARGETS)
    names = {"TNF", "p53", "Death"}
    for marked in ("reaches: [|", "TNF and |p53", "- Dying or |"):
        assert set(completions(editor, marked)) == names | {"Dying"}
    for marked in ("{2: {|", "1: {|"):
        assert set(completions(editor, marked)) == names


def test_the_outline(editor):
    found = editor.ask(t.TEXT_DOCUMENT_DOCUMENT_SYMBOL, t.DocumentSymbolParams(DOCUMENT))
    names = ["N", "𝒮tress", "NF_κB", '"IκB-α"', "p53", "x[i]", "Death", "Rest", "Alarm"]
    assert [entry.name for entry in found] == names
    assert [editor.under(entry.selection_range) for entry in found] == names


def test_formatting_keeps_line_ends_and_leaves_mistakes_alone(editor):
    params = t.DocumentFormattingParams(DOCUMENT, t.FormattingOptions(4, True))
    editor.type("𝒮=!𝒮\r\n\r\n\r\nB=𝒮&B")
    edits = editor.ask(t.TEXT_DOCUMENT_FORMATTING, params)
    assert editor.edited(edits) == "𝒮 = not 𝒮\r\n\r\nB = 𝒮 and B\r\n"
    editor.type("A=!")
    assert not editor.ask(t.TEXT_DOCUMENT_FORMATTING, params)


def test_a_failed_expectation_shows_on_save_and_holds_up_no_typing(editor):
    text = "---\r\nexpect:\r\n  attractors: 3\r\n---\r\nA = B\r\nB = not A\r\n"
    assert editor.type(text) == []
    editor.save()
    (typed,) = editor.type("# note\r\n" + text + "C = ")
    assert "nothing follows" in typed.message
    _, failed = editor.diagnostics()
    assert (failed.message, editor.under(failed.range)) == ("attractors: expected 3, actual 1", "3")
    assert editor.type(text.replace("3", "1")) == []
    editor.save()
    assert editor.diagnostics() == []


def test_another_tools_format_is_not_blamed(editor):
    text = "targets, factors\nA, !A\n"
    assert (editor.type(text), loads(text).nodes) == ([], ("A",))


def test_an_editor_that_counts_bytes_and_leaves_during_a_check(tmp_path):
    editor = Editor(tmp_path, "utf-8")
    assert editor.server.position_encoding == "utf-8"
    assert editor.server.text_document_sync.save
    (found,) = editor.type("\ufeffκ = κ or 𝒮")
    assert editor.under(found.range) == "𝒮"
    editor.type(CELL)
    editor.save()
    assert editor.rename("𝒮tress and NF_κ|B\r", "B").count("B") == CELL.count("B")
    assert editor.quit() == ""


def test_without_pygls_the_command_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls.lsp.server", None)
    with pytest.raises(BoolmodelsError, match="pip install"):
        CliRunner().invoke(command, catch_exceptions=False)

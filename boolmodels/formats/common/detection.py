"""Tells the format of a text from its content. Extensions lie, so they only break ties."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice
from pathlib import PurePath

TARGET_HEADING = (
    r"(?:(?:target[ _])?(?:node|gene|variable|component|protein|molecule|element)|target|species)"
    r"(?:[ _](?:name|id))?s?|names?|lhs"
)
RULE_HEADING = (
    r"(?:(?:boolean|logic(?:al)?|update|transition|regulatory)[ _])?"
    r"(?:factor|function|rule|formula|expression|equation|logic)s?|rhs"
)
STAR = "[*∗⁎＊⋆✱]"
"""BooleanNet's, also as it comes out of a PDF."""
RULING = re.compile(r"[-=_*]{3,}|```\w*|sep=.?")
"""Lines that only lay a text out."""
PRIMES = r"""["']\s*:\s*\[\s*\[[\s\[\],]*\{"""

# Patterns are compiled on first use, since most runs need none of them.
_HEADER = (
    r'(?i)(?:[\w "]*[,;\t]){0,3}?[ "]*'
    rf'(?P<left>(?P<target>{TARGET_HEADING})|{RULE_HEADING})(?: *")?'
    r'(?P<separator> *[,;|:=]|\s)(?:(?<=[,;\t])[\w "]*[,;\t]){0,3}?[\s"]*'
    rf"(?P<right>(?(target)(?:{RULE_HEADING})|(?:{TARGET_HEADING})))"
    r'[ "]*(?:[,;|\t][^&!]*)?$'
)
_LINES_SAMPLED = 400
_TABLE_SAMPLED = 100_000
"""Characters."""
_LINE = r"(?m)^[^\S\n]*([^\s#][^#\n]{0,299})"
# The first to match says what a line is.
_KINDS = {
    "cnet": r"\.[vnl]\s+\d",
    "aeon": r"\$\s*\w+\s*:|\w+\s*-[>|?]\??\s*\w+\s*$",
    "booleannet": rf'[^="]*{STAR}\s*=',
    "start": r"(?:[^=]*=)+\s*(?i:true|false|random|0|1)\s*$",
    "equation": r"[^=]*(?<![<>!])=(?![=>])|[^,;<]*(?:<-|←)",
    "biolqm": r"[^,;\t]*:[ \t]*[^\s,;][^,;\t]*;?$",
    "bnet": r"[^,;\t]*[,;\t]+\s*[^\s,;]",
}
_OUR_LANGUAGE = (
    r"(?m)\A\s*(?:#.*\n\s*)*---|^[ \t]*(?:input[ \t]+[^\s=]+(?:[ \t]*,.*)?[ \t]*(?:#.*)?$"
    r"|(?:let|param)[ \t]+[^\s=]+[ \t]*=|(?:state|start|mutant)[ \t][^=\n]*=[ \t]*\{"
    r"|rate[ \t][^:=\n]*:[ \t]*(?:up|down)[ \t]+[\w(.])"
    r"|^[ \t]*(?:update[ \t]+a?sync\w*[ \t]*(?:#.*)?$|[^#=\n]+:[ \t]*0[ \t]*\.\.[ \t]*\d)"
    r"|^[^#=\n]*=[^#\n]*(?:\b(?:sign|table)[ \t]*\(|"
    r"(?:[<>]=?|[=!]=)[ \t]*-?\d| [<>]=? |\bfor[ \t]+\w+[ \t]+in\b)"
)
_THEIR_SPELLING = r"(?m)^[^#\n\"]*(?:\b(?:AND|OR|NOT)\b|[¬∧∨]|\(t\+1\))|^[^#\n\"=]*(?:<-|←)"
_OUTPUTS = r"(?m)^[ \t]*output[ \t]+[^\s=,]+(?:[ \t]*,[^=\n]*)?[ \t]*(?:#.*)?$"
_STRUCTURED_MODEL = rf'<(?:\w+:)?(?:sbml|gxl|AnalysisInput)\b|<RangeFrom>|"Variables"\s*:|{PRIMES}'
_MABOSS = r"(?im)^[ \t]*node\s+\w+\s*(?://.*\s*)?\{"
_NODE_SETTING = r"(?im)^[ \t]*(?:\w+|\[[\w ,]*\])[ \t]*\.(?:istate|is_internal)[ \t]*=.*[;,]"
_OTHER_SETTING = (
    r"(?im)(?:^|;)[ \t]*(?:\$\w+|\w+\.refstate|max_time|time_tick|discrete_time|\w+_count"
    r"|seed_pseudorandom)[ \t]*="
)
_RULE_LIKE = (
    r"[^,;\t=\[{]+(?:=|<-|←)[^,;\t]*;?$|\.[vnl]\s+\d|\$\s*\w+\s*:|\w+\s*-[>|?]\??\s*\w+$"
    r"|(?!(?:[^,]*,){4})[^,;\t:{]+[,;\t:][^,;\t{]*(?:[&|!~¬∧∨]|\b(?i:and|or|not)\s)"
)


def detect(text: str, file: str) -> str:
    """The name of the format. What cannot be told goes to the reader that explains it best."""
    suffix = PurePath(file.lower().removesuffix(".gz")).suffix
    if re.match(r"\s*<[?!A-Za-z]", text):
        return "ginsim" if re.search(r"<gxl\b", text[:5000]) else "sbml"
    if re.match(r"\s*---[ \t]*\n", text):
        return "bn"
    if "{" in text and re.search(_MABOSS, text):
        return "maboss"
    if suffix != ".bn" and holds_transitions(text):
        return "tabularqual"
    lines = sample(text)
    if suffix == ".bn" and "*" not in text and lines and all("=" in line for line in lines):
        return "bn"
    kinds = Counter(map(_kind, lines))
    if any(map(match_header, lines)) and kinds["equation"] <= kinds["bnet"] + kinds["biolqm"]:
        return "bnet"
    if kinds["cnet"]:
        return "cnet"
    rules = kinds["equation"] + kinds["start"]
    # The star may also end a name, as in `Rho* = ...`. Start values may fill the whole sample.
    if kinds["start"] or kinds["booleannet"]:
        starred = kinds["booleannet"] or bool(re.search(rf'(?m)^[^#\n"=]*{STAR}[ \t]*=', text))
        if starred and starred >= kinds["equation"] + (suffix == ".bn"):
            return "booleannet"
    if suffix == ".bn" and rules:
        return "bn"
    if suffix != ".aeon" and _is_boolsim(lines, suffix):
        return "boolsim"
    if kinds["aeon"] > max(rules, kinds["bnet"]):
        return "aeon"
    if re.search(_OUR_LANGUAGE, text) or (rules and re.search(_OUTPUTS, text)):
        return "bn"
    if kinds["biolqm"] > max(rules, kinds["bnet"]):
        return "biolqm"
    if kinds["bnet"] > rules:
        return "bnet"
    if suffix == ".bn" or (not suffix and not re.search(_THEIR_SPELLING, text)):
        return "bn"
    if suffix == ".bnd":
        return "maboss"
    if not rules and suffix in (".bnet", ".aeon", ".cnet", ".booleannet"):
        return suffix[1:]
    return "equations"


def _is_boolsim(lines: list[str], suffix: str) -> bool:
    """Without `&`, `^` or its extension, it could be any list of edges."""
    arrows = [line for line in lines if re.fullmatch(r"[^$=,;]+-[>|][^?=,;]+", line)]
    has_logic = suffix == ".net" or any(re.search(r"[&^]", line) for line in arrows)
    return has_logic and 2 * len(arrows) > len(lines) and not any(x[0] == "$" for x in lines)


def holds_transitions(text: str) -> bool:
    """Whether this is TabularQual's table of rules, or another whose rows give levels."""
    lines = text[:_TABLE_SAMPLED].split("\n")
    for at, line in enumerate(lines[:10]):
        if "level" not in line.lower() and "transitions_id" not in line.lower():
            continue
        separator = max(",;\t", key=line.count)
        headings = [cell.strip(' "').lower() for cell in line.split(separator)]
        if all(any(re.fullmatch(p, h) for h in headings) for p in (TARGET_HEADING, RULE_HEADING)):
            if "transitions_id" in headings or {"target", "level", "rule"} == {*headings} - {""}:
                return True
            if "level" in headings:
                import csv

                column = headings.index("level")
                rows = csv.reader(lines[at + 1 :], delimiter=separator)
                levels = {cell.strip() for row in rows for cell in row[column : column + 1]}
                return bool(levels - {"", "1"}) and all(map(str.isdigit, levels - {""}))
    return False


def holds_settings(text: str, file: str) -> bool:
    """Whether this is a `.cfg` file of MaBoSS, whose lines would pass for equations."""
    if file.lower().endswith(".cfg"):
        is_empty = all(line.startswith("//") for line in sample(text))
        found = is_empty or re.search(_OTHER_SETTING, text) or re.search(_NODE_SETTING, text)
    elif (".istate" in text or ".is_internal" in text) and not re.match(r"\s*(?:<|---)", text):
        found = re.search(_NODE_SETTING, text)
    else:
        return False
    return bool(found) and not re.search(_MABOSS, text)


def resembles_model(text: str) -> bool:
    """Whether a text is meant as a model, whatever its mistakes. No table of results is."""
    if re.match(r"\s*[<{\[]", text):
        return bool(re.search(_STRUCTURED_MODEL, text))
    lines = sample(text)
    if any(map(match_header, lines[:20])) or re.search(_MABOSS, text):
        return True
    if holds_transitions(text) or _is_boolsim(lines, ""):
        return True
    return 3 * sum(bool(re.match(_RULE_LIKE, line)) for line in lines) > len(lines)


def sample(text: str) -> list[str]:
    """The first lines that say something, without their comments."""
    return [match[1].rstrip() for match in islice(re.finditer(_LINE, text), _LINES_SAMPLED)]


def match_header(line: str) -> re.Match[str] | None:
    """Matches `targets, factors` and its like."""
    return re.match(_HEADER, line[:300])


def _kind(line: str) -> str | None:
    return next((kind for kind, pattern in _KINDS.items() if re.match(pattern, line)), None)

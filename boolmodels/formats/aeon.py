"""AEON files: regulations such as `A -> B`, and update functions such as `$B: A`."""

from __future__ import annotations

import re

from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.formulas import Formulas
from boolmodels.formats.common.lines import Row, read_page
from boolmodels.formats.common.statements import RuleText, gather
from boolmodels.model.diagnostics import Place
from boolmodels.model.model import Model

_FUNCTION = re.compile(r"\$\s*([^\s:]+)\s*:")
_REGULATION = re.compile(r"(\S+?)\s*-[>|?]\??\s*([^\s?]+)$")
_ABOUT = re.compile(r"^[ \t]*#(?:![ \t]*)?(name|description):[ \t]*(?:#`)?(.*?)(?:`#)?$", re.M)
_POSITION = re.compile(r"^[ \t]*#(?:![ \t]*)?position:([^:\n]+):([^,\n]+),(.+)", re.M)
_EDITOR_DATA = re.compile(r"^[ \t]*#(?:position:|!).*", re.M)


def read_aeon(text: str, file: str) -> Model:
    draft = Draft(file)
    about = dict(_ABOUT.findall(text))
    page = read_page(_EDITOR_DATA.sub("", _ABOUT.sub("", text)), file)
    draft.name_model(about.get("name", ""))
    for position in _POSITION.findall(text):
        draft.draw(*position)
    remarks = [about.get("description", "").replace("\\n", "\n"), page.heading]

    regulators: dict[str, list[str]] = {}
    regulated: dict[str, Place] = {}
    others: list[Row] = []
    for row in page.rows:
        if not row.code.text.startswith("$") and (match := _REGULATION.match(row.code.text)):
            source, target = match.groups()
            regulators.setdefault(target, []).append(source)
            regulated.setdefault(target, row.code.place)
            draft.mentions.setdefault(source, row.code.place)
            remarks.append(row.comment)
        elif regulated and not others and not row.code.text.startswith("$"):
            draft.error("this line is neither a regulation nor a rule", row.code.place)
        else:
            others.append(row)
    draft.description = "\n".join(filter(None, remarks))

    statements = gather(draft, others, _statement, "$name: rule")
    with_rule = {statement.node for statement in statements}
    in_graph = {*with_rule, *regulated, *draft.mentions}
    formulas = Formulas(draft, in_graph, "aeon")
    # A typo in a regulation makes an input too. A number there can only be a name.
    draft.declared.intersection_update(with_rule | {name for name in in_graph if name.isdigit()})
    for statement in statements:
        if rule := formulas.parse(statement.node, statement.formula):
            draft.define(statement.node, rule, statement.target.place, statement.comment)
    for node in (node for node in regulated if node not in with_rule):
        message = f"the rule of `{node}` is unspecified: {listed(regulators[node])} regulates it"
        draft.error(message, regulated[node], f"add a line `${node}: rule`")
    for name in (name for name in draft.mentions if name not in in_graph):
        message = f"`{name}` is in no regulation: AEON takes it as a parameter; here it is an input"
        draft.note(message, draft.mentions[name])
    return draft.finish()


def _statement(row: Row) -> RuleText | None:
    code = row.code
    match = _FUNCTION.match(code.line, code.start, code.end)
    if not match:
        return None
    return RuleText(
        code.between(*match.span(1)), [code.between(match.end(), code.end)], row.comment
    )

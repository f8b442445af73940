"""GINsim's regulatory graphs (GINML). Rules come as expressions, or as logical parameters.

An edge is active from its threshold up to that of the next edge between the same two nodes. In an
expression, `A:2` is the edge with the threshold 2, `A#2` the second edge, and `A` any of them.
"""

from __future__ import annotations

import re
from itertools import combinations
from pathlib import PurePath

from boolmodels.formats.catalog import GINSIM_GRAPHS
from boolmodels.formats.common.cubes import rule_of
from boolmodels.formats.common.decoding import refusal
from boolmodels.formats.common.draft import Draft, listed, overlap
from boolmodels.formats.common.formulas import Formulas
from boolmodels.formats.common.level_rules import Case, between, level_rule
from boolmodels.formats.common.lines import Span
from boolmodels.formats.common.xml_tree import Element, XmlFile, prose
from boolmodels.formats.companions import Folder
from boolmodels.formats.ginsim.saved import annotation, links, with_saved
from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import FALSE, Expr, Var, at_least, substitute
from boolmodels.model.logic import counterexample
from boolmodels.model.model import MAX_LEVEL, Model

_MARKED = re.compile(r"(.+)([:#])([0-9])")
_USUAL_SIZE = {"width": "45", "height": "25"}
_Edge = tuple[str, int]
"""Its source and its threshold."""


def read_ginsim(text: str, file: str, folder: Folder) -> Model:
    document = XmlFile(text, file)
    graphs = document.root.find_all("graph")
    if len(graphs) != 1 or graphs[0].get("class") != "regulatory":
        raise refusal("this is not a GINsim regulatory graph", document.place(document.root))
    model = _Reader(document, graphs[0], Draft(file)).read()
    # Only GINsim's own name for a graph tells that the files beside it belong to it.
    is_saved = PurePath(file.replace("\\", "/")).name.lower() in GINSIM_GRAPHS
    return with_saved(model, folder, file) if is_saved else model


class _Reader:
    def __init__(self, document: XmlFile, graph: Element, draft: Draft) -> None:
        self._place, self._graph, self._draft = document.place, graph, draft
        order = {name: at for at, name in enumerate(graph.get("nodeorder").split())}
        self._nodes = sorted(
            graph.find_all("node"), key=lambda n: order.get(n.get("id"), len(order))
        )
        self._names = {node.get("id"): Var(node.get("id")) for node in self._nodes}
        self._edges: dict[str, dict[str, _Edge]] = {name: {} for name in self._names}
        """By target, each edge by its id."""
        self._thresholds: dict[str, dict[str, set[int]]] = {name: {} for name in self._names}
        """By target and source."""
        self._edge_notes: dict[str, list[str]] = {}
        """By target."""
        self._formulas = Formulas(draft, self._names.keys() - {""})

    def read(self) -> Model:
        draft, graph = self._draft, self._graph
        for node in self._nodes:
            self._read_levels(node)
        draft.stop_on_errors()
        for edge in graph.find_all("edge"):
            self._add_edge(edge)
        draft.stop_on_errors()
        for node in self._nodes:
            label = node.get("name") if node.get("name") != node.get("id") else ""
            remarks = [label, annotation(node), *self._edge_notes.get(node.get("id"), ())]
            comment = "\n".join(filter(None, remarks))
            draft.define(node.get("id"), self._rule(node), self._place(node), comment)
        draft.mentions.clear()  # `A:2` is no name, and the others have been checked
        draft.stop_on_errors()
        if bare := [n.get("id") for n in self._nodes if not _is_input(n) and not _has_rule(n)]:
            message = f"without a rule, and so constantly 0, as in GINsim: {listed(bare)}"
            draft.note(message, draft.places[bare[0]], "to leave one free, mark it as an input")
        if sources := links(graph):
            draft.metadata["source"] = sources[0] if len(sources) == 1 else sources
        draft.description = prose(graph.find_all("annotation", "comment"))
        self._read_layout()
        return draft.finish()

    def _read_layout(self) -> None:
        """Older versions give each node its own shape. Newer ones name a style, or the default."""
        styles = {
            style.get("name"): style.attributes for style in self._graph.find_all("nodestyle")
        }
        for node in self._nodes:
            for drawn in node.find_all("nodevisualsetting"):
                box = {**_USUAL_SIZE, **styles.get("", {}), **styles.get(drawn.get("style"), {})}
                box.update(next(iter(drawn.children), drawn).attributes)
                measures = (box.get(key, "") for key in ("x", "y", "width", "height"))
                self._draft.draw(node.get("id"), *measures)

    def _read_levels(self, node: Element) -> None:
        draft, name, place = self._draft, node.get("id"), self._place(node)
        if not name:
            draft.error("this node has no id", place)
            return
        targets = [node.get("basevalue", "0")]
        targets += [e.get("val") for e in (*node.find_all("parameter"), *node.find_all("value"))]
        highest = draft.level(f"`{name}`", node.get("maxvalue", "1"), MAX_LEVEL, place)
        if highest is None:
            return
        highest = max(highest, 1) if "maxvalue" in node.attributes else MAX_LEVEL
        named = [draft.level(f"`{name}`", target, highest, place) or 1 for target in set(targets)]
        if (highest := highest if "maxvalue" in node.attributes else max(named)) > 1:
            draft.levels[name] = highest

    def _add_edge(self, edge: Element) -> None:
        draft, place = self._draft, self._place(edge)
        source, target = edge.get("from"), edge.get("to")
        if source not in self._names or target not in self._names:
            unknown = target if source in self._names else source
            draft.error(f"`{unknown}` is not a node of this graph", place)
            return
        if said := annotation(edge):
            self._edge_notes.setdefault(target, []).append(f"from {source}: {said}")
        effects = [effect.partition(":")[0] for effect in edge.get("effects").split()]
        for written in reversed(effects or [edge.get("minvalue", "1")]):
            if written not in map(str, range(1, draft.highest(source) + 1)):
                message = f"this edge has the threshold `{written[:20]}`, which `{source}` lacks"
                draft.error(message, place, f"its levels run from 0 to {draft.highest(source)}")
                return
            self._thresholds[target].setdefault(source, set()).add(int(written))
            for key in (edge.get("id"), f"{edge.get('id')}:{written}"):
                self._edges[target][key] = source, int(written)

    def _rule(self, node: Element) -> Expr:
        draft, name = self._draft, node.get("id")
        if not _is_input(node):
            return self._written_rule(node)
        itself = self._names[name]
        if _has_rule(node) and not self._is_copy(name, self._written_rule(node)):
            message = f"`{name}` is marked as an input, so its rule is not used"
            draft.warn(message, self._place(node), "to use the rule, remove the mark in GINsim")
        return itself

    def _is_copy(self, name: str, rule: Expr) -> bool:
        if name in self._draft.levels:
            return isinstance(rule, Var)
        return counterexample(rule, self._names[name]) is None

    def _written_rule(self, node: Element) -> Expr:
        """A parameter comes before an expression, as in GINsim. Where neither applies, it is 0."""
        draft, name = self._draft, node.get("id")
        parameters, expressions = self._parameters(node), self._expressions(node)
        clashes = _clashes(expressions)
        cases = [*parameters, *([(0, any_of(clashes))] if clashes else []), *expressions]
        if clash := _clashes([*parameters, *expressions]):
            message = f"the rules of `{name}` give two levels for one case"
            hint = "as in GINsim, a parameter wins, and expressions that disagree give 0"
            draft.warn(message, self._place(node), hint)
        if draft.levels:
            return level_rule(name, draft.highest(name), cases, 0)
        on, listed_on = dict(expressions).get(1, FALSE), dict(parameters).get(1, FALSE)
        if clash:
            on = all_of([on, negation(any_of([dict(parameters).get(0, FALSE), *clashes]))])
        # Older versions also save the parameters that an expression stands for.
        return any_of([on, listed_on]) if overlap(listed_on, negation(on)) else on

    def _expressions(self, node: Element) -> list[Case]:
        """From the highest level down."""
        by_level: dict[int, list[Expr]] = {}
        for value in node.find_all("value"):
            for written in (written for written in value.find_all("exp") if written.get("str")):
                if condition := self._expression(node.get("id"), written):
                    by_level.setdefault(int(value.get("val")), []).append(condition)
        return [(level, any_of(by_level[level])) for level in sorted(by_level, reverse=True)]

    def _expression(self, target: str, written: Element) -> Expr | None:
        text = written.get("str")
        span = Span(self._draft.file, self._place(written).line, text, 0, len(text))
        parsed = self._formulas.parse(target, [span])
        return parsed and substitute(parsed, lambda word, _: self._active(target, word, span.place))

    def _active(self, target: str, word: str, place: Place) -> Expr:
        """When the edges hold for which a word of an expression stands."""
        marked = None if word in self._names else _MARKED.fullmatch(word)
        source, mark, number = (marked[1], marked[2], int(marked[3])) if marked else (word, "", 0)
        if source not in self._names:
            self._draft.error(f"`{source}` is not a node of this graph", place)
            return FALSE
        thresholds = sorted(self._thresholds[target].get(source, ()))
        by_position = dict(enumerate(thresholds or [1], start=1))
        low = number if mark == ":" else by_position.get(max(number, 1), 0)
        if not 1 <= low <= self._draft.highest(source):
            self._draft.error(f"`{word}` is no edge to `{target}`, nor a level", place)
            return FALSE
        if low not in thresholds:
            which = f"with the threshold {low} " if thresholds else ""
            message = f"no edge {which}leads from `{source}` to `{target}`, so GINsim would drop"
            self._draft.warn(f"{message} this formula; here it is read as written", place)
        beyond = next((above for above in thresholds if mark and above > low), 0)
        return self._names[source] if (low, beyond) == (1, 0) else between(source, low, beyond)

    def _parameters(self, node: Element) -> list[Case]:
        """Each parameter lists the edges that are active; all others are not."""
        name = node.get("id")
        bits = [(s, at) for s, levels in self._thresholds[name].items() for at in sorted(levels)]
        basal = int(node.get("basevalue", "0"))
        by_level = {basal: ["0" * len(bits)]} if basal else {}
        for parameter in node.find_all("parameter"):
            words = parameter.get("idActiveInteractions").split()
            edges = {self._edge(name, word, parameter) for word in words}
            if len(active := dict(edges)) == len(edges):  # two from one source never hold
                pattern = "".join("01"[active.get(source, 0) >= at] for source, at in bits)
                by_level.setdefault(int(parameter.get("val")), []).append(pattern)
        terms = [at_least(*bit) for bit in bits]
        return [(at, rule_of(by_level[at], terms)) for at in sorted(by_level, reverse=True)]

    def _edge(self, target: str, word: str, parameter: Element) -> _Edge:
        edges, marked = self._edges[target], _MARKED.fullmatch(word)
        if edge := edges.get(word) or edges.get(marked[1] if marked else word):
            return edge
        message = f"a parameter of `{target}` names the unknown edge `{word}`"
        self._draft.error(message, self._place(parameter))
        return word, 1


def _clashes(cases: list[Case]) -> list[Expr]:
    pairs = combinations(cases, 2)
    return [all_of([x, y]) for (a, x), (b, y) in pairs if a != b and overlap(x, y)]


def _is_input(node: Element) -> bool:
    return node.get("input").lower() in ("true", "1")


def _has_rule(node: Element) -> bool:
    written = any(expression.get("str") for expression in node.find_all("value", "exp"))
    return written or bool(node.find_all("parameter")) or node.get("basevalue", "0") != "0"

"""Reads `.cfg` files: parameters, the start, the nodes that are shown, and the time to run."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Mapping
from fractions import Fraction

from lark import Token

from boolmodels.errors import suggestion
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.maboss.evaluation import (
    CONSTANTS,
    Amount,
    FormulaError,
    amount,
    evaluate,
    number,
)
from boolmodels.formats.maboss.syntax import JointStart, Setting, Term, Text
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Expr
from boolmodels.model.rates import Number
from boolmodels.model.starts import Chances, Share, Start, certain, even, mixture

_OF_THE_SAMPLER = (
    *("time_tick", "sample_count", "thread_count", "seed_pseudorandom", "display_traj"),
    *("use_physrandgen", "use_glibcrandgen", "use_mtrandgen", "statdist_traj_count"),
    *("statdist_cluster_threshold", "statdist_similarity_cache_max_size"),
)
"""These say how MaBoSS samples and prints, and nothing about the model."""
_POPULATIONS = "populations are not followed: here a run is one cell"
_UNFOLLOWED = {
    "discrete_time": "`discrete_time` is not followed: time is continuous, so attractors and their "
    "weights are the same, and time courses and activities are not",
    "init_pop": _POPULATIONS,
    "pop_base": _POPULATIONS,
    "refstate": "`refstate` is not followed: distances from a reference state are not reported",
    "in_graph": "`in_graph` is not followed: transitions between these nodes are not counted",
}
_MOST_OUTPUTS = 8
"""A file that hides no node makes them all outputs, unless they are more than this."""


class Configuration:
    """What several files say together. A later line overrides an earlier one."""

    def __init__(self, draft: Draft, nodes: Collection[str], given: Mapping[str, Fraction]) -> None:
        self._draft, self._nodes, self._given = draft, nodes, given
        self.values = dict(given)
        """Of the parameters, by their names without `$`."""
        self.named: set[str] = set()
        """The parameters that the files set or read."""
        self.duration: Fraction | None = None
        self.comments: dict[str, str] = {}
        """Those that stand beside a parameter."""
        self.loose_comments = 0
        self._copies: dict[str, str] = {}
        """For `$u_A = $fast;`, the parameter that a rate is better named after."""
        self._chances: dict[str, Chances] = {}
        self._tied = Start()
        self._hidden: set[str] = set()
        self._unfollowed: dict[str, tuple[str, Place]] = {}

    def read(self, text: Text) -> None:
        self._text = text
        statements = text.statements("settings")
        for statement in statements:
            if isinstance(statement, Token):
                self._pass_over(statement)
                continue
            try:
                if isinstance(statement, JointStart):
                    self._joint_start(statement)
                elif statement.node is not None:
                    self._node_setting(statement.node, statement)
                elif statement.name.type == "PARAMETER":
                    self._parameter(statement)
                else:
                    self._setting(statement)
            except FormulaError as error:
                self._draft.error(str(error), text.place(error.token or statement.name))
        self._read_comments([s.name for s in statements if isinstance(s, Setting)])

    def finish(self) -> None:
        for message, place in dict(reversed(self._unfollowed.values())).items():
            self._draft.note(message, place)

    def parameter(self, name: str) -> Amount:
        origin = self._copies.get(name, name)
        return number(
            self.values[name], origin if self.values[origin] == self.values[name] else name
        )

    def start(self, nodes: Collection[str], text: str) -> Start | None:
        """A node without an `istate` starts at random."""
        tied = set(self._tied.nodes)
        chances = {n: self._chances.get(n, even(1)) for n in nodes if n not in tied}
        random = [node for node, own in chances.items() if own == even(1)]
        if len(random) == len(nodes):
            return None
        # The commoner of "off" and "random" goes without saying.
        others_random = len(random) > sum(own == certain(0, 1) for own in chances.values())
        usual = even(1) if others_random else certain(0, 1)
        named = {node: own for node, own in chances.items() if own != usual}
        return Start({**named, **self._tied.chances}, self._tied.mixtures, others_random, text)

    def outputs(self) -> list[str]:
        shown = [node for node in self._nodes if node not in self._hidden]
        return shown if self._hidden or len(shown) <= _MOST_OUTPUTS else []

    def _value(self, formula: Term) -> Fraction:
        value = amount(evaluate(formula, self._meaning)).value
        if value is None:
            raise FormulaError("this is no finite number")
        return value

    def _meaning(self, token: Token) -> Expr | Amount:
        if token.lower() in CONSTANTS:
            return CONSTANTS[token.lower()]
        if token.type != "PARAMETER":
            raise FormulaError(f"`{token}` is no number, and a parameter begins with `$`", token)
        self.named.add(name := token[1:])
        if name not in self.values:
            hint = suggestion(token, (f"${known}" for known in self.values))
            raise FormulaError(f"`{token}` has no value yet{hint}", token)
        return self.parameter(name)

    def _parameter(self, setting: Setting) -> None:
        self.named.add(name := setting.name[1:])
        if name in self._given:
            return
        value, origin = self._value(setting.value), name
        if setting.value.kind == "PARAMETER":
            rate = self.parameter(setting.value.tokens[0][1:]).speed
            origin = (isinstance(rate, Number) and rate.parameter) or name
        self.values[name], self._copies[name] = value, origin

    def _setting(self, setting: Setting) -> None:
        key, value = setting.name.lower(), self._value(setting.value)
        if key == "max_time":
            if value < 0:
                raise FormulaError("`max_time` is negative")
            self.duration = value or None
        elif key in ("discrete_time", "init_pop", "pop_base"):
            self._not_followed(key, setting.name, value != (key != "discrete_time"))
        elif key not in _OF_THE_SAMPLER:
            self._unknown(setting.name, ["max_time", "discrete_time", *_OF_THE_SAMPLER])

    def _node_setting(self, node: Token, setting: Setting) -> None:
        key, value, name = setting.name.lower(), self._value(setting.value), self._node(node)
        if key == "istate":
            self._begin(Start({name: even(1) if value < 0 else certain(int(value > 0), 1)}))
            if 0 < value < 1:
                message = f"`{name}` starts on: to MaBoSS, any `istate` above 0 is 1"
                hint = f"for a chance, write `[{name}].istate = 0.7 [0], 0.3 [1];`"
                self._draft.warn(message, self._text.place(node), hint)
        elif key == "is_internal":
            (self._hidden.add if value else self._hidden.discard)(name)
        elif key in ("refstate", "in_graph"):
            is_set = value >= 0 if key == "refstate" else value != 0
            self._not_followed(f"{name}.{key}", setting.name, is_set)
        else:
            self._unknown(setting.name, ["istate", "is_internal", "refstate"])

    def _joint_start(self, start: JointStart) -> None:
        nodes = [self._node(token) for token in start.nodes]
        if start.name.lower() != "istate":
            raise FormulaError(f"nodes in brackets take an `istate`, not `{start.name}`")
        if len(set(nodes)) < len(nodes):
            raise FormulaError("this `istate` names a node twice")
        shares = []
        for share in start.shares:
            weight, *levels = map(self._value, share)
            if len(levels) != len(nodes) or not set(levels) <= {0, 1}:
                raise FormulaError(f"each state must give a 0 or a 1 for each of {listed(nodes)}")
            if weight < 0:
                raise FormulaError(f"a state of {listed(nodes)} has a negative weight")
            chances = (certain(int(level), 1) for level in levels)
            shares.append(Share(weight, dict(zip(nodes, chances, strict=True))))
        if not any(share.weight for share in shares):
            raise FormulaError(f"every state of {listed(nodes)} has the weight 0")
        self._begin(mixture(shares))

    def _begin(self, start: Start) -> None:
        """Independent nodes are kept apart, so that a line costs the same in any file."""
        if self._tied.mixtures or start.mixtures:
            self._tied = self._tied.then(start)
            start, self._tied = self._tied, Start({}, self._tied.mixtures)
        self._chances.update(start.chances)

    def _node(self, token: Token) -> str:
        if token not in self._nodes:
            hint = suggestion(token, self._nodes)
            raise FormulaError(f"`{token}` is not a node of {self._draft.file}{hint}", token)
        return str(token)

    def _not_followed(self, key: str, token: Token, is_set: bool) -> None:
        if is_set:
            self._unfollowed[key] = _UNFOLLOWED[token.lower()], self._text.place(token)
        else:
            self._unfollowed.pop(key, None)

    def _pass_over(self, statement: Token) -> None:
        place = self._text.place(statement)
        if statement.partition("=")[0].rstrip().lower().endswith("schedule"):
            hint = "to clamp a node from a given time on, use `timecourse --at`"
            self._draft.warn("flips at set times are not followed", place, hint)
        else:
            self._unfollowed["populations"] = _POPULATIONS, place

    def _unknown(self, name: Token, known: list[str]) -> None:
        message = f"the setting `{name}` is unknown, and is not followed{suggestion(name, known)}"
        self._draft.warn(message, self._text.place(name))

    def _read_comments(self, names: list[Token]) -> None:
        starts = [name.start_pos or 0 for name in names]
        for at, lines in self._text.comments():
            before = bisect_right(starts, at) - 1
            is_beside = before >= 0 and self._text.text.find("\n", starts[before], at) < 0
            if is_beside and names[before].type == "PARAMETER":
                self.comments[names[before][1:]] = "\n".join(lines)
            else:
                self.loose_comments += sum(not line.endswith(";") for line in lines)

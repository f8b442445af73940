"""A model as people think of it: named nodes, their rules, and what was written about them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from boolmodels.model.diagnostics import Diagnostic, Place
from boolmodels.model.expressions import Cases, Expr, Var, at_least
from boolmodels.model.rates import Rates
from boolmodels.model.starts import Start

Update = Literal["synchronous", "asynchronous"]
Parameters = Mapping[str, int | Fraction]
Clamp = int | tuple[int, int]
"""The level at which a node is held, or the lowest and the highest level that it may take."""
Fix = str | Mapping[str, Clamp] | Iterable[str]
"""Levels or ranges by node, or items such as `A=0,p53=0..1` and the names of mutants."""

MAX_LEVEL = 9
"""A state has one digit for each node."""


def spell_clamp(clamp: Clamp) -> str:
    return f"{clamp[0]}..{clamp[1]}" if isinstance(clamp, tuple) else str(int(clamp))


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Named nodes and their rules. Get one from `load` or `from_rules`, and change it with `edit`.

    Attributes:
        name: From the front matter, or else from the file.
        levels: The highest level of each node that has more than two.
        outputs: The declared outputs, by name.
        update: The scheme that the file asks for, or None.
        states: The named states, each given by its active nodes.
        starts: The named starts, each a distribution over states.
        start: The model's own start, or None for uniformly random states.
        mutants: The named mutants, each given by its clamps.
        rates: The rates up and down of each node that has any other than 1.
        parameters: The `param` values that it was read with.
        metadata: The front matter, or what another format says about the model as a whole.
        diagnostics: Warnings and notes from reading the file. `load` prints nothing, so look here.
    """

    name: str
    rules: Mapping[str, Expr]
    """In order. An input's is its own `Var`, and that of any other node with levels is `Cases`."""
    states: Mapping[str, frozenset[str]] = field(default_factory=dict)
    metadata: Mapping[str, Any] = field(default_factory=dict)
    parameters: Parameters = field(default_factory=dict)
    description: str = ""
    """The comment at the head of the file, without comment marks."""
    comments: Mapping[str, str] = field(default_factory=dict)
    """By node, without comment marks. Also by output, start, mutant and parameter of a rate."""
    loose_comments: int = 0
    """How many lines of comment in the file are in neither of those."""
    places: Mapping[str, Place] = field(default_factory=dict)
    """Where each node is defined."""
    diagnostics: tuple[Diagnostic, ...] = ()
    levels: Mapping[str, int] = field(default_factory=dict)
    state_levels: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """By named state, those of its active nodes that are above level 1."""
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    """A node is its own `Var`; any other name has a Boolean expression."""
    update: Update | None = None
    starts: Mapping[str, Start] = field(default_factory=dict)
    start: Start | None = None
    mutants: Mapping[str, Mapping[str, Clamp]] = field(default_factory=dict)
    rates: Mapping[str, Rates] = field(default_factory=dict)
    duration: Fraction | None = None
    """The time up to which the file asks for a time course."""
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Where the author drew each node: to the right, and downward."""
    can_name_experiments: bool = True
    """False if it was read from a format that has no place for named starts and mutants."""

    @property
    def nodes(self) -> tuple[str, ...]:
        """In the order of definition."""
        return tuple(self.rules)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep their value, whether declared so or written as `A = A`."""
        return tuple(
            node for node, rule in self.rules.items() if isinstance(rule, Var) and rule.name == node
        )

    def highest(self, node: str) -> int:
        """A node's highest level: 1 if it is Boolean."""
        return self.levels.get(node, 1)

    def state(self, name: str) -> dict[str, int]:
        """The levels of the active nodes of a named state."""
        above_one = self.state_levels.get(name, {})
        return {node: above_one.get(node, 1) for node in self.rules if node in self.states[name]}

    def target(self, node: str) -> Expr:
        """A node's rule, with that of an input with levels spelled out as `Cases`."""
        rule = self.rules[node]
        if node in self.levels and isinstance(rule, Var) and rule.name == node:
            levels = range(self.levels[node], 0, -1)
            return Cases(tuple(at_least(node, level) for level in levels), tuple(levels), 0)
        return rule

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.rules)} nodes>"

    def _repr_html_(self) -> str:
        from boolmodels.report.model import model_html

        return model_html(self)

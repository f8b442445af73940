"""A model as people think of it: named nodes, their rules, and what was written about them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from boolmodels.model.diagnostics import Diagnostic, Place
from boolmodels.model.expressions import Expr, Var


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Every node has a rule, and rules name only nodes. An input's rule is its own value."""

    name: str
    rules: Mapping[str, Expr]
    """In the order of definition."""
    states: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Named states, each given by its active nodes."""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    """The front matter, or what another format says about the model as a whole."""
    parameters: Mapping[str, int] = field(default_factory=dict)
    description: str = ""
    """The comment at the head of the file, without comment marks."""
    comments: Mapping[str, str] = field(default_factory=dict)
    """By node, without comment marks."""
    loose_comments: int = 0
    """How many lines of comment in the file are in neither of those."""
    places: Mapping[str, Place] = field(default_factory=dict)
    """Where each node is defined."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """Warnings and notes from reading the file."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self.rules)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep their value, whether declared so or written as `A = A`."""
        return tuple(
            node for node, rule in self.rules.items() if isinstance(rule, Var) and rule.name == node
        )

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.rules)} nodes>"

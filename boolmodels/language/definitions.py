"""What a statement says about one name."""

from __future__ import annotations

from typing import cast

from lark import Token, Tree

from boolmodels.language.evaluation import Evaluator, Resolver
from boolmodels.language.indexed_rules import Bindings
from boolmodels.language.syntax import Branch
from boolmodels.language.tokens import spell
from boolmodels.language.values import Level, Value
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Var
from boolmodels.model.model import MAX_LEVEL
from boolmodels.records import dataclass

NODES = ("rule", "input")
EXPRESSIONS = ("let", "output")


@dataclass(slots=True)
class Definition:
    kind: str
    """rule, input, let, output, param, state, start or mutant; or broken, if it did not parse."""
    place: Place
    body: Branch
    bindings: Bindings
    line: int
    """Where its statement begins."""
    highest: int | None = 1
    """None if its range of levels has a mistake."""


def parts(tree: Tree[Token], kind: str) -> list[Branch]:
    return [child for child in tree.children if isinstance(child, Tree) and child.data == kind]


def node_value(name: str, highest: int) -> Value:
    """What the name of a node stands for in a rule."""
    return Var(name) if highest == 1 else Level.of(name, highest)


def highest_level(to: Evaluator, tree: Tree[Token], numbers: Resolver) -> int | None:
    """The end of the range that a rule or an item of `input` declares, or 1 if it has none."""
    for levels in cast(list[Tree[Token]], parts(tree, "levels")):
        first, last = levels.children[1::2]
        low, high = (to.whole(to.value(end, numbers), end) for end in (first, last))
        if low is None or high is None:
            return None
        if low != 0:
            hint = "a node can always be off: write `0..2` for three levels"
            to.fail(first, f"levels begin at 0, not at {low}", hint)
            return None
        if not 1 <= high <= MAX_LEVEL:
            message = f"the highest level must be from 1 to {MAX_LEVEL}, not {high}"
            to.fail(last, message, "a state has one digit for each node")
            return None
        to.has_levels |= high > 1
        return high
    return 1


def defined_twice(name: str, old: Definition, new: Definition) -> tuple[Place, str, str]:
    """The place, the message and the hint of that mistake."""
    old, new = sorted((old, new), key=lambda definition: definition.line)
    message = f"`{name}` is defined twice; the first time is on line {old.place.line}"
    hint = "remove or rename one of them"
    kinds = {old.kind, new.kind}
    if old.body is new.body:
        message = f"`{name}` is defined twice by this `for`"
        hint = "give the name an index for each `for`, as in `x[i]`"
    elif kinds <= {"rule", "broken"}:
        hint = "a node has one rule: remove one, or join them with `or`"
    elif kinds == {"rule", "input"}:
        hint = "an input has no rule: remove the rule, or take the name off the `input` line"
    elif kinds == {"state", "start"}:
        hint = "`--from` takes both states and starts, so rename one of them"
    elif "output" in kinds and kinds & {*NODES, "let"}:
        hint = f"to make it an output, write just `output {spell(name)}`"
    return new.place, message, hint

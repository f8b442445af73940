"""How a rate is written, with its parameters by name."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction

from boolmodels.errors import TooLargeError
from boolmodels.language.forms import LOGIC, TERM, threshold_of
from boolmodels.language.tokens import is_bare, spell, spell_long_number
from boolmodels.limits import MAX_EXPANSION
from boolmodels.model.expressions import Const, Expr
from boolmodels.model.rates import Arithmetic, Choice, Number, Rate, parts

_CHOICE, _SUM, _PRODUCT, _ATOM = range(4)
_Piece = str | tuple[Rate, int]
"""Text, or a part and the binding that its place asks for."""


class RateForms:
    """`logic` spells a condition for a place of some binding. `taken` are the file's names."""

    def __init__(
        self,
        rates: Iterable[Rate],
        levels: Mapping[str, int],
        logic: Callable[[Expr, int], str],
        taken: Collection[str],
    ) -> None:
        self._levels, self._logic = levels, logic
        self.parameters: dict[tuple[str, Fraction], str] = {}
        """By name and value, the name in the file. Other formats let a node have the same one."""
        used = {*taken, "random"}  # which a start would take for the parameter
        for part in (part for rate in rates for part in parts(rate)):
            if not (isinstance(part, Number) and (name := part.parameter)):
                continue
            if (key := (name, part.value)) not in self.parameters:
                name = name if is_bare(name) else re.sub(r"^(?=[0-9])|\W", "_", name)
                while name in used or not is_bare(name):
                    name += "_"
                used.add(name)
                self.parameters[key] = name

    def text(self, root: Rate) -> str:
        written: list[str] = []
        pending: list[_Piece] = [(root, _CHOICE)]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str):
                written.append(piece)
                if len(written) > MAX_EXPANSION:
                    raise TooLargeError(f"a rate would take more than {MAX_EXPANSION:,} terms")
                continue
            pieces, binding = self._form(*piece)
            pending += reversed(["(", *pieces, ")"] if binding < piece[1] else pieces)
        return "".join(written)

    def _form(self, rate: Rate, needed: int) -> tuple[list[_Piece], int]:
        if isinstance(rate, Number):
            if rate.parameter:
                return [self.parameters[rate.parameter, rate.value]], _ATOM
            text = spell_long_number(rate.value)
            return [text], _SUM if rate.value < 0 else _PRODUCT if "/" in text else _ATOM
        if isinstance(rate, Arithmetic):
            binding = _SUM if rate.operator in "+-" else _PRODUCT
            sign = f" {rate.operator} " if binding == _SUM else rate.operator
            return [(rate.left, binding), sign, (rate.right, binding + 1)], binding
        if isinstance(rate.condition, Const):
            return [(rate.then if rate.condition.value else rate.otherwise, needed)], _ATOM
        if node := self._level_of(rate):
            return [spell(node)], _ATOM
        if needed > _CHOICE and _is(rate.then, 1) and _is(rate.otherwise, 0):
            return [self._logic(rate.condition, TERM)], _ATOM
        condition = f" if {self._logic(rate.condition, LOGIC)} else "
        return [(rate.then, _SUM), condition, (rate.otherwise, _CHOICE)], _CHOICE

    def _level_of(self, choice: Choice) -> str | None:
        """The node with levels whose level this is."""
        node = (threshold_of(choice.condition) or ("", 0))[0]
        rate: Rate = choice
        for level in range(self._levels.get(node, 0), 0, -1):
            if not (isinstance(rate, Choice) and threshold_of(rate.condition) == (node, level)):
                return None
            if not _is(rate.then, level):
                return None
            rate = rate.otherwise
        return node if _is(rate, 0) else None


def _is(rate: Rate, value: int) -> bool:
    return isinstance(rate, Number) and rate.value == value and not rate.parameter

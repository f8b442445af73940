"""Cuts rules that are too wide for one table into two-input tables."""

from __future__ import annotations

from boolmodels.compiler.network import Table
from boolmodels.model.algebra import Algebra

_OFF, _ON = -2, -1


class Circuit:
    """Builds wires, sharing equal ones. A literal is 2 * signal, plus 1 when negated."""

    def __init__(self, node_count: int) -> None:
        self._node_count = node_count
        self._signals: dict[Table, int] = {}
        self.algebra = Algebra(_OFF, _ON, self._both, self._either, self._differ)

    @property
    def wires(self) -> tuple[Table, ...]:
        return tuple(self._signals)

    def table(self, literal: int) -> Table:
        """The rule of a node whose next value is this literal."""
        if literal < 0:
            return Table((), int(literal == _ON))
        return Table((literal >> 1,), 0b01 if literal & 1 else 0b10)

    def _wire(self, low: int, high: int, bits: int) -> int:
        table = Table((low >> 1, high >> 1), bits)
        return 2 * self._signals.setdefault(table, self._node_count + len(self._signals))

    def _both(self, first: int, second: int) -> int:
        low, high = (first, second) if first < second else (second, first)
        if low == _OFF or low ^ 1 == high:
            return _OFF
        if low in (_ON, high):
            return high
        return self._wire(low, high, 0b1000 >> ((low & 1) + 2 * (high & 1)))

    def _either(self, first: int, second: int) -> int:
        return self._both(first ^ 1, second ^ 1) ^ 1

    def _differ(self, first: int, second: int) -> int:
        low, high = (first, second) if first < second else (second, first)
        negated = (low ^ high) & 1
        if low < 0:
            return high ^ (low & 1)
        if low >> 1 == high >> 1:
            return _OFF ^ negated
        return self._wire(low, high, 0b0110) ^ negated

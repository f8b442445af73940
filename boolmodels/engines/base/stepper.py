"""Runs a program on many states at once, where no kernel is needed or none can be compiled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from boolmodels.compiler.program import GATHER, READ, WORD, Program
from boolmodels.engines.base.encodings import packed, weighted_sums

POWERS = [1 << at for at in range(WORD)]


class Stepper:
    """Updates `width` states at once. They are given, and returned, as one row for each node."""

    def __init__(self, program: Program) -> None:
        self._program, self._steps = program, program.steps[0].tolist()

    def __call__(self, nodes: Sequence[int], width: int) -> list[int]:
        program, ones = self._program, (1 << width) - 1
        planes = [*nodes] + [0] * (program.planes - len(nodes))
        for target, condition, then, otherwise in self._steps:
            if condition == GATHER:
                rows = weighted_sums(planes[target : target + WORD], POWERS, width)
            elif condition == READ:
                table = np.unpackbits(
                    program.tables[then:], count=1 << otherwise, bitorder="little"
                )
                planes[target] = packed(table[rows & len(table) - 1])
            else:
                on, off = planes[then >> 1], planes[otherwise >> 1]
                if then & 1:
                    on ^= ones
                if otherwise & 1:
                    off ^= ones
                planes[target] = off ^ planes[condition] & (on ^ off)
        return planes[program.bank : program.bank + program.nodes]

"""Where runs begin, and the random numbers that each run carries."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.state_space import StateSpace
from boolmodels.engines.base.encodings import (
    Words,
    words_of,
)


def mixed(seeds: Words, purpose: int | NDArray[Any]) -> Words:
    """Random numbers for one purpose, unrelated to those for any other (SplitMix64)."""
    step = np.array(purpose, dtype=np.uint64, ndmin=1) + np.uint64(1)
    value = seeds + step * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        value = (value ^ value >> np.uint64(shift)) * np.uint64(factor)
    return value ^ value >> np.uint64(31)


def seeds_of(seed: int, count: int) -> Words:
    """One for each run."""
    root = np.zeros(1, dtype=np.uint64)
    for word in words_of([seed], seed.bit_length() // 64 + 1).ravel():
        root = mixed(root ^ word, 0)
    return mixed(root, np.arange(count, dtype=np.uint64))


def random_states(space: StateSpace, seeds: Words, words: int) -> Words:
    """Uniform over the combinations of levels."""
    states = mixed(seeds[:, None], np.arange(words, dtype=np.uint64))
    states &= words_of([(1 << sum(space.highest)) - 1], words)
    for node, bits in enumerate(space.bits):
        if len(bits) > 1:
            levels = mixed(seeds, words + node) % np.uint64(len(bits) + 1)
            patterns = (((1 << level) - 1) << bits.start for level in range(len(bits) + 1))
            by_level = words_of(patterns, words)
            states = states & ~by_level[-1] | by_level[levels]
    return states

"""The counts that are packed into the fields of a word, held to a count of every pair."""

import numpy as np
import pytest

from boolmodels.engines.kernels import distances
from boolmodels.engines.kernels.simd import LANES, blank_planes


@pytest.mark.parametrize("density", [0.3, 1])  # a full basin fills every field to its limit
@pytest.mark.parametrize(
    ("n", "held"), [(12, 0), (13, 0), (19, 0), (19, 0b1_000100_100001_000010), (14, 1 << 13)]
)
def test_pairs_by_distance(n, held, density):
    random = np.random.default_rng(n)
    members = random.random(1 << n) < density
    states = random.integers(1 << n) ^ 1 << random.integers(n, size=8)  # they share some tables
    sources = np.column_stack([states, np.zeros_like(states), np.arange(8)])
    counts, blocks = np.zeros((8, 2 * n + 1), dtype=np.int64), min(distances.TILE, 1 << n - 12)
    bitsets, plan = blank_planes(blocks), distances.plan_sums(blocks)
    work = distances.room_for_sums(plan)
    for tile, own in enumerate(members.reshape(-1, blocks * LANES)):
        bitsets.view(np.uint8).reshape(-1)[:] = np.packbits(own, bitorder="little")
        distances.count_in_tile(bitsets, sources, plan, held, work, counts, tile * blocks)
    for state, row in zip(states, counts, strict=True):
        differences = np.flatnonzero(members) ^ state
        apart = np.bitwise_count(differences[differences & held == 0])
        assert row[: n + 1].tolist() == np.bincount(apart, minlength=n + 1).tolist()

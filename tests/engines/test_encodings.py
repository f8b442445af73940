import numpy as np
import pytest

from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import distinct_rows, flags_of, state_from_flags


@pytest.mark.parametrize("few", [-1, 100])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint64])
def test_distinct_rows_are_in_the_order_of_their_numbers(monkeypatch, few, dtype):
    monkeypatch.setattr(tuning, "FEW_ROWS", few)
    rows = np.array([[0, 2], [3, 1], [0, 2], [1, 1], [3, 1]], dtype=dtype)
    assert [part.tolist() for part in distinct_rows(rows)] == [[3, 1, 0], [2, 1, 2, 0, 1]]
    assert [len(part) for part in distinct_rows(rows[:0])] == [0, 0]


@pytest.mark.parametrize(("state", "flags"), [(0, b""), (0b0110, b"\0\1\1\0"), (1, b"\1\0")])
def test_flags_begin_with_the_lowest_bit(state, flags):
    assert (flags_of(state, len(flags)), state_from_flags(flags)) == (flags, state)

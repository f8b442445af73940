from fractions import Fraction
from math import comb

import pytest

from boolmodels.engines.exact.counts import exact_curve


@pytest.mark.parametrize("followers", [0, 2, 4, 5, 40])
def test_flips_that_fall_on_followers_are_undone(followers):
    pairs = [6, Fraction(7, 2), 0, 1]
    expected = [
        sum(Fraction(count * comb(followers, h - d), 6) for d, count in enumerate(pairs[: h + 1]))
        / comb(3 + followers, h)
        for h in range(4 + followers)
    ]
    assert list(exact_curve(pairs, 6, followers)) == expected


def test_ten_thousand_nodes_of_which_two_matter():
    curve = exact_curve([comb(998, d) for d in range(1001)], 1, 9000)
    assert list(curve) == [Fraction(comb(10_000 - h, 2), comb(10_000, 2)) for h in range(10_001)]

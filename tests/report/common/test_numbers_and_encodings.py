import csv
import io
import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolmodels.report import formatting as numbers
from boolmodels.report.formatting import listed, printable, shortened, stand_ins
from boolmodels.report.render.data import to_csv, to_json


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (numbers.count, 1764, "1,764"),
        (numbers.count, 2**100, "1.27e30"),
        (numbers.count, 7 * 10**9000, "7.00e9000"),
        (numbers.probability, Fraction(11689, 22528), "0.5189"),
        (numbers.probability, Fraction(0), "0.0000"),
        (numbers.probability, Fraction(1), "1.0000"),
        (numbers.probability, Fraction(3, 10**5000), "3.0e-5000"),
        (numbers.probability, 1 - Fraction(1, 2**5000), ">0.9999"),
        (numbers.percent, Fraction(1764, 2048), "86.1%"),
        (numbers.percent, Fraction(1, 2048), "0.049%"),
        (numbers.percent, Fraction(1, 10**400), "1.0e-398%"),
        (numbers.percent, 0.99999, ">99.9%"),
        (numbers.percent, Fraction(1), "100%"),
        (numbers.fraction, Fraction(3, 32), "3/32"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_numbers_read_as_what_they_are(write, value, text):
    assert write(value) == text


@given(st.floats(0, 1), st.floats(0, 1))
def test_an_interval_is_rounded_outward_and_no_further(one, other):
    low, high = sorted((one, other))
    shown_low, shown_high = map(float, numbers.interval(low, high).split("-"))
    assert low - 0.0010001 <= shown_low <= low + 1e-11
    assert high - 1e-11 <= shown_high <= high + 0.0010001


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats(-1e300, 1e300) | st.text(),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
        max_leaves=8,
    )
)
def test_json_reads_back(document):
    text = to_json(document)
    assert text.isascii()
    assert json.loads(text) == document


def test_json_takes_fractions_numpy_numbers_and_integers_of_any_length():
    values = [Fraction(1, 4), np.int64(3), np.float32(0.5), float("nan"), 10**5000]
    assert to_json(values) == f"[0.25, 3, 0.5, null, 1{'0' * 5000}]\n"


def test_csv_defuses_formulas_but_not_negative_numbers():
    text = to_csv(["=a", "b"], [["@x", -0.5], ['q,"r"\rs', None], ["-x", True]])
    assert list(csv.reader(io.StringIO(text))) == [
        ["'=a", "b"],
        ["'@x", "-0.5"],
        ['q,"r"\ns', ""],
        ["'-x", "true"],
    ]


@given(st.lists(st.text("abc", min_size=1, max_size=8), max_size=40), st.integers(25, 90))
def test_a_list_fits_its_room_and_counts_what_it_leaves_out(names, room):
    text = listed(names, room)
    shown, _, rest = text.removesuffix(" more").partition(" and ")
    kept = shown.split(", ") if shown else []
    assert len(text) <= room
    assert kept == names[: len(kept)]
    assert len(kept) + int(rest or 0) == len(names)


def test_names_keep_both_ends_and_lose_their_power_over_the_terminal():
    assert shortened("complex_of_many_parts_nuclear", 15) == "complex…nuclear"
    assert printable("a\x1b[2J\u202eβ\n") == "a\\x1b[2J\\u202eβ\\n"


def test_a_terminal_gets_a_stand_in_only_for_what_it_lacks():
    assert "█·±é細".encode("ascii", stand_ins()) == b"#.+-\\xe9\\u7d30"
    assert "█·±é".encode("latin-1", stand_ins()).decode("latin-1") == "#·±é"

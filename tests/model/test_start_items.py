from fractions import Fraction as F
from itertools import product
from math import prod

import pytest

import boolmodels as bm
from boolmodels.model.start_items import Draw, Item, ItemError, Percent, start_of

MODEL = bm.loads("input I\nA = I\nB = A\nP: 0..2 = B\nstate Rest = {A, P=2}\n", format="bn")


def distribution(start, model=MODEL):
    """By the digits of a state, its probability."""
    found = {}
    for levels in product(*(range(model.highest(node) + 1) for node in model.rules)):
        at = dict(zip(model.rules, levels, strict=True))
        chance = prod(own[at[node]] for node, own in start.chances.items())
        for shares in start.mixtures:
            chance *= sum(w * prod(own[at[n]] for n, own in named.items()) for w, named in shares)
        for node in at.keys() - set(start.nodes):
            chance *= F(1, model.highest(node) + 1) if start.others_random else at[node] == 0
        if chance:
            found["".join(map(str, levels))] = chance
    return found


HALF = F(1, 2)
TIED = Draw([(HALF, [Item("A"), Item("B")]), (HALF, [])])


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([], {"0000": 1}),
        ([Item("B"), Item("Rest"), Item("P")], {"0111": 1}),
        ([Item("Rest"), Item("off"), Item("inputs", "random")], {"0000": HALF, "1000": HALF}),
        ([Item("P", Percent(F(30)))], {"0000": F(7, 10), "0001": F(3, 10)}),
        ([Item("P", {2: F(1, 4), 1: F(3, 4)})], {"0002": F(1, 4), "0001": F(3, 4)}),
        ([Item("I", 0), Item("Rest"), Item("others", "random")], {"0102": HALF, "0112": HALF}),
        ([Item("off"), Item("others", "random")], {"0000": 1}),
        ([TIED], {"0110": HALF, "0000": HALF}),
        ([Item("Rest"), TIED], {"0112": HALF, "0102": HALF}),
        ([TIED, Item("A", 0)], {"0010": HALF, "0000": HALF}),
        (
            [TIED, Draw([(HALF, [Item("A", 0), Item("I")]), (HALF, [])])],
            dict.fromkeys(["0110", "0000", "1010", "1000"], F(1, 4)),
        ),
        (
            [Item("Rest"), Item("I"), Draw([(HALF, [Item("others", "random")]), (HALF, [])])],
            {"1102": F(3, 4), "1112": F(1, 4)},
        ),
    ],
)
def test_items_apply_from_left_to_right(items, expected):
    assert distribution(start_of(items, MODEL)) == expected


def test_a_name_of_the_model_wins_over_a_keyword():
    model = bm.loads("input others, off\nA = off\nstate A = {others}", format="bn")
    for items, expected in [
        ([Item("off"), Item("others", "random")], {"010": HALF, "110": HALF}),
        ([Item("A")], {"100": 1}),
        ([Item("A"), Item("off")], {"011": 1}),
    ]:
        assert distribution(start_of(items, model), model) == expected


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (Item("Rst"), "did you mean `Rest`"),
        (Item("Rest", 1), "a state, not a node"),
        (Item("P", 3), "no level 3"),
        (Item("P", Percent(F(200))), "200% is no chance"),
        (Item("P", F(3, 2)), "no level and no chance"),
        (Item("others", 1), "either `random` or `off`"),
        (Draw([(HALF, [])]), "add up to 50%"),
    ],
)
def test_a_wrong_item_is_refused(item, message):
    with pytest.raises(ItemError, match=message):
        start_of([item], MODEL)

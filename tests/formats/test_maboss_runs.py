"""MaBoSS itself runs the files that we write, and finds what it finds in those that we read."""

import importlib
import json
import math
import random
import re

import pytest

from boolmodels import timecourse
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps, export
from tests.conftest import missing
from tests.formats.support import LONG_RUN

PUBLISHED_RUNS = 20_000
RUNS = PUBLISHED_RUNS if LONG_RUN else 1000
PAIRS = [
    *("breast", "cell_cycle", "cell_fate", "ewing", "four_cycle", "kras", "metastasis"),
    *("p53_mdm2", "prostate", "short_form", "sizek", "toy_fate", "traynard", "treg"),
]


def on_at(time, network, settings, runs):
    """The share of MaBoSS's runs with each node on."""
    nodes = re.findall(r"(?m)^Node (\w+)", network)
    size = next(size for size in (64, 128, 256) if len(nodes) <= size)
    try:
        maboss = importlib.import_module("cmaboss" if size == 64 else f"cmaboss_{size}n")
    except ImportError:
        missing("cmaboss")
    settings += f"\nmax_time = {time}; sample_count = {runs}; use_physrandgen = 0;"
    settings += "".join(f"{node}.is_internal = 0;" for node in nodes)
    result = maboss.MaBoSSSim(network_str=network, config_str=settings).run(only_last_state=True)
    [shares], _, names = result.get_last_nodes_probtraj()
    return dict.fromkeys(nodes, 0) | dict(zip(names, shares.tolist(), strict=True))


def written_on_at(time, model, runs):
    written = export(model, "maboss")
    return on_at(time, written.text, written.settings, runs)


def our_on_at(times, model, **options):
    courses = timecourse(model, times=times, nodes="all", **options).courses
    return [{n: float(courses[n][at].value) for n in model.nodes} for at in range(len(times))]


def assert_alike(found, expected, *runs):
    """Five standard errors, since thousands of shares are compared. Four runs cover rare ones."""
    assert found.keys() == expected.keys()
    spread = sum(1 / count for count in runs)
    for node, share in expected.items():
        mean = min((share + found[node]) / 2, 1)
        allowed = 5 * math.sqrt(mean * (1 - mean) * spread) + 4 * spread
        assert abs(found[node] - share) <= allowed, (node, found[node], share)


@pytest.mark.parametrize("name", PAIRS)
def test_published_pairs_after_a_round_trip_through_bn(corpus, name):
    expected = json.loads((corpus / "expected-maboss.json").read_text())[name]["on"]
    model = load(corpus / f"maboss/{name}.cfg")
    again = loads(dumps(model))
    assert (again.start, again.duration) == (model.start, model.duration)
    assert (again.update, list(again.outputs)) == ("asynchronous", list(model.outputs))
    for time in expected if LONG_RUN else ["5"]:
        assert_alike(written_on_at(time, again, RUNS), expected[time], RUNS, PUBLISHED_RUNS)


@pytest.mark.parametrize("name", PAIRS)
def test_our_time_courses_of_published_pairs_before_and_after_a_round_trip(corpus, name):
    expected = json.loads((corpus / "expected-maboss.json").read_text())[name]["on"]
    model, runs = load(corpus / f"maboss/{name}.cfg"), 10 * RUNS
    for own in (model, loads(dumps(model))):
        found = our_on_at(list(map(int, expected)), own, method="sampled", samples=runs)
        for shares, published in zip(found, expected.values(), strict=True):
            assert_alike(shares, published, runs, PUBLISHED_RUNS)


def formula(draw, depth, aliases=()):
    """Never negative. Brackets are often left out, so that precedence is tested."""
    if not depth or draw.random() < 0.15:
        return draw.choice([*"ABCDABCD012", "0.5", "$p", "$q", "$zero", *aliases])
    a, b, c = (formula(draw, depth - 1, aliases) for _ in range(3))
    a, b = (f"({part})" if draw.random() < 0.6 else part for part in (a, b))
    sign = draw.choice(["+", "*", "&", "&&", "AND", "|", "or", "^", "XOR", "==", "!=", "<", ">="])
    forms = [f"{a} {sign} {b}"] * 6 + [f"{a} ? {b} : {c}"] * 2 + [f"!{a}", f"NOT {a}"]
    forms += [f"({a}) / (1 + ({b}))", f"(1 - !({a}))", f"exp(-({a}))", f"(({a}) - ({b}) > -1)"]
    return draw.choice(forms)


def random_pair(draw):
    network, settings = "", "$p = 0.7; $q = 2 * $p + 1; $zero = FALSE;\n"
    for node in "ABCD":
        keys = [key for key in ("extra", "logic") if draw.random() < 0.7]
        lines = [f"{key} = {formula(draw, 2)};" for key in keys]
        for key in ("rate_up", "rate_down"):
            if draw.random() < 0.7:
                lines.append(f"{key} = {formula(draw, 2, [f'@{own}' for own in keys] * 3)};")
        network += f"Node {node} {{ {' '.join(lines)} }}\n"
    first, second, *others = draw.sample("ABCD", 4)
    if draw.random() < 0.5:
        settings += f"[{first}, {second}].istate = $p [0, 1], 2 [1, 0], 0.5 [1, 1];\n"
    for node in others:
        forms = [f"{node}.istate = {value};" for value in ("0", "TRUE", "-1", "$zero")]
        settings += draw.choice([*forms, f"[{node}].istate = 1 [0], $q [1];", ""])
    return network, settings


@pytest.mark.parametrize("seed", range(1500 if LONG_RUN else 40))
def test_random_formulas_mean_to_us_what_they_mean_to_maboss(seed, tmp_path):
    network, settings = random_pair(random.Random(seed))
    (tmp_path / "m.bnd").write_text(network)
    (tmp_path / "m.cfg").write_text(settings)
    model = loads(dumps(load(tmp_path / "m.cfg")))
    runs = 8000
    theirs = on_at(0.8, network, settings, runs)
    assert_alike(written_on_at(0.8, model, runs), theirs, runs, runs)
    assert_alike(*our_on_at([0.8], model), theirs, runs)


def test_levels_start_at_a_level_and_move_by_one_at_their_rate():
    model = loads(
        "input Dose: 0..2\nX: 0..2 = 2 if Dose >= 2 else 0\nfrom Dose=random\nrate X: up 3\n"
    )
    first, second = 1 - math.exp(-1.5), 1 - 2.5 * math.exp(-1.5)
    expected = {"Dose_b1": 2 / 3, "Dose_b2": 1 / 3, "X_b1": first / 3, "X_b2": second / 3}
    assert_alike(written_on_at(0.5, model, 20_000), expected, 20_000)


def test_maboss_accepts_every_name_that_we_write():
    words = ["node", "NOT", "true", "False", "istate", "max_time", "logic", "log", "Death", "cell"]
    words += ["rate", "division", "schedule", "pop_istate", "single_expression", "4E-BP1", "κB"]
    rules = "".join(f'"{word}" = "{words[at - 1]}"\n' for at, word in enumerate(words))
    model = loads(f"{rules}param κ = 2\nrate cell: up κ\nfrom off\n")
    assert list(written_on_at(1, model, 10).values()) == [0] * len(words)

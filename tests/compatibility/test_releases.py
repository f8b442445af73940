"""Holds this version to what each release did. JSON may gain keys; nothing else may change."""

import csv
import json
import re
from pathlib import Path

import pytest

from tests.compatibility.record import outcome

RECORDS = [
    pytest.param(path.parent, record, id=f"{path.parent.name} {record['job']}")
    for path in sorted(Path(__file__).parent.glob("*/results.jsonl"))
    for record in map(json.loads, path.read_text().splitlines())
]


def breaks(released, now, path=""):
    """Where a value of the release is missing or different."""
    if isinstance(released, dict) and isinstance(now, dict):
        for key in released.keys() - {"version"}:
            yield from breaks(released[key], now.get(key, "<missing>"), f"{path}/{key}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for at, pair in enumerate(zip(released, now, strict=True)):
            yield from breaks(*pair, f"{path}/{at}")
    elif isinstance(released, float) and isinstance(now, float):
        if now != pytest.approx(released, rel=1e-12):
            yield path, released, now
    elif (type(released), released) != (type(now), now):
        yield path, released, now


def cells(table):
    """With decimals as numbers: the last digit of a solved weight depends on the order of a sum."""
    rows = csv.reader(table.splitlines())
    return [[float(c) if re.fullmatch(r"-?\d+\.\d+", c) else c for c in row] for row in rows]


@pytest.mark.parametrize(("release", "record"), RECORDS)
def test_a_released_job_gives_the_same(release, record):
    now = outcome(release, record["job"])
    assert now["exit"] == record["exit"]
    if record["output"].startswith(("{", "[")):
        assert list(breaks(json.loads(record["output"]), json.loads(now["output"]))) == []
    elif "--format csv" in record["job"] and " > " not in record["job"]:
        assert list(breaks(cells(record["output"]), cells(now["output"]))) == []
    else:
        assert now["output"] == record["output"]


def test_a_break_is_noticed():
    assert not list(breaks({"a": [1, 0.5]}, {"a": [1, 0.5], "new": 2}))
    for now in ({}, {"a": [1]}, {"a": [True, 0.5]}, {"a": [1, 0.501]}):
        assert list(breaks({"a": [1, 0.5]}, now))

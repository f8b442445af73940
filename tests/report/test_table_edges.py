"""Whole tables, worked out by hand, so that no two columns can change places."""

import re
from dataclasses import replace

import boolmodels
from boolmodels import loads
from boolmodels.library import shifts
from boolmodels.library.check import check_model
from boolmodels.library.findings import Check
from boolmodels.report.formatting import settled
from boolmodels.report.provenance import curve_data, setting_lines
from boolmodels.report.render.notebook import views_of
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from tests.report.builders import analysed, as_sampled
from tests.studies.shown import csv_of, json_of, rows_of

# 01 and 10 lead to 00 before the change, and to a new fixed point 10 after it.
OLD = "A = A and B\nB = A and B\noutput A\nstate Rest = {}"
NEW = "\n" + OLD.replace("A = A and B", "A = A or B")
# The cycle 110, 101 has a basin of 4, and the fixed points 100 and 111 have 3 and 1.
THREE = "A = 1\nB = A and C\nC = B\nstate Rest = {A}"


def lines(result, rows=None):
    return csv_of(result, rows).splitlines()


def exact(value):
    return {"value": value, "low": value, "high": value}


def test_the_tables_of_a_changed_rule():
    result = boolmodels.diff(loads(OLD), loads(NEW))
    assert lines(result) == [
        "kind,change,subject,old,new,old_low,old_high,new_low,new_high,example",
        "rule,changed,A,A = A and B,A = A or B,,,,,A=1 B=0",
        "phenotype,kept,A=off,0.75,0.25,0.75,0.75,0.25,0.25,",
        "phenotype,kept,A=on,0.25,0.75,0.25,0.25,0.75,0.75,",
        "attractor,kept,Rest,0.75,0.25,0.75,0.75,0.25,0.25,00",
        "attractor,gained,,,0.5,,,0.5,0.5,10",
        "pret,changed,1,0.75,0.0,0.75,0.75,0.0,0.0,",
        "pret,changed,2,0.0,0.5,0.0,0.0,0.5,0.5,",
    ]
    assert not views_of(result).table(None).cut
    assert lines(result, "phenotype") == [
        "change,old,new,old_low,old_high,new_low,new_high,A",
        "kept,0.75,0.25,0.75,0.75,0.25,0.25,off",
        "kept,0.25,0.75,0.25,0.25,0.75,0.75,on",
    ]


def test_the_document_of_a_changed_rule():
    document = json_of(boolmodels.diff(loads(OLD), loads(NEW)))
    [change], dynamics = document["changed"], document["dynamics"]
    assert change["old"] == {"rule": "A = A and B", "line": 1, "value": 0}
    assert change["new"] == {"rule": "A = A or B", "line": 2, "value": 1}
    assert [dynamics[side]["attractor_count"] for side in ("old", "new")] == [2, 3]
    for key, weights in (
        ("phenotypes", [(exact(0.75), exact(0.25)), (exact(0.25), exact(0.75))]),
        ("attractors", [(exact(0.75), exact(0.25)), (None, exact(0.5))]),
        ("pret", [(exact(1), exact(1)), (exact(0.75), exact(0)), (exact(0), exact(0.5))]),
    ):
        assert [(row["old"], row["new"]) for row in dynamics[key]] == weights


def test_a_comparison_of_some_attractors_says_so(monkeypatch):
    monkeypatch.setattr(shifts, "MAX_COMPARED", 2)
    cut = views_of(boolmodels.diff(loads(NEW), loads(OLD))).table(None).cut
    assert cut == "only 2 attractors before and 2 after were compared"


def test_nodes_renamed_removed_and_added():
    old, new = loads("input Was\nGone = Was"), loads("input Now\nCome = not Now")
    result = boolmodels.diff(old, new, rename={"Was": "Now"}, rules_only=True)
    assert lines(result)[1:] == [
        "node,renamed,Now,Was,Now,,,,,",
        "node,removed,Gone,Gone = Now,,,,,,",
        "node,added,Come,,Come = not Now,,,,,",
    ]
    document = json_of(boolmodels.diff(replace(old, name="v1"), replace(new, name="v2")))
    assert (document["old"], document["removed"]) == ("v1", ["Was", "Gone"])
    assert (document["new"], document["added"]) == ("v2", ["Now", "Come"])


def test_the_states_of_an_analysis():
    rows = [line.split(",", 6)[6] for line in lines(analysed(THREE), "state")]
    assert rows[0] == "rank,name,length,weight,step,A,B,C"
    assert {row[:9] for row in rows[1:3]} == {"1,,2,0.5,"}
    assert rows[3:] == ["2,Rest,1,0.375,0,1,0,0", "3,,1,0.125,0,1,1,1"]


def test_the_curve_with_inputs_held_and_the_curves_of_attractors():
    document = json_of(analysed("input S\nparam N = 2\nA = S", top="all"))
    assert [point["value"] for point in document["pret"]] == [1, 0.5, 0]
    assert [(p["value"], p["minimum"]) for p in document["held"]] == [(1, None), (1, "yes")]
    assert (document["options"]["top"], document["model"]["parameters"]) == ("all", {"N": 2})
    assert [a["pret"] for a in json_of(analysed("A = 0"))["attractors"]] == [[1, 1]]


def test_the_weight_that_sampling_may_have_missed_is_given_by_its_upper_bound():
    sampled = as_sampled(analysed(THREE), {1: (0.5, 0.02)}, unseen_weight=Estimate(0.1, 0.0, 0.25))
    assert re.search(r"at most 25(\.0*)?%", views_of(sampled).table("attractor").cut)


def test_a_fixed_node_is_named_in_a_model_without_inputs():
    assert setting_lines(analysed(THREE, fix={"B": 1}).network) == ["Fixed, and not counted: B=1."]


def test_a_listing_of_attractors():
    result = boolmodels.attractors(loads("A = 1\nB = not B\nstate Beat = {A}"))
    assert lines(result) == ["number,name,length,proved,pattern,A,B", "1,Beat,2,true,1*,1,*"]
    assert sorted(json_of(result)["attractors"][0]["states"]) == ["10", "11"]
    assert json_of(replace(result, reason="too much work"))["reason"] == "too much work"


def test_only_a_cycle_of_bearable_length_is_listed_in_order():
    clock = boolmodels.attractors(loads("B = not B"), update="async")
    assert "states" not in json_of(clock)["attractors"][0]
    clock = boolmodels.attractors(loads("B = not B"))
    long = replace(clock, attractors=[replace(clock.attractors[0], length=1025)])
    assert "states" not in json_of(long)["attractors"][0]


def test_a_run_is_on_its_attractor_from_the_end_of_its_transient():
    result = boolmodels.simulate(loads("A = 1\nB = A\noutput B"), "00")
    assert lines(result)[:4] == [
        "run,step,on_attractor,A,B",
        "unperturbed,0,false,0,0",
        "unperturbed,1,false,1,0",
        "unperturbed,2,true,1,1",
    ]
    assert json_of(result)["run"]["phenotype"] == {"B": "on"}


def test_the_tables_of_a_screen_with_a_target():
    result = boolmodels.screen(loads("input S\nD = S"), target="D=on", nodes="S", threads=1)
    header, first, _ = (line.split(",") for line in lines(result))
    assert header == ["node", "value", "method", "exact", "target", "target_low", "target_high"]
    assert (first[:2], first[3], float(first[4])) == (["S", "1"], "true", 1)
    rows = [
        (row["output"], row["move"], row["fate"], float(row["weight"]), float(row["unchanged"]))
        for row in rows_of(result, "output")
        if row["value"] == "1"
    ]
    assert rows == [("D", "up", "off", 0, 0.5), ("D", "up", "on", 1, 0.5)]


def test_an_ensemble_has_intervals_if_any_member_is_sampled():
    result = boolmodels.ensemble(2, 1, networks=2, threads=1)
    columns = "network,seed,method,exact,attractors,largest_weight,plateau,sensitivity,unfinished"
    assert lines(result)[0] == columns + ",pret_0,pret_1,pret_2"
    sampled = result.members[1]._replace(method="sampled", intervals=[[1, 1], [0.1, 0.9], [0, 1]])
    row = rows_of(replace(result, members=[result.members[0], sampled]))[1]
    assert (row["pret_1_low"], row["pret_1_high"]) == ("0.1", "0.9")


def test_a_curve_keeps_its_value_and_its_ends_apart():
    data = curve_data(Curve({1: Estimate(0.5, 0.25, 0.75)}))
    assert data == [{"h": 1, "value": 0.5, "low": 0.25, "high": 0.75}]


def test_a_verdict_names_its_place_and_its_case():
    text = "---\nexpect:\n  cases:\n    - fix: {A: 1}\n      attractors: 2\n---\ninput A\nB = A\n"
    result = Check((check_model(text.encode(), "m.bn"),))
    assert lines(result)[1].startswith("m.bn,5,19,failed,A=1,attractors,2,1,")


def test_only_a_solved_value_within_its_error_is_shown_as_zero_or_one():
    assert list(map(settled, [1e-10, 1e-8, 0.5, 1 - 1e-10])) == [0, 1e-8, 0.5, 1]


def test_an_exact_activity_has_no_interval():
    [attractor] = json_of(analysed("A = not A", update="async"))["attractors"]
    assert (attractor["activity"], "activity_low" in attractor) == ({"A": 0.5}, False)

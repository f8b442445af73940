import io
import itertools
import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.report.document import OFF, ON, VARYING
from boolmodels.report.graph import wiring as diagrams
from boolmodels.report.graph.export import wiring_dot, wiring_graphml
from boolmodels.report.graph.wiring import attractor_paint, laid_out, wiring
from boolmodels.report.render.figure import diagram_drawing, image_of
from tests.report.builders import AWKWARD, CELL, DOSE, yeast
from tests.strategies import rich_models


def drawn(model):
    return laid_out(wiring(model), model.positions)


def is_within(point, box, margin=0):
    gap = point - box.centre
    return (abs(gap.real) < box.corner.real + margin) & (abs(gap.imag) < box.corner.imag + margin)


def along(curve):
    t = np.linspace(0, 1, 20)
    pieces = (curve[at : at + 4] for at in range(0, len(curve) - 1, 3))
    return np.concatenate(
        [
            (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d
            for a, b, c, d in pieces
        ]
    )


def assert_sound(diagram):
    for one, other in itertools.combinations(diagram.boxes, 2):
        gap, room = one.centre - other.centre, one.corner + other.corner
        assert abs(gap.real) >= room.real or abs(gap.imag) >= room.imag
    for link in diagram.links:
        assert is_within(link.curve[0], diagram.boxes[link.source], 0.01)
        assert is_within(link.curve[-1], diagram.boxes[link.target], 3)


def assert_no_link_crosses_a_box(diagram):
    points = np.concatenate([[np.inf], *(along(link.curve) for link in diagram.links)])
    assert not any(is_within(points, box, -0.01).any() for box in diagram.boxes)


@settings(max_examples=25)
@given(rich_models(), st.data())
def test_any_model_is_drawn_without_overlaps_however_its_author_placed_it(model, data):
    assert_sound(diagram := drawn(model))
    assert_no_link_crosses_a_box(diagram)
    places = st.tuples(st.integers(-3, 3), st.sampled_from([0, 0.001, 1, 500]))
    positions = data.draw(st.dictionaries(st.sampled_from(model.nodes), places))
    assert_sound(drawn(replace(model, positions=positions)))


def test_a_published_model_of_32_nodes_keeps_its_links_off_its_boxes(corpus):
    diagram = drawn(replace(boolmodels.load(corpus / "studies/invasion.zginml"), positions={}))
    assert_sound(diagram)
    assert_no_link_crosses_a_box(diagram)


def test_only_a_link_of_a_loop_points_upward():
    # The short cut from I to D must not lift the end of the chain above its beginning.
    text = "input I\nA = I and not B\nB = A\nC = B\nD = C or I\nE = D\nF = E"
    diagram = drawn(boolmodels.loads(text))
    boxes = diagram.boxes
    upward = [k for k in diagram.links if boxes[k.target].centre.imag < boxes[k.source].centre.imag]
    assert [(boxes[k.source].name, k.effect, boxes[k.target].name) for k in upward] == [
        ("B", "inhibits", "A")
    ]


def test_an_authors_layout_is_only_scaled():
    positions = {"Dose": (10, 7), "X": (13, 7), "High": (13, 3)}
    dose, x, high = (
        b.centre for b in drawn(replace(boolmodels.loads(DOSE), positions=positions)).boxes
    )
    assert (x - dose).real > 0
    assert (high - x) / (x - dose) == pytest.approx(-4j / 3)


def test_two_nodes_that_inhibit_each_other_share_one_line():
    model = boolmodels.loads("A = not B and C\nB = not A\nC = not A")
    diagram = drawn(replace(model, positions={"A": (0, 0), "B": (1, 0), "C": (0, 1)}))
    curves = {link[:2]: link.curve for link in diagram.links}
    assert curves[0, 1] == pytest.approx(curves[1, 0][::-1], abs=3)
    assert curves[0, 2] != pytest.approx(curves[2, 0][::-1], abs=3)


def test_the_links_around_a_node(cli, tmp_path):
    networkx = pytest.importorskip("networkx")
    cli("graph", "yeast.bn", "--kind", "wiring", "--around", "Swi5", "-o", "w.graphml")
    graph = networkx.read_graphml(tmp_path / "w.graphml")
    regulators = {(node, "Swi5") for node in ("Cdc20", "Mcm1", "Clb12")}
    assert (set(graph.edges), len(graph)) == ({*regulators, ("Swi5", "Sic1")}, 5)


def test_a_picture_of_part_of_a_model_says_so(monkeypatch):
    monkeypatch.setattr(diagrams, "MOST_NODES", 4)
    diagram = drawn(yeast())
    assert "Clb12" in [box.name for box in diagram.boxes]
    assert diagram.notes == ["Shown: the 4 best connected of 11 nodes."]


def test_a_clamp_is_written_on_its_node_and_fades_what_it_cuts():
    model = boolmodels.loads(DOSE)
    diagram = wiring(model, compile_model(model, {"Dose": 2}))
    assert [box.note for box in diagram.boxes] == ["fixed at 2", "0..2", ""]
    assert [link[:2] for link in diagram.links if link.faint] == [(1, 1)]


def test_an_attractor_is_painted_with_the_share_of_time():
    model = boolmodels.loads(CELL)
    analysis = boolmodels.analyze(model, fix="Stress=1,Light=0", pret=False)
    diagram = wiring(model, analysis.network, attractor_paint(analysis, 1))
    painted = {box.name: (box.fill, box.note) for box in diagram.boxes}
    assert [painted[node] for node in ("Stress", "A", "Arrest", "Clock")] == [
        (ON, "fixed at 1"),
        (OFF, ""),
        (ON, ""),
        (VARYING, "50.0%"),
    ]
    assert "attractor 1: cycle of 2 states, weight 75.0%" in diagram.title


def test_names_stay_text_in_every_format(tool):
    networkx = pytest.importorskip("networkx")
    model = boolmodels.loads(AWKWARD)
    diagram, edges = wiring(model), set(boolmodels.wiring_graph(model).edges)
    assert set(networkx.read_graphml(io.StringIO(wiring_graphml(diagram, {}))).edges) == edges
    text = wiring_dot(diagram, {}).encode()
    graph = json.loads(
        subprocess.run([tool("dot"), "-Tdot_json"], input=text, capture_output=True).stdout
    )
    names = [node["name"] for node in graph["objects"]]
    assert {(names[edge["tail"]], names[edge["head"]]) for edge in graph["edges"]} == edges
    picture = image_of(diagram_drawing(drawn(model)), "svg")
    assert b"<b>" not in picture
    assert b"\x1b" not in picture


@pytest.mark.parametrize(
    ("paint", "states"),
    [
        ("G1", {"Cdh1": "on", "Sic1": "on"}),
        ("G1,Cln3=30%", {"Cln3": "on in 30.0%", "Cdh1": "on", "Sic1": "on"}),
        ("2", {"SBF": "on", "Cln12": "on"}),  # the second of Li et al.
        ("1*000000000", {"Cln3": "on", "MBF": "oscillating"}),
    ],
)
def test_the_command_paints_a_state_or_an_attractor(cli, tmp_path, paint, states):
    networkx = pytest.importorskip("networkx")
    cli("graph", "yeast.bn", "--kind", "wiring", "--paint", paint, "-o", "w.graphml")
    graph = networkx.read_graphml(tmp_path / "w.graphml")
    assert {node: state for node, state in graph.nodes("state") if state != "off"} == states


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--around", "Cln3"], "--around needs --kind wiring"),
        (["--kind", "wiring", "--around", "Cln"], "cannot draw around `Cln`"),
        (["--paint", "G1"], "--paint needs --kind wiring"),
        (["--kind", "wiring", "--paint", "8"], "cannot paint attractor 8: 7 attractors are listed"),
        (["--kind", "wiring", "--paint", "G2"], "cannot paint `G2`"),
    ],
)
def test_what_cannot_be_painted_is_refused(cli, tmp_path, flags, cause):
    done = cli("graph", "yeast.bn", *flags, "-o", "w.svg")
    assert (done.returncode, cause in done.stderr, list(tmp_path.iterdir())) == (2, True, [])

import io
import json
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.report.graph.export import flow_dot, flow_graphml
from boolmodels.report.graph.states import flow_drawing
from boolmodels.studies.state_flow import flow
from tests.reference import Reference
from tests.report.builders import AWKWARD, DOSE, yeast


def flow_of(model, **options):
    return flow(compile_model(model, **options), 4096)


def dots(found):
    axes = Figure().subplots()
    flow_drawing(found).draw(axes)
    [states] = (c for c in axes.collections if c.get_zorder() == 3)
    return np.asarray(states.get_offsets()) @ [1, 1j], axes


def test_yeast_shows_every_state_and_keeps_the_basins_apart():
    found = flow_of(yeast())
    points, axes = dots(found)
    assert len(set(points.round(1))) == 2048
    basins = np.array(found.basins)
    assert np.abs(points[basins == 0][:, None] - points[basins > 0]).min() > 2
    assert len(axes.patches) == 12  # the arrows of the main path
    assert "a flip of Cln3" in axes.get_legend().get_title().get_text()
    assert axes.get_legend().get_texts()[0].get_text() == "86.1%  fixed point G1: Cdh1, Sic1"


@pytest.mark.parametrize("update", ["sync", "async"])
@pytest.mark.parametrize("text", [DOSE, "A = A", "A = 0", "x[i] = not x[i] for i in 1..7"])
def test_any_shape_of_graph_gets_a_place_for_each_state(text, update):
    found = flow_of(boolmodels.loads(text), update=update)
    points, _ = dots(found)
    assert np.isfinite(points).all()
    assert len(set(points.round(2))) == len(found.graph.states)


def test_graphml_is_read_by_networkx_with_names_as_text():
    networkx = pytest.importorskip("networkx")
    model = boolmodels.loads(AWKWARD)
    reference, graph = (
        Reference(model),
        networkx.read_graphml(io.StringIO(flow_graphml(flow_of(model)))),
    )
    assert set(graph.edges) == set(reference.successor.items())
    basins = {}
    for state, rank in graph.nodes("basin"):
        basins.setdefault(rank, set()).add(state)
    assert sorted(map(sorted, basins.values())) == sorted(map(sorted, reference.basins.values()))
    assert {s for s, rank in graph.nodes("attractor") if rank} == set().union(*reference.basins)
    assert graph.nodes["000001"]["active"] == "</svg><b>"


def test_dot_is_read_by_graphviz_with_names_as_text(tool):
    model = boolmodels.loads(AWKWARD)
    done = subprocess.run(
        [tool("dot"), "-Tdot_json"], input=flow_dot(flow_of(model)).encode(), capture_output=True
    )
    graph = json.loads(done.stdout)
    states = [node["name"] for node in graph["objects"]]
    edges = {(states[edge["tail"]], states[edge["head"]]) for edge in graph["edges"]}
    assert edges == set(Reference(model).successor.items())
    assert graph["objects"][states.index("000001")]["active"] == "</svg><b>"


def test_the_command_writes_over_its_own_files_and_refuses_what_it_cannot_do(cli, tmp_path):
    (tmp_path / "dose.bn").write_text(DOSE)
    for name in ("g.dot", "g.dot", "g.graphml", "g.graphml", "g.svg"):
        assert cli("graph", "dose.bn", "--update", "async", "-o", name).returncode == 0
        assert "_b1" not in (tmp_path / name).read_text()
    for arguments, cause in [
        (["chaotic.bn", "-o", "big.svg"], "--fix"),
        (["dose.bn", "-o", "g.jpg"], "must end in"),
        (["dose.bn", "-o", "dose.bn"], "holds a model"),
    ]:
        done = cli("graph", *arguments)
        assert (done.returncode, cause in done.stderr) == (2, True)
    assert not (tmp_path / "big.svg").exists()

"""BoolNet, libSBML and GraphViz accept what we write, and BoolNet agrees on what it means."""

import json
import operator
import random
import subprocess

import pytest

from boolmodels.files import bundled
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps
from boolmodels.model.expressions import Not, Var
from boolmodels.model.model import Model
from tests.formats.support import CASES
from tests.reference import Reference

MODELS = {
    "yeast": load(bundled("models") / "yeast.bn"),
    "odd_names": load(CASES / "same/odd-names.bnet"),
    "reserved_words": loads(
        '# Müller\'s "model", 5 °C\n\n"all" = not "true" or lifetimeis\n"true" = "all" xor NA\n'
        'lifetimeis = table("all", "a b": "0110")\nNA = not not "a_b"\ninput "a b"\na_b = "all"\n'
    ),
    "constants": loads("On = 1\nOff = 0\ninput E\nA = On and not B or Off\nB = A and E\n"),
    "inputs_only": loads("input A, B"),
    "counting": loads(
        "x[i] = x[i+1] for i in 0..4\nx[5] = 3*x[0] - 2*x[1] + x[2] - x[3] + 2*x[4] - x[5] == 1"
    ),
}

# Prints each attractor as its file, its basin size and its states. Constants are set free again.
SCRIPT = """
suppressMessages(library(BoolNet))
for (file in commandArgs(TRUE)) {
  net <- suppressWarnings(if (endsWith(file, "sbml")) loadSBML(file) else loadNetwork(file))
  net$fixed[] <- -1
  found <- getAttractors(net)
  for (at in seq_along(found$attractors)) {
    states <- apply(getAttractorSequence(found, at), 1, paste, collapse = "")
    cat(basename(file), found$attractors[[at]]$basinSize, states, "\\n")
  }
}
"""
DIALECT = """targets, factors
A, maj(A, B, !C, D)
B, sumis(A, C, D, 1) | !B & A
C, sumlt(A, B, D, 2)
D, any(all(A, B), sumgt(B, C, !D, 1))
"""


@pytest.fixture(scope="module")
def boolnet(tool, tmp_path_factory):
    """By file name, the basin size of each attractor that BoolNet finds."""
    folder = tmp_path_factory.mktemp("boolnet")
    files = {f"{n}.{f}": dumps(m, f) for n, m in MODELS.items() for f in ("bnet", "sbml")}
    for name, text in {**files, "dialect.bnet": DIALECT, "script.R": SCRIPT}.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [tool("Rscript"), "script.R", "dialect.bnet", *files]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = {}
    for name, basin, *states in map(str.split, done.stdout.splitlines()):
        found.setdefault(name, {})[frozenset(states)] = int(basin)
    return found


def basin_sizes(model):
    return {cycle: len(basin) for cycle, basin in Reference(model).basins.items()}


@pytest.mark.parametrize("name", MODELS)
def test_boolnet_finds_the_same_attractors(boolnet, name):
    assert boolnet[f"{name}.bnet"] == boolnet[f"{name}.sbml"] == basin_sizes(MODELS[name])


def test_boolnet_counts_the_weights_of_a_wide_sum(tool, tmp_path):
    weights = [3, -2, 1, -1] * 10
    terms = " ".join(f"{weight:+}*x{n}" for n, weight in enumerate(weights))
    model = loads("".join(f"input x{n}\n" for n in range(40)) + f"y = 0 {terms} > 5")
    generator = random.Random(0)
    states = [[generator.randrange(2) for _ in range(41)] for _ in range(40)]
    (tmp_path / "wide.bnet").write_text(text := dumps(model, "bnet"))
    (tmp_path / "states").write_text("".join(" ".join(map(str, s)) + "\n" for s in states))
    script = (
        "net <- BoolNet::loadNetwork('wide.bnet', symbolic = TRUE);"
        "cat(apply(read.table('states'), 1, function(s) BoolNet::stateTransition(net, s)[41]))"
    )
    done = subprocess.run([tool("Rscript"), "-e", script], cwd=tmp_path, capture_output=True)
    sums = [sum(map(operator.mul, weights, state)) for state in states]
    assert "sumgt(" in text
    assert list(map(int, done.stdout.split())) == [int(total > 5) for total in sums], done.stderr


def test_we_read_boolnets_functions_as_it_does(boolnet):
    assert boolnet["dialect.bnet"] == basin_sizes(loads(DIALECT))


WIDE_SUM = loads(
    "x[i] = x[i] for i in 0..79\ny = " + " - ".join(f"x[{n}]" for n in range(80)) + " > -40"
)


@pytest.mark.parametrize("model", [*MODELS.values(), WIDE_SUM], ids=[*MODELS, "wide_sum"])
def test_libsbml_validates_our_sbml(model):
    libsbml = pytest.importorskip("libsbml")
    document = libsbml.readSBMLFromString(dumps(model, "sbml"))
    document.checkConsistency()
    problems = [document.getError(at) for at in range(document.getNumErrors())]
    assert [problem.getMessage() for problem in problems] == []
    assert document.getModel().getPlugin("qual").getNumQualitativeSpecies() == len(model.nodes)


def test_graphviz_shows_names_as_text(tool):
    names = ['say "x"', "back\\", "\\N", "<b>&amp;", "node", "κ; }"]
    model = Model("a } b", {name: Not(Var(names[0])) for name in names})
    command = [tool("dot"), "-Tjson"]
    done = subprocess.run(
        command, input=dumps(model, "dot").encode(), capture_output=True, check=True
    )
    drawn = [step for node in json.loads(done.stdout)["objects"] for step in node["_ldraw_"]]
    assert [step["text"] for step in drawn if "text" in step] == names

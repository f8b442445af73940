"""GINsim's saved states, mutants, notes and layout, and what other formats make of them."""

import math
import zipfile

import pytest

from boolmodels import analyze
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps, export
from tests.formats.support import CASES, LONG_RUN, remarks, zipped
from tests.reference import AsynchronousReference, Reference

GRAPH = (CASES / "files/edge-notes.ginml").read_text()
LEVELS = "input Cue\nKin: 0..2 = 2 if Cue else 0\n"


def saved(graph=GRAPH, **members):
    members["regulatoryGraph.ginml"] = graph
    packed = zipped({f"GINsim-data/{name}": content for name, content in members.items()})
    return loads(packed, file="cell.zginml")


def states(*pairs):
    lines = (f'<initialState name="{name}" value="{value}"/>' for name, value in pairs)
    return saved(initialState=f"<initialStates>{''.join(lines)}</initialStates>")


def mutant(name, *changes):
    lines = (f'<change target="{node}" min="{low}" max="{high}"/>' for node, low, high in changes)
    return f'<mutant name="{name}">{"".join(lines)}</mutant>'


def start(items):
    return loads(f"{LEVELS}from {items}").start


def test_states_and_mutants_open_with_the_file():
    model = load(CASES / "files/states-and-mutants.zginml")
    assert model.starts == {
        "Active": start("Kin=2, others=random"),
        "Stimulated": start("Cue, others=random"),
    }
    assert model.mutants == {"Kin weak": {"Kin": (0, 1)}}
    assert (model.start, model.diagnostics) == (None, ())


def test_a_state_may_allow_several_levels_and_lack_a_name():
    model = states(("", "Kin;0;2 Cue;0"), ("", ""), ("S", "Kin;1"), ("S", "Kin;2"))
    assert list(model.starts) == ["initState_1", "initState_2", "S", "S_4"]
    assert model.starts["initState_1"] == start("Cue=0, Kin={50%: 0, 50%: 2}")
    assert model.starts["initState_2"] == start("others=random")


def test_what_a_state_names_in_vain_is_said():
    model = states(("Old", "Gone;1 Kin;3 Cue;1"))
    assert model.starts["Old"] == start("Cue, others=random")
    assert "`Gone=1`, `Kin=3`" in remarks(model, "warning")[0]


def test_mutants_and_what_cannot_be_used():
    mutants = [
        mutant("Kin KO, Cue E1", ("Kin", 0, 0), ("Cue", 1, 1)),
        mutant("Wild type"),
        mutant("Twice", ("Kin", 1, 3), ("Kin", 0, 1)),
        mutant("Stale", ("Gone", 0, 0), ("Cue", 1, 1)),
        '<mutant name="Cut"><regulatorChange target="Kin" regulator="Cue" value="0"/></mutant>',
        '<mutant name="If"><change target="Kin" min="0" max="0" condition="Cue"/></mutant>',
    ]
    model = saved(
        mutant=f"<mutantList>{''.join(mutants)}</mutantList>",
        reg2dyn_parameters='<a><priorityClassList id="Fast first"/><parameter name="p"/></a>',
        modelSimplifier='<a><simplificationConfig name="Core"/></a>',
    )
    assert model.mutants == {
        "Kin KO, Cue E1": {"Kin": 0, "Cue": 1},
        "Wild type": {},
        "Twice": {"Kin": 1},
    }
    assert remarks(model, "warning") == [
        "the mutant `Stale` is left out: `Gone` is not in the graph"
    ]
    assert remarks(model, "note") == [
        "saved by GINsim, and not used: perturbations of an edge (`Cut`); perturbations with a "
        "condition (`If`); priority classes (`Fast first`); reductions (`Core`); the settings of 1 "
        "simulation"
    ]
    assert loads(dumps(model)).mutants == model.mutants


def test_a_damaged_part_does_not_keep_the_model_from_opening():
    model = saved(mutant="<mutantList>")
    assert model.nodes == ("Cue", "Kin")
    assert "this part was not read" in remarks(model, "warning")[0]


def test_notes_on_an_edge_are_kept_with_its_target():
    for model in (loads(GRAPH), loads(dumps(loads(GRAPH)))):
        assert model.comments == {"Kin": "from Cue: Shown in a binding assay.\npubmed:1"}


def test_a_model_is_not_called_by_an_internal_id():
    assert saved(GRAPH.replace('"toy"', '"This_is_the_one"')).name == "cell"
    sbml = dumps(loads("A = A"), "sbml")
    for name, title in (("model_id", "cell"), ("MODEL1411240000", "cell"), ("T cell", "T cell")):
        assert (
            loads(sbml.replace("<model>", f'<model name="{name}">'), file="cell.xml").name == title
        )


def test_the_layout_gives_the_centre_of_each_node():
    styles = '<nodestyle width="40" height="20"/><nodestyle name="Wide" width="100"/>'
    old = '<nodevisualsetting><rect x="1" y="2" width="10" height="4"/></nodevisualsetting>'
    graph = GRAPH.replace('input="true"/>', f'input="true">{old}</node>{styles}')
    graph = graph.replace("</value>", '</value><nodevisualsetting x="5" y="7" style="Wide"/>')
    assert loads(graph).positions == {"Cue": (6, 4), "Kin": (55, 17)}

    aeon = "#position:A:1.5,-2\n#position:B:nan,0\n#position:Gone:1,1\nB -> A\n$A: B"
    assert loads(aeon).positions == {"A": (1.5, -2)}

    box = '<boundingBox><position x="4" y="6"/><dimensions width="2" height="8"/></boundingBox>'
    glyphs = f'<glyphs><generalGlyph reference="A">{box}</generalGlyph></glyphs>'
    layout = f"<model><listOfLayouts><layout>{glyphs}</layout></listOfLayouts>"
    assert loads(dumps(loads("A = A"), "sbml").replace("<model>", layout)).positions == {
        "A": (5, 10)
    }


@pytest.mark.parametrize("format", ["bnet", "booleannet", "sbml"])
def test_a_format_without_starts_mutants_and_rates_says_what_is_lost(format):
    model = loads(
        "input Cue\nA = Cue\nB = A\nstart Dish = {Cue=30%}\nfrom Dish\nmutant Dead = {A=0}\n"
        "rate A: up 2\nrate B: down 0\nuntil 5\n"
    )
    written = export(model, format)
    for words in (
        "own start",
        "starts are lost: `Dish`",
        "mutants are lost: `Dead`",
        "differ: `A`",
    ):
        assert any(words in note for note in written.notes), words
    assert "B = A or B" in dumps(loads(written.text))


def test_every_published_state_and_mutant_is_read_and_survives_bn(corpus):
    files = sorted(corpus.glob("*/*.zginml"))
    assert files
    for file in files:
        with zipfile.ZipFile(file) as archive:
            parts = {name.rpartition("/")[2]: archive.read(name) for name in archive.namelist()}
        model, listed = load(file), parts.get("initialState", b"")
        assert len(model.starts) == listed.count(b"<initialState ") + listed.count(b"<input ")
        assert len(model.mutants) == parts.get("mutant", b"").count(b"<mutant ")
        assert model.positions.keys() == model.rules.keys()
        again = loads(dumps(model))
        assert (again.starts, again.mutants) == (model.starts, model.mutants)


def test_saved_states_are_joined_and_a_mutant_holds_its_range():
    model = load(CASES / "files/states-and-mutants.zginml")

    def ends(**experiment):
        found = analyze(model, pret=False, **experiment).attractors
        return {next(attractor.walk()): attractor.weight for attractor in found}

    assert ends(start="Active") == {"00": 0.5, "12": 0.5}
    assert ends(start="Active,Stimulated") == {"12": 1}
    assert ends(start="Active,Stimulated", fix="Kin weak") == {"11": 1}


def chance(model, start, state):
    return math.prod(
        start.chances[node][int(level)] if node in start.chances else 1 / (model.highest(node) + 1)
        for node, level in zip(model.nodes, state, strict=True)
    )


@pytest.mark.parametrize(
    ("update", "reference"), [("synchronous", Reference), ("asynchronous", AsynchronousReference)]
)
def test_published_models_from_their_saved_states_and_with_their_mutants(corpus, update, reference):
    """The quick run takes the last state and mutant of each small model."""
    chosen, tried = slice(None) if LONG_RUN else slice(-1, None), 0
    for model in map(load, sorted(corpus.glob("*/*.zginml"))):
        if len(model.nodes) > 9 and not LONG_RUN:
            continue
        is_small = math.prod(model.highest(node) + 1 for node in model.nodes) <= 600
        plain = reference(model) if is_small else None
        for name, saved in list(model.starts.items())[chosen]:
            result = analyze(model, start=name, update=update, pret=False, top="all")
            found = sorted(float(attractor.weight) for attractor in result.attractors)
            assert sum(found) == pytest.approx(1), (model.name, name)
            if plain:
                ends = (own.items() for own in plain.ends.values())
                weights = (sum(p * chance(model, saved, s) for s, p in own) for own in ends)
                assert found == pytest.approx(sorted(w for w in weights if w > 1e-12))
        for name, clamps in list(model.mutants.items())[chosen]:
            start = next(iter(model.starts), None)
            result = analyze(model, start=start, fix=name, update=update, pret=False)
            nodes = result.network.space.nodes
            assert result.attractors, (model.name, name)
            assert all((node in nodes) == isinstance(at, tuple) for node, at in clamps.items())
            tried += 1
    assert tried

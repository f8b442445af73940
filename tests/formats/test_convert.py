from boolmodels.formats.reading import load, loads
from tests.formats.support import CASES, SAMPLES, TOY, assert_is_toy


def test_a_converted_model_is_one_to_keep(cli, tmp_path):
    done = cli("convert", SAMPLES / "toy.sbml", "toy.bn")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    text = (tmp_path / "toy.bn").read_text()
    for line in ["name: Toy switch", "A = not B or C and D", "# repressed by C", "input E"]:
        assert line in text.replace("(", "").replace(")", "")
    assert_is_toy(load(tmp_path / "toy.bn"))


def test_renaming_is_said_on_stderr(cli):
    done = cli("convert", CASES / "same/odd-names.bnet", "-", "--to", "bnet")
    assert_is_toy(loads(done.stdout))
    assert "IL-2 -> IL_2" in done.stderr


def test_pipes(cli):
    done = cli("convert", "-", "-", stdin=TOY)
    assert_is_toy(loads(done.stdout, format="bn"))


def test_a_failure_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "old.bn").write_text("A = A\n")
    done = cli("convert", CASES / "refuse/open-bracket.bnet", "old.bn")
    assert (done.returncode, done.stdout) == (2, "")
    assert "never closed" in done.stderr
    assert (tmp_path / "old.bn").read_text() == "A = A\n"


def test_an_extension_that_we_do_not_write(cli, tmp_path):
    done = cli("convert", "yeast.bn", "yeast.aeon")
    assert done.returncode == 2
    assert ".bnet" in done.stderr
    assert not list(tmp_path.iterdir())


def test_comments_that_cannot_be_kept_are_mentioned(cli, tmp_path):
    (tmp_path / "kept.bn").write_text("# A switch\n\nA = B  # on\n# off\nB = A\n")
    (tmp_path / "loose.bn").write_text("A = B\n\n# aside\n\nB = A\nstate S = {A}  # swings\n")
    assert "lost" not in cli("convert", "kept.bn", "-").stderr
    assert "belong to no node are lost: 2 in all" in cli("convert", "loose.bn", "-").stderr


def test_a_file_is_not_converted_onto_itself(cli, tmp_path):
    text = "x[i] = x[i] for i in 1..2\n"
    (tmp_path / "family.bn").write_text(text)
    assert cli("convert", "family.bn", "./family.bn").returncode == 2
    assert (tmp_path / "family.bn").read_text() == text

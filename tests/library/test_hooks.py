import sys
from pathlib import Path

import pytest
import yaml

MANIFEST = Path(__file__).parents[2] / ".pre-commit-hooks.yaml"


def test_the_hooks_under_the_real_pre_commit(in_repository, tmp_path):
    pytest.importorskip("pre_commit")

    def pre_commit(*arguments):
        in_repository("git", "add", ".")
        return in_repository(sys.executable, "-m", "pre_commit", *arguments)

    assert pre_commit("validate-manifest", MANIFEST).returncode == 0
    # The installed command stands in for the environment that pre-commit would download.
    hooks = [hook | {"language": "system"} for hook in yaml.safe_load(MANIFEST.read_text())]
    config = {"repos": [{"repo": "local", "hooks": hooks}]}
    (tmp_path / ".pre-commit-config.yaml").write_text(yaml.safe_dump(config))
    (tmp_path / "notes.txt").write_text("not a model")
    model = tmp_path / "a.bn"
    model.write_text("---\nexpect: {attractors: 2}\n---\nA=!A\n")

    done = pre_commit("run")
    assert (done.returncode, done.stdout.count("Failed")) == (1, 2)
    assert "attractors: expected 2, actual 1" in done.stdout
    assert model.read_text().endswith("A = not A\n")

    model.write_text(model.read_text().replace("2", "1"))
    done = pre_commit("run")
    assert (done.returncode, done.stdout.count("Passed")) == (0, 2)

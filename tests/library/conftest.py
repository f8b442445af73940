import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def in_repository(tmp_path, tool):
    """Runs a command in a new git repository, apart from the user's own settings."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    environment |= {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "GIT_CONFIG_GLOBAL": os.devnull,
        "PRE_COMMIT_HOME": str(tmp_path / ".git" / "pre-commit"),
    }

    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    run(tool("git"), "init")
    run("git", "config", "user.name", "test")
    run("git", "config", "user.email", "test@example.org")
    return run

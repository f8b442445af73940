"""What the benchmarks beside AEON share: their flags, a process for each run, and a store of runs.

Each is a script that `measured` starts again as `SCRIPT --one TOOL MODEL QUESTION`, and that then
prints its answer as a line of JSON. The last such line counts.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

SECONDS = 15

Answer = dict[str, Any]
"""`seconds`, and what the tool had found when it ended."""


class Contest:
    """Reads the command line. `models` is the pattern of the files within the folder."""

    def __init__(self, script: str, doc: str | None, tools: Iterable[str], models: str) -> None:
        parser = argparse.ArgumentParser(description=(doc or "").split("\n")[0])
        parser.add_argument("folder", type=Path)
        parser.add_argument("--models", help="file names without their ending; by default all")
        parser.add_argument("--tools", default=",".join(tools), help="those to run")
        parser.add_argument("--store", type=Path, help="a JSON file that keeps every run")
        parser.add_argument("--again", default="", help="tools whose stored runs are repeated")
        given = parser.parse_args()
        self._script, self._store = script, given.store
        self._tools, self._again = given.tools.split(","), given.again.split(",")
        self.folder: Path = given.folder
        self.paths = [
            path
            for path in sorted(self.folder.glob(models))
            if not given.models or path.stem in given.models.split(",")
        ]
        is_stored = self._store and self._store.exists()
        self.runs: dict[str, Any] = json.loads(self._store.read_text()) if is_stored else {}

    def ask(self, tools: Iterable[str], path: Path, question: str, prefix: str = "") -> None:
        """The runs are kept under the prefix and `TOOL/MODEL`."""
        for tool in (tool for tool in tools if tool in self._tools):
            if (key := f"{prefix}{tool}/{path.stem}") not in self.runs or tool in self._again:
                self.runs[key] = measured(self._script, tool, path, question)
                if self._store:
                    self._store.write_text(json.dumps(self.runs, indent=0))


def measured(script: str, tool: str, path: Path, question: str) -> Answer:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, script, "--one", tool, str(path), question]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    answers = [line for line in done.stdout.splitlines() if line.startswith("{")]
    return {"seconds": round(seconds, 2), **(json.loads(answers[-1]) if answers else {})}


def aeon_network(path: Path, input_rule: str | None) -> Any:
    """A name without a rule is a parameter to AEON, unless it is given this rule."""
    import biodivine_aeon

    network = biodivine_aeon.BooleanNetwork.from_file(str(path))
    for node in network.implicit_parameters() if input_rule else ():
        name = network.get_variable_name(node)
        if input_rule == "itself":
            network.add_regulation(f"{name} -> {name}")
        network.set_update_function(node, name if input_rule == "itself" else input_rule)
    return network.infer_valid_graph()

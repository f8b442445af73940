"""A sampled estimate, to look at while an analysis is still at work.

It is made in a process of its own. So it shares no lock, cache or random number with the analysis,
whose result it cannot change, and it can be stopped at any moment.
"""

from __future__ import annotations

import os
import pickle
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from boolmodels.compiler.network import Network
from boolmodels.report.document import Section
from boolmodels.results.options import Options, Progress, silent

if TYPE_CHECKING:
    from subprocess import Popen

_SAMPLES = (64, 512, 2048, 8192)  # a rough estimate at once, and then better ones
_FIRST_STEPS = 200  # of a run, for each node: where runs take longer, wide intervals come first
_UNCOMPILED_SECONDS = 1.5  # after which a first estimate is late anyway
# With our path before anything is imported, since `-c` would look in the current folder.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; from boolmodels.cli.preview import serve; serve()"
)


class Preview:
    """Within a `with` block, `section` is the best estimate yet. If that fails, it stays None."""

    def __init__(self, network: Network, options: Options) -> None:
        self.section: Section | None = None
        self._request = pickle.dumps((network, options, shutil.get_terminal_size().columns))
        self._process: Popen[bytes] | None = None
        self._listener = threading.Thread(target=self._listen, daemon=True)

    def __enter__(self) -> None:
        import subprocess

        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            self._listener.start()

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            self._listener.join()

    def _listen(self) -> None:
        assert self._process is not None
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._process as process:
            assert process.stdin is not None
            assert process.stdout is not None
            process.stdin.write(self._request)
            process.stdin.flush()
            while True:
                self.section = pickle.load(process.stdout)


def serve() -> None:
    """The other process. It ends with the first, however that ends."""

    def end_with_stdin() -> None:
        os.read(0, 1)
        os._exit(0)

    request = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_stdin, daemon=True).start()
    for section in estimates(*request):
        pickle.dump(section, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def estimates(network: Network, options: Options, width: int) -> Iterator[Section]:
    from boolmodels.engines.choice import analyze_network
    from boolmodels.engines.kernels.jit import without_compiling
    from boolmodels.report.analysis.sections import estimate_section
    from boolmodels.studies.survey import survey

    def estimate(samples: int, steps: int | None, progress: Progress) -> list[Section]:
        settings = replace(
            options, method="sampled", pret=False, samples=samples, max_steps=steps, threads=1
        )
        analysis = analyze_network(network, settings, progress)
        if not analysis.attractor_count:
            return []
        return [estimate_section(analysis, survey(analysis, progress), width)]

    steps = _FIRST_STEPS * max(len(network), 10)
    rough = partial(estimate, _SAMPLES[0], min(options.max_steps or steps, steps))
    try:
        with without_compiling():
            first = rough(partial(_check_pace, time.monotonic() + _UNCOMPILED_SECONDS))
    except TimeoutError:
        first = rough(silent)
    yield from first
    for samples in _SAMPLES[1:]:
        yield from estimate(samples, options.max_steps, silent)


def _check_pace(deadline: float, stage: str, share: float) -> None:
    """Before the kernels are first compiled, Python follows the runs, unless that is slower."""
    from boolmodels.engines.kernels.jit import is_loaded

    if time.monotonic() > deadline and not (is_loaded("runs") or is_loaded("walks")):
        raise TimeoutError

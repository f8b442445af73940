"""What to compute, and how. All engines take the same options."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Literal, get_args

from boolmodels.arguments import require_choice, require_whole
from boolmodels.records import dataclass

Method = Literal["auto", "exhaustive", "symbolic", "sampled"]

Same = Literal["attractor", "phenotype"]

ALL = sys.maxsize
"""As `top`: every attractor, where they can be listed."""

Progress = Callable[[str, float], None]
"""Told now and then what is being done, and what share of that stage is finished."""

_LEAST = {"top": 0, "samples": 1, "seed": 0, "max_steps": 1, "threads": 1}


def silent(stage: str, share: float) -> None:
    """The progress of work that nobody watches."""


@dataclass(frozen=True)
class Options:
    method: Method = "auto"
    pret: bool = True
    fragility: bool = True
    """With `pret`: also the probability of return after flipping each node alone."""
    top: int = 100
    """List at least this many of the heaviest attractors, where all cannot be listed."""
    samples: int | None = None
    """When sampling: starts, and so perturbations for each h. By default, to a set precision."""
    seed: int = 0
    h: tuple[int, ...] | None = None
    """When sampling: the perturbation sizes to measure."""
    max_steps: int | None = None
    """When sampling: the step budget of one run. By default, set by the size of the network."""
    threads: int | None = None
    """Never changes a result. By default, all cores."""
    same: Same = "attractor"
    """What counts as a return."""
    effort: float = 1.0
    """The share of its usual work that `auto` spends on exact attempts. Screens lower it."""
    repeated: bool = False
    """One of many analyses, so that loading the kernels pays for a small network too."""

    def __post_init__(self) -> None:
        require_choice("method", self.method, get_args(Method))
        require_choice("same", self.same, get_args(Same))
        for name, least in _LEAST.items():
            if (value := getattr(self, name)) is not None:
                require_whole(name, value, least)
                object.__setattr__(self, name, int(value))

"""What a search has proved, whether or not it came to its end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.errors import TooLargeError
from boolmodels.results.options import Progress

T = TypeVar("T")
U = TypeVar("U")
_LIBRARIES = {"oxidd": "oxidd", "pysat": "python-sat", "pysolvers": "python-sat"}


@dataclass(frozen=True)
class Found(Generic[T]):
    count: int
    listed: Callable[[], Iterator[T]]
    """All that are counted, one by one and in a fixed order. They can be far too many to hold."""
    reason: str = ""
    """Why there may be more."""
    fixed_points: int | None = None
    """How many of those counted are fixed points, if that came at no cost."""

    @property
    def complete(self) -> bool:
        return not self.reason

    def mapped(self, change: Callable[[T], U]) -> Found[U]:
        return Found(self.count, lambda: map(change, self.listed()), self.reason, self.fixed_points)


Search = Callable[[Logic, Budget], Found[T]]


def reason_of(error: TooLargeError | MemoryError) -> str:
    return str(error) if isinstance(error, TooLargeError) else "it would take too much memory"


def collected(items: Iterable[T]) -> Found[T]:
    """All that a search yields before it ends or gives up."""
    kept: list[T] = []
    reason = ""
    try:
        kept.extend(items)
    except TooLargeError as error:
        reason = str(error)
    return Found(len(kept), kept.__iter__, reason)


def first_complete(*searches: Callable[[], Found[T]]) -> Found[T]:
    """Tries each in turn. If none is complete, the one that found most.

    A missing library is then the reason, since that is what the user can mend.
    """
    tried: list[Found[T]] = []
    missing = ""
    for search in searches:
        try:
            tried.append(search())
        except ImportError as error:
            if (library := _LIBRARIES.get((error.name or "").partition(".")[0])) is None:
                raise
            missing = f"the library {library} is not installed"
            tried.append(Found(0, ().__iter__, missing))
        except (TooLargeError, MemoryError) as error:
            tried.append(Found(0, ().__iter__, reason_of(error)))
        if tried[-1].complete:
            return tried[-1]
    best = max(tried, key=lambda found: found.count)
    return replace(best, reason=missing or best.reason)


def first_complete_of(
    plan: Iterable[tuple[Search[T], float]],
    logic: Logic,
    goal: str,
    effort: float,
    progress: Progress,
) -> Found[T]:
    """The same for searches that each get a share of the usual budget."""

    def attempt(search: Search[T], share: float) -> Found[T]:
        budget = Budget(
            max(int(tuning.SEARCH_WORK * effort * share), tuning.LEAST_SEARCH_WORK), progress
        )
        budget.begin(f"finding all {goal}")
        return search(logic, budget)

    return first_complete(*(partial(attempt, *step) for step in plan))

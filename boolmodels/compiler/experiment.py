"""An experiment: a model with a start, clamps, an update scheme and outputs.

Flags, Python's arguments and the keys under `expect:` all end here, and the engines begin here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypedDict, get_args

from boolmodels.arguments import require_choice
from boolmodels.compiler.compile import InputMode, Scheme, compile_model, update_scheme
from boolmodels.compiler.network import Network
from boolmodels.model.model import Clamp, Model, Update
from boolmodels.model.names import node_list
from boolmodels.model.starts import Start
from boolmodels.model.validation import require_model
from boolmodels.records import dataclass

if TYPE_CHECKING:
    from boolmodels.compiler.states import From
    from boolmodels.model.model import Fix


class Setup(TypedDict, total=False):
    """An experiment as users give it, before there is a model to look its names up in."""

    start: From | None
    fix: Fix | None
    inputs: InputMode
    update: Scheme | None
    outputs: str | Iterable[str] | None


@dataclass(frozen=True)
class Experiment:
    """Get one from `Experiment.of`, and vary it with `dataclasses.replace`."""

    model: Model
    start: Start | None
    """The one that was given, or the model's own. None stands for uniformly random states."""
    clamps: Mapping[str, Clamp]
    """They win over `inputs`, and both win over the start."""
    inputs: InputMode
    update: Update
    outputs: tuple[str, ...] | None
    """None stands for those that the model declares, or that can be guessed."""

    @classmethod
    def of(
        cls,
        model: Model,
        start: From | None = None,
        fix: Fix | None = None,
        inputs: InputMode = "free",
        update: Scheme | None = None,
        outputs: str | Iterable[str] | None = None,
    ) -> Experiment:
        """Looks up every name. What is not given is the model's own. Raises OptionError."""
        require_model(model)
        require_choice("inputs", inputs, get_args(InputMode))
        if outputs is not None:
            outputs = tuple(node_list(outputs, model, "report on", model.outputs))
        clamps = {}
        if fix is not None:
            from boolmodels.compiler.states import parse_clamps

            clamps = parse_clamps(fix, model)
        scheme = update_scheme(model.update if update is None else update)
        own = cls(model, model.start, clamps, inputs, scheme, outputs)
        if start is None:
            return own
        from boolmodels.compiler.states import parse_start

        return replace(own, start=parse_start(start, model, lambda: own.network.space))

    @cached_property
    def network(self) -> Network:
        model = self.model
        if self.start is None and model.start is not None:  # it was set aside
            model = replace(model, start=None)
        return compile_model(model, self.clamps, self.inputs, self.update, self.outputs, self.start)

    def observing(self, names: Iterable[str]) -> Experiment:
        """With these nodes or named outputs among the outputs. Those that were not come first."""
        names, present = list(names), [output.name for output in self.network.outputs]
        if set(names) <= set(present):
            return self
        return replace(self, outputs=tuple(dict.fromkeys([*names, *present])))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the model says, and this experiment cannot obey."""
        if self.update == "synchronous" and self.model.rates:
            return (
                f"synchronous updates take no account of the rates of {self.model.name}, "
                "unless they are 0; --update async obeys them all",
            )
        return ()

"""Our `dataclass` beside the standard one."""

import dataclasses
import pickle
from dataclasses import FrozenInstanceError, field, replace

import pytest

from boolmodels import records
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Var


@pytest.mark.parametrize("dataclass", [dataclasses.dataclass, records.dataclass])
def test_it_behaves_as_the_standard_one(dataclass):
    @dataclass(frozen=True)
    class Run:
        steps: int
        notes: list = field(default_factory=list, hash=False)
        label: str = field(default="", compare=False, repr=False)

    class Later(Run):
        pass

    run = Run(3, label="a")
    assert repr(run) == f"{Run.__qualname__}(steps=3, notes=[])"
    assert len({run, Run(3), replace(run, steps=4), Run(3, ["cut"])}) == 3
    assert run != Later(3)
    assert run != (3, [])
    for name in ("steps", "label", "other"):
        with pytest.raises(FrozenInstanceError):
            setattr(run, name, 1)
    with pytest.raises(FrozenInstanceError):
        del run.steps


def test_instances_can_be_pickled():
    place, node = pickle.loads(pickle.dumps([Place("a.bn", 3), Var("A")]))
    assert (place, node.name) == (Place("a.bn", 3), "A")

"""`dataclass`, for the modules that every analysis imports.

The standard decorator compiles up to six methods for each class, which for fifty classes takes
longer than all the work on a small model. This one has it compile only `__init__`, and adds the
others ready-made. To type checkers it is the standard one.

A class with slots is made in great numbers, so only type checkers hold it to `frozen`. A standard
frozen class cannot inherit from one of these, so the classes of the public API do not use it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from operator import attrgetter
from typing import TYPE_CHECKING, Any


def _dataclass(
    *, frozen: bool = False, eq: bool = True, repr: bool = True, slots: bool = False
) -> Callable[[Any], Any]:
    def decorate(cls: Any) -> Any:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or else one is made from its signature
        cls = dataclasses.dataclass(eq=False, repr=False, slots=slots)(cls)
        if repr:
            cls.__repr__ = _repr
        if eq:
            fields = [field for field in dataclasses.fields(cls) if field.compare]
            compared = attrgetter("__class__", *(field.name for field in fields))
            hashed = attrgetter(*(field.name for field in fields if field.hash is not False))
            cls.__eq__ = lambda self, other: (
                compared(self) == compared(other) if isinstance(other, cls) else NotImplemented
            )
            cls.__hash__ = (lambda self: hash(hashed(self))) if frozen else None
        if frozen and not slots:
            cls.__setattr__, cls.__delattr__ = _set_once, _refuse
        return cls

    return decorate


def _repr(self: Any) -> str:
    shown = (f"{f.name}={getattr(self, f.name)!r}" for f in dataclasses.fields(self) if f.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _set_once(self: Any, name: str, value: object) -> None:
    if name in self.__dict__ or name not in self.__dataclass_fields__:
        _refuse(self, name)
    self.__dict__[name] = value


def _refuse(self: Any, name: str) -> None:
    raise dataclasses.FrozenInstanceError(f"cannot change the field {name!r}")


if TYPE_CHECKING:
    from dataclasses import dataclass as dataclass
else:
    dataclass = _dataclass

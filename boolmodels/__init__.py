"""Attractors, basins and the response to perturbations of Boolean network models.

The names in `__all__` are the public API. Each is imported when first used, so that a command
loads only what it needs.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from boolmodels.version import __version__ as __version__

if TYPE_CHECKING:
    from boolmodels.api import analyze as analyze

_HOMES = {
    "analyze": "api",
    "load": "formats.reading",
    "loads": "formats.reading",
    "dumps": "formats.writing",
    "save": "formats.writing",
    "Model": "model.model",
    "Analysis": "engines.analysis",
    "Attractor": "engines.analysis",
    "Curve": "engines.analysis",
    "Estimate": "engines.analysis",
    "BoolmodelsError": "errors",
    "ModelError": "model.diagnostics",
    "OptionError": "errors",
    "TooLargeError": "errors",
}

__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'boolmodels' has no attribute {name!r}")
        return getattr(importlib.import_module(f"boolmodels.{_HOMES[name]}"), name)

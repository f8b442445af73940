"""Attractors, basins and the response to perturbations of Boolean network models.

The names in `__all__` are the public API. Each is imported when first used, so that a command
loads only what it needs.
"""

from typing import TYPE_CHECKING

from boolmodels.version import __version__ as __version__

if TYPE_CHECKING:
    from boolmodels.api import analyze as analyze
    from boolmodels.api import attractors as attractors
    from boolmodels.api import plot as plot
    from boolmodels.building import edit as edit
    from boolmodels.building import from_rules as from_rules
    from boolmodels.building import from_tables as from_tables
    from boolmodels.building import from_weights as from_weights
    from boolmodels.errors import BoolmodelsError as BoolmodelsError
    from boolmodels.errors import OptionError as OptionError
    from boolmodels.errors import TooLargeError as TooLargeError
    from boolmodels.formats.reading import load as load
    from boolmodels.formats.reading import loads as loads
    from boolmodels.formats.writing import dumps as dumps
    from boolmodels.formats.writing import save as save
    from boolmodels.library.api import check as check
    from boolmodels.library.api import diff as diff
    from boolmodels.model.diagnostics import ModelError as ModelError
    from boolmodels.model.model import Model as Model
    from boolmodels.paper import theory as theory
    from boolmodels.paper.reproduction import reproduce as reproduce
    from boolmodels.results.analysis import Analysis as Analysis
    from boolmodels.results.attractor import Attractor as Attractor
    from boolmodels.results.curve import Curve as Curve
    from boolmodels.results.estimate import Estimate as Estimate
    from boolmodels.studies.control import control as control
    from boolmodels.studies.random.ensemble import ensemble as ensemble
    from boolmodels.studies.random.evolution import evolve as evolve
    from boolmodels.studies.random.generators import independent_nodes as independent_nodes
    from boolmodels.studies.random.generators import loop as loop
    from boolmodels.studies.random.generators import loops as loops
    from boolmodels.studies.random.generators import random_model as random_model
    from boolmodels.studies.reach import reach as reach
    from boolmodels.studies.screen import screen as screen
    from boolmodels.studies.simulation import simulate as simulate
    from boolmodels.studies.simulation import step as step
    from boolmodels.studies.state_graph import state_graph as state_graph
    from boolmodels.studies.structure.summary import structure as structure
    from boolmodels.studies.timecourse import timecourse as timecourse
    from boolmodels.studies.wiring_graph import wiring_graph as wiring_graph
else:
    _HOMES = {
        "load": "formats.reading",
        "loads": "formats.reading",
        "dumps": "formats.writing",
        "save": "formats.writing",
        "from_rules": "building",
        "from_tables": "building",
        "from_weights": "building",
        "edit": "building",
        "analyze": "api",
        "attractors": "api",
        "plot": "api",
        "check": "library.api",
        "diff": "library.api",
        "timecourse": "studies.timecourse",
        "simulate": "studies.simulation",
        "step": "studies.simulation",
        "reach": "studies.reach",
        "screen": "studies.screen",
        "control": "studies.control",
        "state_graph": "studies.state_graph",
        "wiring_graph": "studies.wiring_graph",
        "structure": "studies.structure.summary",
        "independent_nodes": "studies.random.generators",
        "loop": "studies.random.generators",
        "loops": "studies.random.generators",
        "random_model": "studies.random.generators",
        "ensemble": "studies.random.ensemble",
        "evolve": "studies.random.evolution",
        "reproduce": "paper.reproduction",
        "theory": "paper",
        "Model": "model.model",
        "Analysis": "results.analysis",
        "Attractor": "results.attractor",
        "Curve": "results.curve",
        "Estimate": "results.estimate",
        "BoolmodelsError": "errors",
        "OptionError": "errors",
        "TooLargeError": "errors",
        "ModelError": "model.diagnostics",
    }
    __all__ = list(_HOMES)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'boolmodels' has no attribute {name!r}")
        return getattr(__import__(f"boolmodels.{_HOMES[name]}", fromlist=[name]), name)

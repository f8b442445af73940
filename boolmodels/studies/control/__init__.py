"""Every minimal set of clamps that guarantees a target."""

from boolmodels.studies.control.interventions import Control, Intervention, control

__all__ = ["Control", "Intervention", "control"]

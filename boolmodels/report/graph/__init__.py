"""The report of `graph`: states or the wiring, as a picture, as DOT and as GraphML."""

"""SBML with the qual package: the exchange format of logical models."""

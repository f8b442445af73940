"""Which sets of clamps make every attractor show a target: the parts of that search."""

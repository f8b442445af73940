"""What all engines stand on: budgets, thresholds, encodings of states, starts and outputs."""

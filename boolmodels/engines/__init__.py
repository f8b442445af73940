"""Networks to analyses: the exhaustive, symbolic and sampled engines and their choice."""

"""What a model says: names, rules and where they were written. No input or output."""

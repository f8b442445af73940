"""What `check` and `diff` found, for people and for programs."""

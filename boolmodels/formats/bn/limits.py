"""Limits that only the `.bn` language needs."""

MAX_EXPANSION = 2_000_000
MAX_DIGITS = 60
MAX_FRONT_MATTER = 200_000
MAX_YAML_DEPTH = 20

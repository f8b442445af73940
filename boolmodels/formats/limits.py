"""How large a model file may be. Each limit lies far above what published models need."""

MEBIBYTE = 1 << 20

MAX_FILE_BYTES = 128 * MEBIBYTE
MAX_UNPACKED_BYTES = MAX_FILE_BYTES
"""All that is taken from one zip archive."""

MAX_NESTING = 200_000
"""Brackets within brackets, or XML elements within elements."""

MAX_FAMILY_SIZE = 100_000
"""Rules that one `for` may stand for, and nodes that a `.cnet` file may announce."""

MAX_TABLE_INPUTS = 24
"""The arguments of one `table(...)`."""

MAX_YAML_ALIASES = 100

MAX_ERRORS = 100
"""A reader stops after this many mistakes: the rest seldom say anything new."""

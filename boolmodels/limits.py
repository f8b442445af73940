"""How large a model file may be. Each limit lies far above what published models need."""

MEBIBYTE = 1 << 20

MAX_FILE_BYTES = 128 * MEBIBYTE
MAX_UNPACKED_BYTES = MAX_FILE_BYTES
"""What one file in an archive may unpack to."""

MAX_NESTING = 200_000
"""Brackets within brackets, or XML elements within elements."""

MAX_INDEXED_RULES = 100_000
"""Rules that one `for` may stand for, and nodes that a `.cnet` file may announce."""

MAX_TABLE_INPUTS = 24
"""The arguments of one `table(...)`."""

MAX_EXPANSION = 2_000_000
"""Terms that indexed rules and `let`s may unfold to, and that one rule may take up when written."""

MAX_DIGITS = 60

MAX_LONG_DIGITS = 400
"""Of a parameter, a rate or a chance, so that each floating-point number can be written."""

MAX_RATE_VALUES = 1024
"""Different values that one rate may take, over all states."""

MAX_RATE_TERMS = 10_000
"""Numbers in one rate of MaBoSS, with every `@attribute` written out."""

MAX_SHARES = 10_000
"""Alternatives of one mixture in a start, with the mixtures within it multiplied out."""

MAX_MIXTURE = 500_000
"""Those alternatives, times the nodes that the mixture names."""

MAX_START_DEPTH = 10
"""Braces within braces."""

MAX_FRONT_MATTER = 200_000
"""Characters of YAML, with every alias written out."""

MAX_YAML_DEPTH = 20

MAX_ERRORS = 100
"""A reader stops after this many mistakes: the rest seldom say anything new."""

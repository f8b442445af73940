"""The commands: one thin module each."""

import gc

# Before anything else is imported, or the collector would comb each new module in vain.
gc.set_threshold(100_000)

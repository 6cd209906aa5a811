"""Sizes past which an input is refused, so that a wrong file cannot use up the memory."""

# The longest reads on record have about 4 million bases.
MAX_READ_BASES = 50_000_000
# The longest read fits on one line.
MAX_LINE_BYTES = 64 << 20

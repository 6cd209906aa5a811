def align(molecule: bytes, circular: bool, reads: tuple[bytes, ...], /) -> bytes:
    """The blocks that cover each read, in order along it, as int32 rows of `Blocks`."""

def trace(read: bytes, molecule: bytes, /) -> bytes:
    """Align both from end to end: as int32, the read position at each position of the molecule.

    The last is for its end. Inserted bases come before the position that follows them.
    """

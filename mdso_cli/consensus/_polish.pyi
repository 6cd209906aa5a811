def polish(
    draft: bytes,
    pieces: list[tuple[bytes, bool, int, int]],
    max_depth: int,
    start: int,
    end: int,
    /,
) -> bytes:
    """The consensus of one window, in lower case where too few reads cover it.

    A piece is upper-case bases of a read, whether they are on the other strand, and roughly where
    on `draft` they start and end. Pieces are used in their order until the depth is `max_depth`.
    `start` and `end` are values of `windows.End`.
    """

"""What a user can say about overlapping. Free of numpy, so that `--help` starts at once."""

import os
from contextlib import suppress

PRESETS = ("auto", "ava-ont", "ava-pb")
DEFAULT_PRESET = "auto"
OVERLAPPERS = ("native", "mappy")
DEFAULT_OVERLAPPER = "native"

# The first lines of the files of a run in shards.
PLAN_LINE, SHARD_LINE = b"\0mdso plan\n", b"\0mdso shard\n"


def begins_with(path: str | os.PathLike[str], line: bytes) -> bool:
    """False for a pipe, which could not be read again."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read(len(line)) == line
    return False

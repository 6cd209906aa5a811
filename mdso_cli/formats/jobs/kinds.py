"""Tells the files of jobs by their first line. Free of numpy, so that `--help` starts at once."""

import os
from contextlib import suppress
from enum import Enum


class JobFile(Enum):
    """Each value is the word that messages use, and the command that writes such a file."""

    PLAN = "plan", "mdso overlap --plan"
    OVERLAPS = "shard", "mdso overlap"
    CHECKPOINT = "checkpoint", "mdso layout --checkpoint"
    POLISHED = "polished shard", "mdso polish"
    ALIGNED = "aligned shard", "mdso align"

    def __init__(self, word: str, command: str) -> None:
        self.word, self.command = word, command
        self.first_line = f"\0mdso {word}\n".encode()


def job_file_kind(path: str | os.PathLike[str]) -> JobFile | None:
    """None for any other file, and for a pipe, which could not be read again."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            line = file.readline(max(len(kind.first_line) for kind in JobFile))
            return next((kind for kind in JobFile if kind.first_line == line), None)
    return None

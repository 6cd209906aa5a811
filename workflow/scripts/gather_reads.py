"""Print reads, in whatever form mdso takes them, as the one clean FASTQ file that racon needs.

Usage: gather_reads.py THRESHOLD_FILE READS... The file gets the value for racon's -q.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from mdso_cli.commands.console import Console, printable
from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.files import parse_reads
from mdso_cli.formats.streams.kinds import Kind, open_inputs

FLAT_QUALITY = b"5"  # Q20, for reads that have none
# racon ignores what lies under this mean quality. That helps, until too little is left.
RACON_THRESHOLD = 10
MAX_SHARE_IGNORED = 0.5


def gather(paths: list[str], console: Console) -> Counter[int]:
    """Returns the number of bases by their read's mean quality, rounded down."""
    bases_by_quality: Counter[int] = Counter()
    with open_inputs(paths, console, Kind.READS) as (_, streams):
        for name, bases, qualities, *_ in parse_reads(streams, console):
            if bases:  # racon refuses an empty read
                qualities = qualities or FLAT_QUALITY * len(bases)
                sys.stdout.buffer.write(b"@%b\n%b\n+\n%b\n" % (name.encode(), bases, qualities))
                mean = int(np.frombuffer(qualities, np.uint8).mean()) - ord("!")
                bases_by_quality[max(mean, 0)] += len(bases)
    return bases_by_quality


def quality_threshold(bases_by_quality: Counter[int]) -> int:
    ignored = 0
    for threshold in range(RACON_THRESHOLD):
        ignored += bases_by_quality[threshold]
        if ignored > MAX_SHARE_IGNORED * bases_by_quality.total():
            return threshold
    return RACON_THRESHOLD


def main(threshold_file: str, paths: list[str]) -> None:
    console = Console(quiet=True)
    threshold = quality_threshold(gather(paths, console))
    if threshold < RACON_THRESHOLD:
        console.warn(
            f"over {MAX_SHARE_IGNORED:.0%} of the bases are in reads under Q{RACON_THRESHOLD}, "
            f"which racon would ignore. It gets --quality-threshold {threshold}."
        )
    Path(threshold_file).write_text(f"{threshold}\n")


if __name__ == "__main__":
    try:
        main(sys.argv[1], sys.argv[2:])
    except MdsoError as error:
        sys.exit(f"Error: {printable(str(error))}")

"""Print reads, in whatever form mdso takes them, as the one clean FASTQ file that racon needs."""

import sys

from mdso_cli.commands.console import Console, printable
from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.files import parse_with_qualities
from mdso_cli.formats.streams.kinds import Kind, open_inputs

FLAT_QUALITY = b"5"  # Q20, for reads that have none


def gather(paths: list[str]) -> None:
    console = Console(quiet=True)
    with open_inputs(paths, console, Kind.READS) as (_, streams):
        for name, bases, qualities in parse_with_qualities(streams, console):
            if bases:  # racon refuses an empty read
                record = name.encode(), bases, qualities or FLAT_QUALITY * len(bases)
                sys.stdout.buffer.write(b"@%b\n%b\n+\n%b\n" % record)


if __name__ == "__main__":
    try:
        gather(sys.argv[1:])
    except MdsoError as error:
        sys.exit(f"Error: {printable(str(error))}")

"""Print reads, in whatever form mdso takes them, as one FASTA file for racon."""

import sys

from mdso_cli.formats.reads import iterate_reads

for name, bases in iterate_reads(sys.argv[1:]):
    if bases:  # racon refuses an empty record
        sys.stdout.buffer.write(b">%s\n%s\n" % (name.encode(), bases))

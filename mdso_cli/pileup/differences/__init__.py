"""How one finished sequence, the contig, differs from another, the record."""

"""A consensus sequence for each contig, from the reads that are placed on it."""

"""Sort the reads of a contig into haplotypes that no read holds whole."""

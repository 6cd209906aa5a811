"""The last stage: check the contigs against the reads, whichever rules made them."""

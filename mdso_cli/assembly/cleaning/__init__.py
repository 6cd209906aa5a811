"""Stage 1: trim the reads, rate them and mark their repeats."""

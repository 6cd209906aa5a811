"""Stage 2: seriate the reads that lie in no other."""

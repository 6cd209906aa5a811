"""Stage 3: merge the ordered pieces into contigs with coordinates."""

"""Stage 4: place every read on the contigs, or say why it has no place."""

"""Compares the contigs with the sequences that were expected."""

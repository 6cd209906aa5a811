"""Alignments of reads to any sequence, and the sites at which the reads disagree."""

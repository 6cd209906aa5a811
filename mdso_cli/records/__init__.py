"""Reads, overlaps, layouts and array helpers that all stages share."""

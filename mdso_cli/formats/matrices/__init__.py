"""Similarity matrices, as grids, edge lists and binary files."""

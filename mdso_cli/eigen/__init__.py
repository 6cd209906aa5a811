"""Eigensolvers for the seriation and the clustering."""

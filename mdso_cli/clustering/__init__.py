"""Spectral clustering of a signed matrix of items by features."""

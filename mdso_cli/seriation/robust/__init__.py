"""Seriation of a matrix in which a few items link distant parts. Start reading at steps.py."""

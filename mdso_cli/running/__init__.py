"""Runs a sample or a plate from its files to its results, for the command and for Python."""

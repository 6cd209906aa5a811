"""The files that the jobs of one run hand to each other."""

"""From the files that a user gives to overlaps, which are computed here if the files are reads."""

"""From the files that a user gives to overlaps, computed with minimap2's library if need be."""

"""PAF, as overlaps or as mappings."""

"""The HTML page and its plots. Needs the `report` extra."""

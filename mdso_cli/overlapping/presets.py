"""minimap2's settings for overlapping reads with each other."""

PRESETS = ("ava-ont", "ava-pb")
DEFAULT_PRESET = "ava-ont"

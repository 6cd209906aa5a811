"""What a user can say about overlapping. Free of numpy, so that `--help` starts at once."""

PRESETS = ("auto", "ava-ont", "ava-pb")
DEFAULT_PRESET = "auto"
OVERLAPPERS = ("native", "mappy")
DEFAULT_OVERLAPPER = "native"

"""What a user can say about the reads. Free of numpy, so that `--help` starts at once."""

PRESETS = ("auto", "ava-ont", "ava-pb")
DEFAULT_PRESET = "auto"

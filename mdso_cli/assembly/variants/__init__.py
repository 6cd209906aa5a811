"""Stage 5: where reads hold whole molecules, let their bases say which variants there are."""

"""One molecule at a time: its bases, how reads fit it, and how it differs from another."""

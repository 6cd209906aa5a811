"""One molecule at a time: how reads fit it, and how it differs from another."""

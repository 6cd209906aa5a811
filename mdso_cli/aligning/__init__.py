"""Aligns every read to the consensus, and moves the layout into its coordinates."""

"""The outputs of a layout."""

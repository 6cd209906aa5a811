"""Tell the close copies of a repeat apart by their bases."""

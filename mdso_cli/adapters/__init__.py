"""Find adapters and barcodes: by their bases, or where there are none, by their overlaps."""

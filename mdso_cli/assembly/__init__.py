"""From overlaps to a layout, one module per step. Start reading at `pipeline.py`."""

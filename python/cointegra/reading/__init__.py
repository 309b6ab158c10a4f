"""Reading a data file as people really save it: bytes, cells, layout, then dates and numbers."""

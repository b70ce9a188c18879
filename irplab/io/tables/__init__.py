"""The first step of reading: from bytes to tables of cells, and from one cell to a number or a date."""

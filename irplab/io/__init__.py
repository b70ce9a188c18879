"""From files to a problem's data. One reader serves every model, in three steps:

1. `tables` turns bytes into a `Table` of cells.
2. `columns` finds what each column means, and gives `Sites`, `Records`, a matrix, or a history's `Cells`.
3. `history` turns those into a `History`, which has the use by day.

The formats in `benchmarks` stand apart: each is read straight into tables whose columns are known.
"""

"""Figures, and the files that `--out` writes. Nothing here knows any model."""

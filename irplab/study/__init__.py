"""Whatever runs many solves."""

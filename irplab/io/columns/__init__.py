"""The second step of reading: what each column of a table means, and whether its cells fit that."""

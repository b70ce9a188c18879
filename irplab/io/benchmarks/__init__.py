"""The file formats of public benchmark instances."""

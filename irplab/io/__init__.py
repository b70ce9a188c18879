"""Files to and from plain tables and dicts. One reader serves every model."""

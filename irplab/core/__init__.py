"""What the models share. Nothing here knows any model."""

"""The widgets. Each panel has a `view`, and a `draw` that makes it show a `Screen`. What is entered calls an action."""

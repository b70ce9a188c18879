"""Distances, times and lines along real roads, from a map file or from the user's own server.

`router` is what both offer. `valhalla` and `osrm` put the questions to those two programs, and `map_file` and `server`
carry them there. `choice` picks one, `pairs` asks for all pairs of sites, and `table` keeps the answers in a file.
"""

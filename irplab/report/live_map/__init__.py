"""The map that can be zoomed and clicked, on ipyleaflet.

`route_map` is the widget. `ground` turns positions into the map's, `shapes` makes its lines and marks, and `overlay`
writes names and arrows on it. `card` tells of one site, and `tiles` is the background.
"""

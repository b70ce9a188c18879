"""Our method `prizes`: each store's own dynamic program says what a visit is worth, and the routes collect that.

`worth` prices a visit in each subperiod, `timing` prices one route, `routes` searches a day's routes, and `search`
puts them together.
"""

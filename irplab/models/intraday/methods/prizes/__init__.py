"""Our method `prizes`: each store's own dynamic program says what a visit is worth, and the routes collect that.

`worth` prices a visit in each subperiod, `timing` prices one route, `routes` searches a day's routes, and `search`
puts them together.

References
----------
Balas, "The prize collecting traveling salesman problem".
Dror and Ball, "Inventory/routing: Reduction from an annual to a short-period problem".
"""

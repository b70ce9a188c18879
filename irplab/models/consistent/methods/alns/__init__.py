"""The methods `construction` and `alns`: Algorithms 1 and 2 of the thesis's chapter 2.

`construction` builds a first plan. `search` then takes visits out with `destroy`, and puts them back with `repair`, or
with our own `schedule` and `escorts`. A `draft` is priced by `timing` and `stocks`. All work on the lists of `tours`.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 2.
Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time
    Windows".
"""

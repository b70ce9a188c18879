"""The method `routes`, which is ours.

`listing` finds the routes that could be in a best plan, and `packing` chooses among them. `search` alternates the two.

References
----------
Lübbecke and Desrosiers, "Selected Topics in Column Generation".
Baldacci, Christofides and Mingozzi, "An exact algorithm for the vehicle routing problem based on the set partitioning
    formulation with additional cuts".
"""

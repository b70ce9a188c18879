"""The method `alns`, which is ours.

A plan is improved many thousand times: take a few customers out, and plan their visits anew. `search` runs that loop
on a `draft`. `operators` choose who is taken out, `schedule` finds one customer's best visits, `local_search` shortens
the routes, and `quantities` sets the loads. All work on the arrays of `tours`.

References
----------
Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time
    Windows".
Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed Inventory-Routing Problem".
"""

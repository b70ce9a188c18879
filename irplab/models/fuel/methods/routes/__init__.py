"""The method `routes`, which is ours.

`listing` finds the routes that could be in a best plan, and `packing` chooses among them. `search` alternates the two.
"""

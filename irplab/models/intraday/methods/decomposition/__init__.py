"""The method `decomposition` of section 4.4.2: each customer orders by its own dynamic `program`.

Customers depend on each other only through the routes. With a fixed estimate of what a visit costs, each can be solved
alone over a grid of stocks. The day's orders are routed afterwards.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 4.
"""

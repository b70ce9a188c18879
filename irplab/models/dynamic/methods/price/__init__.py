"""The method `price`, which is ours.

With a price on stock and on vehicles, the `customers` no longer compete, and each has a small MDP of its own. `search`
tunes those prices. The same relaxation gives a `bound` on the optimum.

References
----------
Adelman, "A Price-Directed Approach to Stochastic Inventory/Routing".
Adelman and Mersereau, "Relaxations of Weakly Coupled Stochastic Dynamic Programs".
"""

"""The method `joint`, which is ours.

It anneals clusters and delivery days together. The producer's MDP is too slow to price every move, so a `surrogate`
stands in for it. `search` fits that, `annealer` drives the compiled loop `anneal`, and the MDP ranks the best plans.

References
----------
Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply Uncertainty: A Case in
    Green-Hydrogen Logistics", for the model.
Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing".
"""

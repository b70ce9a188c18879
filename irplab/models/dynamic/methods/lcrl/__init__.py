"""The method `lcrl` of section 4.1: look a few periods ahead over scenarios, and end in `crl`'s values.

Those values are only fitted, and so somewhat wrong. Playing the next days out first lets their errors count for less.
`search` builds the policy, and `first_action` chooses today's action where the problem is too large to solve exactly.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
"""

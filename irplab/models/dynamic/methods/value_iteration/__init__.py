"""The method `value-iteration`, the paper's Algorithm 3: repeat the `bellman` sweep until the values settle.

A state's value says how much more the future costs from there. A sweep sets it to the cost of the best action today,
plus the expected value of tomorrow's state. That gives the optimal policy, but there is a state for each combination of
stocks, so it takes only a handful of customers.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
Puterman, "Markov Decision Processes: Discrete Stochastic Dynamic Programming".
"""

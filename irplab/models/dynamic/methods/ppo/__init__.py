"""The method `ppo` of the paper's Appendix 8: train a neural `network` that turns stocks into deliveries.

`search` lets it act in simulations, and moves it towards the actions that cost less than expected. Each step is kept
small, which is what "proximal" means. The network knows no rules, so its actions must be made feasible afterwards.
The methods `reinforce`, `td-lambda` and `a2c` are the same loop with simpler updates.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
Schulman, Wolski, Dhariwal, Radford and Klimov, "Proximal Policy Optimization Algorithms".
"""

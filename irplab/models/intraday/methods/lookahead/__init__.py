"""The method `lookahead` of section 4.4.4: a `search` over each customer's rule, priced by `trials` of some days.

A rule says when a customer is served, and with how much. A trial routes the next days under those rules, and prices
that on samples of demand. Rules are changed while that helps, and only the first day is driven.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 4.
Saliby, "Descriptive Sampling: A Better Approach to Monte Carlo Simulation".
"""

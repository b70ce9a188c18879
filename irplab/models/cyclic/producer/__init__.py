"""The producer's buying and selling: the MDP of section 3.3. The methods and the referee both solve it."""

"""The parts of the referee: the rules of a period, and a policy's cost by exact chances or by simulation."""

"""The parts of the referee: a plan's days as they really pass, and the thesis's estimate with hindsight."""

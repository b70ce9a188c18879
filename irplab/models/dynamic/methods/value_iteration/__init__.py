"""The method `value-iteration`, the paper's Algorithm 3: repeat the `bellman` sweep until the values settle."""

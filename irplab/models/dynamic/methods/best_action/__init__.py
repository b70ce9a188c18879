"""Today's best action, for a value function that is a sum over sites. `crl`, `lcrl` and `price` all take this step."""

"""Methods that know no model: the ALNS loop, flows, the MIP wrapper, value iteration and statistics."""

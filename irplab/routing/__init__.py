"""What the models with routes share: stops and routes, their checks and tables, windows, and the ways between sites."""

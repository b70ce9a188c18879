"""Forecasts of daily demand, with their whole distribution. They know no model.

`fit` puts the parts together: the `week`, the `special_days` of a `calendar`, the `season`, the `level` and the
`errors`. It gives a `Forecast`, which `distribution` has. `own` takes one from a user's function, and `backtest` tests
either.
"""

"""Ours: a first plan for a fleet that cannot carry the demand.

There, a change to one customer shifts the loads of all, and the ALNS spends nearly a millisecond on pricing it. This
search looks only at plans that are a hundred times quicker to price:

- In a subperiod, all routes of all periods follow one order of the customers. Each customer then has one time, and
  arrivals are perfectly regular (`order`).
- That time is as late as may be, since the trucks can only be filled if the customers have room.
- The quantities are a maximum flow, which is mended after a move and not solved anew (`loads`).

The ALNS goes on from its best plan, and is free of these limits.
"""

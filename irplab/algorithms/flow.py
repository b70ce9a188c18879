"""Minimum-cost circulation by successive shortest paths. It can start from the answer to a similar problem.

References
----------
Ahuja, Magnanti and Orlin, "Network Flows: Theory, Algorithms, and Applications".
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel

ARC = np.dtype(
    [("tail", np.int32), ("head", np.int32)] + [(name, float) for name in ("low", "high", "cost", "flow")], align=True
)


class _Paths(NamedTuple):
    """Room for Dijkstra's algorithm. Step 2a follows arc a, and step 2a + 1 goes against it."""

    first: np.ndarray  # [node]: a step that leaves it, or -1
    following: np.ndarray  # [step]: the next that leaves the same node
    distance: np.ndarray
    came_by: np.ndarray
    settled: np.ndarray
    reached: np.ndarray  # the nodes with a distance
    queue: np.ndarray  # the settled nodes, in their order


@lean_kernel
def add_arc(arcs: np.ndarray, count: int, tail: int, head: int, cost: float, high: float, flow: float) -> int:
    """Fill in the arc after the first `count`, and return the new count. `flow` is a guess to start from."""
    arc = arcs[count]
    arc.tail, arc.head, arc.low, arc.high, arc.cost, arc.flow = tail, head, 0.0, high, cost, flow
    return count + 1


@kernel
def min_cost_flow(arcs: np.ndarray, potential: np.ndarray, tolerance: float, give_up_above: float) -> float:
    """Set each arc's `flow` so that all nodes balance, and return the least cost.

    The result is infinite if no such flow exists, or as soon as the cost is known to exceed `give_up_above`.
    An arc's reduced cost is cost + potential[tail] - potential[head].
    """
    nodes = len(potential)
    excess = np.zeros(nodes)
    bound = _saturate(arcs, potential, excess)
    if bound > give_up_above:
        return np.inf
    paths = _new_paths(arcs, nodes)
    for source in range(nodes):
        while excess[source] > tolerance:
            sink, count = _nearest_deficit(arcs, potential, excess, source, tolerance, paths)
            if sink < 0:
                return np.inf
            far = paths.distance[sink]
            for k in range(count):
                node = paths.reached[k]
                if paths.settled[node]:
                    potential[node] -= far - paths.distance[node]
                    bound += (far - paths.distance[node]) * excess[node]
                paths.distance[node], paths.settled[node] = np.inf, False
            if bound > give_up_above:
                return np.inf
            _augment(arcs, excess, source, sink, paths.came_by)
    cost = 0.0
    for arc in arcs:
        cost += arc.cost * arc.flow
    return cost


@kernel
def min_cost_flow_backwards(arcs: np.ndarray, potential: np.ndarray, tolerance: float) -> float:
    """Do the same, searching from each deficit. That is far quicker where the excess is at a node with many arcs."""
    _turn_round(arcs, potential)
    cost = min_cost_flow(arcs, potential, tolerance, np.inf)
    _turn_round(arcs, potential)
    return cost


@lean_kernel
def _turn_round(arcs: np.ndarray, potential: np.ndarray) -> None:
    """Reverse every arc. The same flows are then optimal, with the potentials negated."""
    for arc in arcs:
        arc.tail, arc.head = arc.head, arc.tail
    for node in range(len(potential)):
        potential[node] = -potential[node]


@lean_kernel
def _saturate(arcs: np.ndarray, potential: np.ndarray, excess: np.ndarray) -> float:
    """Put each arc where its reduced cost wants it. That gives the Lagrangian bound, and unbalanced nodes."""
    bound = 0.0
    for arc in arcs:
        arc.flow = preferred(arc.cost, potential[arc.head] - potential[arc.tail], arc.low, arc.high, arc.flow)
        bound += (arc.cost + potential[arc.tail] - potential[arc.head]) * arc.flow
        excess[arc.tail] -= arc.flow
        excess[arc.head] += arc.flow
    return bound


@lean_kernel
def preferred(cost: float, gain: float, low: float, high: float, flow: float) -> float:
    """Return the best flow on an arc whose head is worth `gain` more than its tail. On a tie it stays as it is."""
    if abs(cost - gain) <= 1e-9 * abs(cost):
        return min(max(flow, low), high)
    return low if cost > gain else high


@kernel
def _new_paths(arcs: np.ndarray, nodes: int) -> _Paths:
    """Link the steps that leave each node, and make room for the search."""
    first, following = np.full(nodes, -1, np.int32), np.empty(2 * len(arcs), np.int32)
    for a, arc in enumerate(arcs):
        following[2 * a], first[arc.tail] = first[arc.tail], 2 * a
        following[2 * a + 1], first[arc.head] = first[arc.head], 2 * a + 1
    came_by, reached, queue = np.empty(nodes, np.int32), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    return _Paths(first, following, np.full(nodes, np.inf), came_by, np.zeros(nodes, np.bool_), reached, queue)


@lean_kernel
def _nearest_deficit(
    arcs: np.ndarray, potential: np.ndarray, excess: np.ndarray, source: int, tolerance: float, paths: _Paths
) -> tuple[int, int]:
    """Dijkstra's algorithm on reduced costs. Returns the node, or -1, and how many nodes it reached.

    Most reduced costs are zero, so a queue of the nodes that are as near as the last does better than a heap.
    """
    first, following, distance, came_by, settled, reached, queue = paths
    distance[source], reached[0], count, level = 0.0, source, 1, 0.0
    done = queued = 0
    lacking = -tolerance / len(excess)
    while True:
        if done == queued:
            level = np.inf
            for k in range(count):
                if not settled[reached[k]]:
                    level = min(level, distance[reached[k]])
            if level == np.inf:
                return -1, count
            for k in range(count):
                if not settled[reached[k]] and distance[reached[k]] == level:
                    if excess[reached[k]] < lacking:
                        return reached[k], count
                    settled[reached[k]], queue[queued], queued = True, reached[k], queued + 1
        node, done = queue[done], done + 1
        step = first[node]
        while step >= 0:
            arc = arcs[step >> 1]
            if step & 1:
                other, free, cost = arc.tail, arc.flow - arc.low, -arc.cost
            else:
                other, free, cost = arc.head, arc.high - arc.flow, arc.cost
            if free > tolerance / len(arcs) and not settled[other]:
                reduced = cost + potential[node] - potential[other]
                through = level + reduced if reduced > 1e-12 * (abs(cost) + abs(potential[node])) else level
                if through < distance[other]:
                    if distance[other] == np.inf:
                        reached[count], count = other, count + 1
                    distance[other], came_by[other] = through, step
                    if through == level and excess[other] < lacking:
                        return other, count
                    if through == level:
                        settled[other], queue[queued], queued = True, other, queued + 1
            step = following[step]


@lean_kernel
def _augment(arcs: np.ndarray, excess: np.ndarray, source: int, sink: int, came_by: np.ndarray) -> None:
    """Send as much as fits along the path that was found, from the excess at `source` to the deficit at `sink`."""
    amount, node = min(excess[source], -excess[sink]), sink
    while node != source:
        arc, against = arcs[came_by[node] >> 1], came_by[node] & 1
        amount = min(amount, arc.flow - arc.low if against else arc.high - arc.flow)
        node = arc.head if against else arc.tail
    excess[source] -= amount
    excess[sink] += amount
    node = sink
    while node != source:
        arc, against = arcs[came_by[node] >> 1], came_by[node] & 1
        arc.flow += -amount if against else amount
        node = arc.head if against else arc.tail

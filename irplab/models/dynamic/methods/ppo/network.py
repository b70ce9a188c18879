"""The policy that PPO trains: a neural network, and the repair that makes its actions feasible."""

import numpy as np

from irplab.algorithms.doubles import Array
from irplab.core.inputs import Document
from irplab.models.dynamic.grid import Grid
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.problem import DynamicProblem

Layers = list[tuple[Array, Array]]  # weights and biases


def forward(layers: Layers, stocks: Array, levels: Array) -> Array:
    """Return the network's output, for NumPy and JAX arrays alike.

    Stocks are scaled by their capacity to lie between −1 and 1.
    """
    signal = 2 * stocks / levels.clip(1) - 1
    for weights, bias in layers[:-1]:
        signal = (signal @ weights + bias).clip(0)
    return signal @ layers[-1][0] + layers[-1][1]


def project(grid: Grid, stocks: Array, wanted: Array) -> Array:
    """Return a feasible action near the wanted one: cut to each storage, keep the fullest vehicles, scale to the
    supply.
    """
    xp = wanted.__array_namespace__()
    customer, load = np.arange(len(grid.levels)) > 0, xp.maximum(grid.carry[min(1, len(grid.carry) - 1)], 1)
    wanted = xp.where(customer, xp.minimum(wanted, grid.levels - stocks), wanted)
    # A site's b-th vehicle comes after all fuller ones. Ties go to the site that is listed first.
    fill = (wanted[..., None] * customer[:, None] - load * np.arange(len(grid.carry))).clip(0, load)
    rank = xp.argsort(xp.argsort(-fill.reshape(*fill.shape[:-2], -1), stable=True), stable=True).reshape(fill.shape)
    vehicles = ((rank < len(grid.carry) - 1) & (fill > 0)).sum(axis=-1)
    wanted = xp.where(customer, xp.minimum(wanted, grid.carry[vehicles]), wanted)
    supply, total = stocks[..., :1] + grid.ample, wanted.sum(axis=-1, keepdims=True)
    return xp.where(total > supply, wanted * supply // total.clip(1), wanted)


class Network(Policy):
    """The actor's mean action, projected."""

    kind = "network"
    effort = 20.0

    def __init__(self, problem: DynamicProblem, layers: Layers) -> None:
        super().__init__(problem)
        self.layers = layers

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        levels, found = self.problem.levels, []
        for rows in np.array_split(stocks, 1 + len(stocks) // 4096):
            share = (1 + np.tanh(forward(self.layers, rows, levels)[:, : len(levels)] / 2)) / 2  # the sigmoid
            found.append(project(self.grid, rows, np.round(share * levels).astype(np.int64)))
        return np.concatenate(found)

    def data(self) -> Document:
        layers = [{"weights": weights.tolist(), "bias": bias.tolist()} for weights, bias in self.layers]
        return {"levels": self.by_site(self.problem.levels), "layers": layers}

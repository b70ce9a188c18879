"""A tuple that kernels take by its address behaves like one that they take whole."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

from irplab.algorithms.jit import by_address, kernel, lean_kernel


@by_address
class Yard(NamedTuple):
    is_open: bool
    loads: np.ndarray
    trucks: int
    prices: np.ndarray
    fee: float


@lean_kernel
def load_up(yard, truck):
    yard.loads[truck, -1] += yard.fee
    return yard.loads[truck, -1] * yard.prices[truck] if yard.is_open else -1.0


@kernel
def load_all(yard):
    worth = np.zeros(yard.trucks)
    for truck in range(yard.trucks):
        worth[truck] = load_up(yard, truck)
    return worth


@pytest.mark.parametrize("is_open", [True, False])
@pytest.mark.parametrize("prices", [np.array([2.0, 3, 5]), np.arange(9, dtype=np.int32)[::-3]])
def test_fields_of_every_kind_are_read_and_written(is_open, prices):
    yard = Yard(is_open, np.arange(6.0).reshape(3, 2), 3, prices, 0.5)
    worth = load_all(yard)
    assert yard.loads.tolist() == [[0, 1.5], [2, 3.5], [4, 5.5]]
    assert worth.tolist() == ((yard.loads[:, 1] * prices).tolist() if is_open else [-1] * 3)


def test_a_call_keeps_no_array_alive_and_frees_none():
    yard = Yard(True, np.zeros((3, 2)), 3, np.ones(3), 1.0)
    before = sys.getrefcount(yard.loads), sys.getrefcount(yard)
    for _ in range(10):
        load_all(yard)
        load_up(yard, 0)
    after = sys.getrefcount(yard.loads), sys.getrefcount(yard)
    assert after == before
    assert yard.loads[:, 1].tolist() == [20, 10, 10]

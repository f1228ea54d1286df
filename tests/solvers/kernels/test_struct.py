"""A Struct's fields read in a kernel as they do in Python, and a kernel is called by address."""

import pickle
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from nrp_solvers.kernels.jit import address_of, call_at, kernel
from nrp_solvers.kernels.struct import Struct


class Pair(NamedTuple):
    count: int
    weight: float


class Inner(Struct):
    flags: np.ndarray


class Outer(Struct):
    table: np.ndarray
    pair: Pair
    inner: Inner
    out: np.ndarray


@kernel
def row_sum(outer, row):
    total = 0.0
    for column in range(outer.table.shape[1]):
        total += outer.table[row, column] * outer.inner.flags[column]
    outer.out[row] = total * outer.pair.weight + outer.pair.count + outer.table[row, -1]
    return outer.out[row]


@kernel
def by_address(outer, address, row):
    return call_at(row_sum, address, 0.0, outer, row)


def example():
    table = np.arange(6, dtype=np.int32).reshape(2, 3)
    return Outer(table, Pair(-7, 0.5), Inner(np.array([True, False, True])), np.zeros(2))


def test_a_kernel_reads_every_kind_of_field_and_writes_into_the_arrays():
    outer = example()
    assert row_sum(outer, 1) == outer.out[1] == (3 + 5) * 0.5 - 7 + 5
    assert by_address(outer, address_of(row_sum, outer, 0), 0) == outer.out[0] == 1 - 7 + 2


def test_a_copy_points_at_its_own_arrays():
    outer = example()
    for copy in (pickle.loads(pickle.dumps(outer)), replace(outer, out=np.zeros(2))):
        assert row_sum(copy, 1) == copy.out[1] == 2
    assert not outer.out.any()


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        Inner(np.zeros(6)[::2])

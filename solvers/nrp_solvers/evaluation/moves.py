"""A roster under moves. A move's work depends on its employees' rules, not on the staff's size."""

import numpy as np
from numpy.typing import NDArray

from nrp_io.problem import HARD, Costs, Indices, Tours
from nrp_solvers.kernels.jit import Reals, kernel, kernel_inline
from nrp_solvers.kernels.lines import LineRules, Walk, block_cost, change_cost, trace
from nrp_solvers.kernels.rows import Rows, Supply, add_tour, new_supply, recount, recount_cell
from nrp_solvers.kernels.struct import SharedStruct

Change = tuple[int, int]
"""Of the soft cost, in the Problem's units, and of the units of broken hard rules."""


class State(SharedStruct):
    """A roster with all that is needed to price a move.

    Attributes
    ----------
    tours, nodes, totals, paid
        By employee: the fields of its `Walk`.
    total
        One number: the Problem's cost of the roster.
    block
        Room for one tour.
    """

    rules: LineRules
    rows: Rows
    supply: Supply
    tours: Tours
    nodes: Indices
    totals: Indices
    paid: Costs
    total: Costs
    block: Tours
    scale: float
    hard_weight: float


def new_state(rules: LineRules, rows: Rows, scale: float, hard_weight: float) -> State:
    """Return a state that holds no roster until `load` gives it one."""
    num_employees, num_days, _ = rules.allowed.shape
    return State(
        rules=rules,
        rows=rows,
        supply=new_supply(rows),
        tours=np.zeros((num_employees, num_days), np.int32),
        nodes=np.zeros((num_employees, rules.roots.shape[1], num_days + 1), np.int32),
        totals=np.zeros(rules.counters.shape, np.int32),
        paid=np.zeros((num_employees, 1), np.int64),
        total=np.zeros(1, np.int64),
        block=np.zeros(num_days, np.int32),
        scale=float(scale),
        hard_weight=float(hard_weight),
    )


@kernel_inline
def _walk(state: State, employee: int) -> Walk:
    return Walk(
        state.tours[employee], state.nodes[employee], state.totals[employee], state.paid[employee]
    )


@kernel_inline
def _settle(state: State, change: int, apply: bool) -> Change:
    # A difference of costs cannot be split at HARD, as its soft part may be negative.
    before = state.total[0]
    after = before + change
    if apply:
        state.total[0] = after
    return after % HARD - before % HARD, after // HARD - before // HARD


@kernel_inline
def weigh(state: State, change: Change) -> float:
    """Return a change in units of penalty."""
    return change[0] / state.scale + change[1] * state.hard_weight


@kernel
def load(state: State, rosters: NDArray[np.int32], costs: Costs) -> None:
    """Score each of the rosters from scratch into `costs`. The state keeps the last."""
    rows = state.rows
    for index in range(len(rosters)):
        total = 0
        for row in range(len(rows.most)):
            state.supply.counts[row] = 0
            total += rows.tables[rows.table_starts[row]]
        for employee in range(len(state.tours)):
            walk = _walk(state, employee)
            for day in range(rows.num_days):
                walk.tour[day] = rosters[index, employee, day]
            total += trace(state.rules, employee, walk)
            total += add_tour(rows, state.supply, employee, walk.tour)[0]
        state.total[0] = costs[index] = total


@kernel
def move_cell(state: State, employee: int, day: int, value: int, apply: bool) -> Change:
    """Price another value in one cell, and make the move if `apply`."""
    walk, rows, counts = _walk(state, employee), state.rows, state.supply.counts
    old = walk.tour[day]
    if old == value:
        return 0, 0
    change = change_cost(state.rules, employee, walk, day, value, day, value, np.inf)
    change += recount_cell(rows, counts, employee, day, old, value)
    if apply:
        walk.tour[day] = value
        trace(state.rules, employee, walk)
    else:
        recount_cell(rows, counts, employee, day, value, old)
    return _settle(state, change, apply)


@kernel
def move_swap(state: State, first: int, second: int, day: int, length: int, apply: bool) -> Change:
    """Price an exchange of `length` days between two employees, and make it if `apply`."""
    one, other, end = _walk(state, first), _walk(state, second), day + length
    rows, counts = state.rows, state.supply.counts
    while day < end and one.tour[day] == other.tour[day]:
        day += 1
    if day == end:
        return 0, 0
    change = block_cost(state.rules, first, one, other.tour, day, end, np.inf)
    change += block_cost(state.rules, second, other, one.tour, day, end, np.inf)
    change += recount(rows, counts, first, one.tour, other.tour, day, end)
    change += recount(rows, counts, second, other.tour, one.tour, day, end)
    if apply:
        for each in range(day, end):
            one.tour[each], other.tour[each] = other.tour[each], one.tour[each]
        trace(state.rules, first, one)
        trace(state.rules, second, other)
    else:
        recount(rows, counts, second, one.tour, other.tour, day, end)
        recount(rows, counts, first, other.tour, one.tour, day, end)
    return _settle(state, change, apply)


@kernel
def move_tour(state: State, employee: int, tour: Tours, apply: bool) -> Change:
    """Price another tour for an employee, and make the move if `apply`."""
    walk, block = _walk(state, employee), state.block
    rows, counts, begin, end = state.rows, state.supply.counts, 0, len(block)
    for day in range(end):
        block[day] = tour[day]
    change = block_cost(state.rules, employee, walk, block, begin, end, np.inf)
    change += recount(rows, counts, employee, walk.tour, block, begin, end)
    if apply:
        for day in range(end):
            walk.tour[day] = block[day]
        trace(state.rules, employee, walk)
    else:
        recount(rows, counts, employee, block, walk.tour, begin, end)
    return _settle(state, change, apply)


@kernel
def price_all_cells(state: State, deltas: Reals) -> None:
    """Fill `deltas[employee, day, value]` with the cost of each move of one cell."""
    for employee in range(deltas.shape[0]):
        for day in range(deltas.shape[1]):
            for value in range(deltas.shape[2]):
                change = move_cell(state, employee, day, value, False)
                deltas[employee, day, value] = weigh(state, change)

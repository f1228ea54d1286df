"""The cost of one employee's tour (H2 + H3), in full and for a change of one or two days."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Automaton, Costs, Counter, Flags, Indices, Problem, Tours
from nrp_solvers.kernels import graphs
from nrp_solvers.kernels.graphs import Graph
from nrp_solvers.kernels.jit import kernel, kernel_inline, kernel_part
from nrp_solvers.kernels.struct import Struct

# Automata are joined while the result stays in the processor's cache.
JOINT_NODES_PER_DAY = 150
NONE = -1


class LineRules(Struct):
    """Every employee's H2 and H3 rules, packed for kernels.

    Attributes
    ----------
    successor, cost
        The nodes of all distinct automata, by node and value.
    roots, counters
        By employee: its automata's first nodes, and its counters; each padded with `NONE`.
    base
        By employee: the cost taken off its automata.
    amount_rows, amounts
        Counter c adds ``amounts[amount_rows[c, day], value]``; row 0 is all zeros.
    spans
        By counter: the first day on which it can add anything, and the day after the last.
    table_starts, tables
        A total of x costs ``tables[table_starts[c] + x]``.
    cell_costs, allowed
        By employee, day and value.
    """

    successor: Indices
    cost: Costs
    roots: Indices
    base: Costs
    counters: Indices
    amount_rows: Indices
    amounts: Indices
    spans: Indices
    table_starts: Indices
    tables: Costs
    cell_costs: Costs
    allowed: Flags


class Walk(NamedTuple):
    """A tour with all that is needed to price a change to it.

    Attributes
    ----------
    nodes
        By automaton and day: the node at which the day starts.
    totals
        By counter.
    paid
        One number: what the tour pays its automata, above their base.
    """

    tour: Tours
    nodes: Indices
    totals: Indices
    paid: Costs


def usable_values(problem: Problem) -> Flags:
    """Return the allowed values, less those that break a hard H3 rule where any other does not."""
    harmless = problem.allowed & (problem.cell_costs < HARD)
    return np.where(harmless.any(axis=2, keepdims=True), harmless, problem.allowed)


def pack_lines(problem: Problem) -> LineRules:
    """Pack a Problem's H2 and H3 rules, storing shared ones once."""
    minimal: dict[Automaton, Graph] = {}
    joined: dict[tuple[Automaton, ...], tuple[list[int], int]] = {}
    successors = [np.empty((0, problem.num_values), np.int32)]
    costs = [np.empty((0, problem.num_values), np.int64)]
    size = 0
    for automata in dict.fromkeys(problem.automata):
        minimal |= {a: graphs.from_automaton(a) for a in automata if a not in minimal}
        parts = _join([minimal[a] for a in automata], JOINT_NODES_PER_DAY * problem.num_days)
        roots = []
        for graph in parts:
            roots.append(size)
            successors.append(graph.successor + np.int32(size))
            costs.append(graph.cost)
            size += graph.num_nodes
        joined[automata] = roots, sum(graph.base for graph in parts)

    number: dict[Counter, int] = {}
    counters = [[number.setdefault(c, len(number)) for c in line] for line in problem.counters]
    rows = {(0,) * problem.num_values: 0}
    amount_rows = [
        [rows.setdefault(tuple(row), len(rows)) for row in counter.amounts.tolist()]
        for counter in number
    ]
    return LineRules(
        successor=np.concatenate(successors),
        cost=np.concatenate(costs),
        roots=_padded([joined[automata][0] for automata in problem.automata]),
        base=np.array([joined[automata][1] for automata in problem.automata], np.int64),
        counters=_padded(counters),
        amount_rows=np.array(amount_rows, np.int32).reshape(-1, problem.num_days),
        amounts=np.array(list(rows), np.int32),
        spans=np.array([_span(each) for each in amount_rows], np.int32).reshape(-1, 2),
        table_starts=np.cumsum([0, *(len(counter.table) for counter in number)], dtype=np.int32),
        tables=np.concatenate([np.empty(0, np.int64), *(counter.table for counter in number)]),
        cell_costs=problem.cell_costs,
        allowed=usable_values(problem),
    )


def new_walk(rules: LineRules) -> Walk:
    """Return a walk with room for any employee's rules."""
    num_days = rules.allowed.shape[1]
    return Walk(
        np.zeros(num_days, np.int32),
        np.zeros((rules.roots.shape[1], num_days + 1), np.int32),
        np.zeros(rules.counters.shape[1], np.int32),
        np.zeros(1, np.int64),
    )


def tour_costs(rules: LineRules, tours: Tours) -> list[int]:
    """Return H2 + H3 for each tour of a roster."""
    walk, costs = new_walk(rules), []
    for employee, tour in enumerate(tours):
        walk.tour[:] = tour
        costs.append(trace(rules, employee, walk))
    return costs


def _join(parts: list[Graph], max_nodes: int) -> list[Graph]:
    joined: list[Graph] = []
    for part in sorted(parts, key=lambda graph: graph.num_nodes):
        with suppress(graphs.TooManyNodesError):
            if joined:
                part = graphs.product(joined[-1], part, max_nodes) or part
                joined.pop()
        joined.append(part)
    return joined


def _span(amount_rows: list[int]) -> tuple[int, int]:
    days = [day for day, row in enumerate(amount_rows) if row]
    return (days[0], days[-1] + 1) if days else (0, 0)


def _padded(rows: list[list[int]]) -> Indices:
    table = np.full((len(rows), max(map(len, rows), default=0)), NONE, np.int32)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


@kernel
def trace(rules: LineRules, employee: int, walk: Walk) -> int:
    """Bring a walk up to date with its tour, and return the tour's cost."""
    tour = walk.tour
    total = 0
    for index in range(rules.roots.shape[1]):
        node = rules.roots[employee, index]
        if node == NONE:
            break
        for day in range(len(tour)):
            walk.nodes[index, day] = node
            total += rules.cost[node, tour[day]]
            node = rules.successor[node, tour[day]]
    walk.paid[0] = total
    for index in range(rules.counters.shape[1]):
        counter = rules.counters[employee, index]
        if counter == NONE:
            break
        count = 0
        for day in range(rules.spans[counter, 0], rules.spans[counter, 1]):
            count += rules.amounts[rules.amount_rows[counter, day], tour[day]]
        walk.totals[index] = count
        total += rules.tables[rules.table_starts[counter] + count]
    for day in range(len(tour)):
        total += rules.cell_costs[employee, day, tour[day]]
    return total + int(rules.base[employee])


@kernel_inline
def change_cost(
    rules: LineRules,
    employee: int,
    walk: Walk,
    first: int,
    first_value: int,
    last: int,
    last_value: int,
    limit: float,
) -> int:
    """Return what new values on days `first` <= `last` would add to the tour's cost.

    To change one day, give it twice. Once the result is sure to reach `limit`, some number that
    reaches it is returned instead.
    """
    tour = walk.tour
    cells = rules.cell_costs
    change = cells[employee, first, first_value] - cells[employee, first, tour[first]]
    if last > first:
        change += cells[employee, last, last_value] - cells[employee, last, tour[last]]
    for index in range(rules.counters.shape[1]):
        counter = rules.counters[employee, index]
        if counter == NONE:
            break
        row = rules.amount_rows[counter, first]
        step = rules.amounts[row, first_value] - rules.amounts[row, tour[first]]
        if last > first:
            row = rules.amount_rows[counter, last]
            step += rules.amounts[row, last_value] - rules.amounts[row, tour[last]]
        entry = rules.table_starts[counter] + walk.totals[index]
        change += rules.tables[entry + step] - rules.tables[entry]

    # No arc costs less than nothing, so at best the automata refund what is still `paid`.
    paid = walk.paid[0]
    for index in range(rules.roots.shape[1]):
        if rules.roots[employee, index] == NONE:
            break
        day, node = first, walk.nodes[index, first]
        while day < len(tour):
            if change - paid >= limit:
                return int(change - paid)
            if node == walk.nodes[index, day] and day > first:
                if day > last:
                    break
                day, node = last, walk.nodes[index, last]
            value = first_value if day == first else last_value if day == last else tour[day]
            refund = rules.cost[walk.nodes[index, day], tour[day]]
            change += rules.cost[node, value] - refund
            paid -= refund
            node = rules.successor[node, value]
            day += 1
    return int(change)


@kernel_part
def block_cost(
    rules: LineRules, employee: int, walk: Walk, block: Tours, begin: int, end: int, limit: float
) -> int:
    """Like `change_cost`, for the values `block[day]` on days `begin` to `end` - 1."""
    tour, change = walk.tour, 0
    for day in range(begin, end):
        change += rules.cell_costs[employee, day, block[day]]
        change -= rules.cell_costs[employee, day, tour[day]]
    for index in range(rules.counters.shape[1]):
        counter = rules.counters[employee, index]
        if counter == NONE:
            break
        first, last = max(begin, rules.spans[counter, 0]), min(end, rules.spans[counter, 1])
        if first < last:
            entry = rules.table_starts[counter] + walk.totals[index]
            change -= rules.tables[entry]
            for day in range(first, last):
                row = rules.amount_rows[counter, day]
                entry += rules.amounts[row, block[day]] - rules.amounts[row, tour[day]]
            change += rules.tables[entry]

    paid = walk.paid[0]
    for index in range(rules.roots.shape[1]):
        if rules.roots[employee, index] == NONE:
            break
        node = walk.nodes[index, begin]
        for day in range(begin, len(tour)):
            if change - paid >= limit:
                return int(change - paid)
            if day >= end and node == walk.nodes[index, day]:
                break
            value = block[day] if day < end else tour[day]
            refund = rules.cost[walk.nodes[index, day], tour[day]]
            change, paid = change + rules.cost[node, value] - refund, paid - refund
            node = rules.successor[node, value]
    return int(change)

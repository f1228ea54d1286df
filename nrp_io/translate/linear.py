"""A Problem as a mixed-integer linear model, in which hard rules are constraints."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from nrp_io.errors import AbandonedError
from nrp_io.problem import HARD, Conflict, Costs, Integers, Problem, Tours
from nrp_io.translate.networks import Network, network


class LinearModel:
    """Minimise `offset` + costs . x over whole numbers 0 <= x <= upper, subject to the rows.

    The cells come first: column ``cells[employee, day, value]`` is 1 if the cell takes the value,
    and the entry is -1 where it may not. `binary` marks the columns that must be declared whole;
    the others then are. All parts are lists of arrays, to be concatenated.
    Building raises `AbandonedError` as soon as `finished` returns true.
    """

    def __init__(self, problem: Problem, finished: Callable[[], bool] = lambda: False) -> None:
        self._finished = finished
        self.offset = self.num_columns = self.num_rows = 0
        self.costs: list[Costs] = []
        self.upper: list[Integers] = []
        self.binary: list[Integers] = []
        self.row_lower: list[Integers] = []
        self.row_upper: list[Integers] = []
        self._entries: list[Integers] = [np.empty((3, 0), np.int64)]

        usable = problem.allowed & (problem.cell_costs < HARD)
        self.cells = np.full(usable.shape, -1, np.int64)
        self.cells[usable] = self._add_columns(problem.cell_costs[usable], 1, binary=True)
        one_value = self._add_rows(np.ones(usable.shape[0] * usable.shape[1], np.int64))
        self._put(one_value.reshape(*usable.shape[:2], 1), self.cells, 1)

        network_of = cache(network)
        for cells, automata, counters in zip(
            self.cells, problem.automata, problem.counters, strict=True
        ):
            for automaton in automata:
                self._add_flow(cells, network_of(automaton))
            for counter in counters:
                counted = counter.amounts > 0
                self._add_table(cells[counted], counter.amounts[counted], counter.table)
        for row in problem.cover:
            days, values = np.array(row.cells, np.int64).reshape(-1, 2).T
            self._add_table(self.cells[:, days, values][row.employees], 1, row.table)
        for conflict in problem.conflicts:
            self._add_conflict(conflict)

    def matrix(self) -> tuple[Integers, Integers, Integers]:
        """Return the rows in compressed form: their starts, columns and coefficients."""
        rows, columns, coefficients = np.concatenate(self._entries, axis=1)
        # A cover row may list a cell twice, and HiGHS refuses two entries in one place.
        places, place_of = np.unique(rows * self.num_columns + columns, return_inverse=True)
        sums = np.zeros(len(places), np.int64)
        np.add.at(sums, place_of, coefficients)
        rows, columns = np.divmod(places, max(self.num_columns, 1))
        starts = np.cumsum(np.bincount(rows + 1, minlength=self.num_rows + 1))
        return starts, columns, sums

    def cell_values(self, tours: Tours) -> tuple[Integers, Integers]:
        """Return the columns of the cells, and their values in a roster."""
        usable = self.cells >= 0
        taken = tours[:, :, None] == np.arange(usable.shape[2])
        return self.cells[usable], taken[usable].astype(np.int64)

    def tours(self, solution: Iterable[float]) -> Tours:
        """Return the roster in a solution, given as the values of all columns."""
        values = np.fromiter(solution, float, self.cells.max() + 1)
        tours: Tours = (values[self.cells] * (self.cells >= 0)).argmax(axis=2).astype(np.int32)
        return tours

    def _add_flow(self, cells: Integers, net: Network) -> None:
        arcs = self._add_columns(net.costs, 1)
        nodes = self._add_rows((np.arange(net.num_nodes) == 0).astype(np.int64))
        self._put(nodes[net.tails], arcs, 1)
        self._put(nodes[net.heads[net.heads >= 0]], arcs[net.heads >= 0], -1)
        links = self._add_rows(np.zeros(net.classes.max() + 1, np.int64))
        self._put(links[net.labels], arcs, 1)
        self._put(links[net.classes], cells, -1)

    def _add_table(self, columns: Integers, amounts: ArrayLike, table: Costs) -> None:
        """Charge ``table[x]``, where x is the sum of the amounts of the columns that are 1."""
        totals = np.flatnonzero(table < HARD)
        slopes = np.diff(table[totals])
        if len(totals) and (np.diff(totals) == 1).all() and (np.diff(slopes) >= 0).all():
            # Stretches of equal slope, measured outwards from the cheapest totals.
            cheapest = totals[table[totals] == table[totals].min()]
            self.offset += int(table[cheapest[0]])
            row = self._add_rows(cheapest[:1], cheapest[-1:])
            rates, lengths = np.unique(slopes[slopes != 0], return_counts=True)
            self._put(row, self._add_columns(abs(rates), lengths), -np.sign(rates))
        elif (corners := _rounded_hull(totals, table)) is not None:
            row = self._add_rounded(corners, table)
        else:
            choices = self._add_columns(table[totals], 1, binary=True)
            self._put(self._add_rows(np.ones(1, np.int64)), choices, 1)
            row = self._add_rows(np.zeros(1, np.int64))
            self._put(row, choices, -totals)
        self._put(row, columns, amounts)

    def _add_rounded(self, corners: Integers, table: Costs) -> Integers:
        """Charge the least whole number on or above each side of a hull. Return the total's row."""
        least = int(table[corners].min())
        self.offset += least
        xs, ys = corners - corners[0], table[corners] - least
        total = self._add_columns(np.zeros(1, np.int64), xs[-1])
        charge = self._add_columns(np.ones(1, np.int64), ys.max(), binary=True)
        runs, rises = np.diff(xs), np.diff(ys)
        most = runs * ys.max() + abs(rises) * xs[-1]
        sides = self._add_rows(runs * ys[:-1] - rises * xs[:-1], most)
        self._put(sides, charge, runs)
        self._put(sides, total, -rises)
        row = self._add_rows(corners[:1])
        self._put(row, total, -1)
        return row

    def _add_conflict(self, conflict: Conflict) -> None:
        row = self._add_rows(np.array([-1]), np.array([len(conflict.cells) - 1]))
        for employee, day, values in conflict.cells:
            self._put(row, self.cells[employee, day, list(values)], 1)
        if conflict.cost < HARD:
            self._put(row, self._add_columns(np.array([conflict.cost]), 1), -1)

    def _add_columns(self, costs: Costs, upper: ArrayLike, binary: bool = False) -> Integers:
        self.costs.append(costs)
        self.upper.append(np.full(len(costs), upper, np.int64))
        self.binary.append(np.full(len(costs), binary, np.int64))
        self.num_columns += len(costs)
        return np.arange(self.num_columns - len(costs), self.num_columns)

    def _add_rows(self, lower: Integers, upper: Integers | None = None) -> Integers:
        if self._finished():
            raise AbandonedError
        self.row_lower.append(lower)
        self.row_upper.append(lower if upper is None else upper)
        self.num_rows += len(lower)
        return np.arange(self.num_rows - len(lower), self.num_rows)

    def _put(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> None:
        entries = np.reshape(np.broadcast_arrays(rows, columns, coefficients), (3, -1))
        self._entries.append(entries[:, (entries[1] >= 0) & (entries[2] != 0)])


def _rounded_hull(totals: Integers, table: Costs) -> Integers | None:
    """Return the corners of the table's lower convex hull, if rounding that up gives the table.

    So it is when a rule rounds a convex penalty, as of hours worked.
    """
    if not len(totals) or (np.diff(totals) > 1).any():
        return None
    hull: list[tuple[int, int]] = []
    for x, y in zip(totals.tolist(), table[totals].tolist(), strict=True):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    for (x0, y0), (x1, y1) in pairwise(hull):
        if ((table[x0:x1] - 1 - y0) * (x1 - x0) >= (y1 - y0) * np.arange(x1 - x0)).any():
            return None
    return np.array([x for x, _ in hull], np.int64)

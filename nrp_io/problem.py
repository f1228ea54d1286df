"""The Problem: an instance in the classification of Crowe (2012), as arrays.

A solver needs nothing else, and learns no names from it. Each (employee, day) cell takes one
*value*: `OFF`, or what else the translation offers: a shift, a shift in a skill, or several
shifts. A *tour* is one employee's values, day by day.
Costs are non-negative integers, in which each unit of a broken hard rule counts `HARD`.
"""

import collections
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Costs = NDArray[np.int64]
"""Integers that are costs."""
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]
Tours = NDArray[np.int32]
"""Values by employee and day."""

OFF = 0
HARD = 1 << 40
"""Above any roster's soft cost, so a cost below it is that of a feasible roster."""


@dataclass(frozen=True, eq=False)
class CoverRow:
    """V: `table[x]` is due when `employees` work x of the (day, value) `cells`. It is convex.

    A cell that is listed twice counts twice, as two shifts of one day may.
    """

    cells: tuple[tuple[int, int], ...]
    employees: Flags
    table: Costs


@dataclass(frozen=True, eq=False)
class Conflict:
    """H1: `cost` is due when every (employee, day, values) cell holds one of its values."""

    cells: tuple[tuple[int, int, tuple[int, ...]], ...]
    cost: int


class Match(NamedTuple):
    """`cost` is due from a tour in which every (day, values) test finds one of its values."""

    tests: tuple[tuple[int, tuple[int, ...]], ...]
    cost: int


@dataclass(frozen=True, eq=False)
class Automaton:
    """H2: a weighted automaton, unrolled over the horizon.

    A tour starts at node 0, and each day's value v pays `cost[node, v]` and moves on to
    `successor[node, v]`. The nodes of day d are `layers[d]` up to `layers[d + 1]`, and the last
    day leads to the sink, `layers[-1]`, which has no row.

    If the automaton was made from patterns, `matches` lists them at each start, to the same cost.
    If it charges for their number, `tally` gives the rule in that form, where it has one.
    """

    layers: Indices
    successor: Indices
    cost: Costs
    matches: Callable[[], list[Match]] | None = None
    tally: "Callable[[], Tally | None] | None" = None

    def tour_cost(self, tour: Tours) -> int:
        """Return what the tour pays on its way to the sink."""
        node = total = 0
        for value in tour:
            total += int(self.cost[node, value])
            node = self.successor[node, value]
        return total


class Tally(NamedTuple):
    """`table[x]` is due from a tour that pays x to the automaton, which need not count itself."""

    automaton: Automaton
    table: Costs


@dataclass(frozen=True, eq=False)
class Counter:
    """H2: `table[x]` is due when a tour's `amounts[day, value]` add up to x."""

    amounts: Indices
    table: Costs

    def tour_cost(self, tour: Tours) -> int:
        """Return the table's entry for the tour."""
        return int(self.table[self.amounts[np.arange(len(tour)), tour].sum()])


def dearest(part: Automaton | Counter) -> int:
    """Return a cost that no tour exceeds."""
    if isinstance(part, Counter):
        return int(part.table.max())
    by_day = np.maximum.reduceat(part.cost.ravel(), part.layers[:-1] * part.cost.shape[1])
    return sum(by_day.tolist())


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise V + H1 + H2 + H3 over one value per employee and day.

    Attributes
    ----------
    cover
        V.
    conflicts
        H1.
    automata, counters
        H2, by employee. Employees with equal rules share the same objects.
    cell_costs
        H3, by employee, day and value.
    allowed
        The values that a solver may use, in the same layout. It is not part of the cost.
    scale
        Cost per unit of penalty: 1 unless the instance has fractional penalties.
    """

    cover: tuple[CoverRow, ...]
    conflicts: tuple[Conflict, ...]
    automata: tuple[tuple[Automaton, ...], ...]
    counters: tuple[tuple[Counter, ...], ...]
    cell_costs: Costs
    allowed: Flags
    scale: int = 1

    @property
    def num_employees(self) -> int:
        return int(self.cell_costs.shape[0])

    @property
    def num_days(self) -> int:
        return int(self.cell_costs.shape[1])

    @property
    def num_values(self) -> int:
        return int(self.cell_costs.shape[2])

    def empty_tours(self) -> Tours:
        """Return the allowed roster with the fewest shifts."""
        tours: Tours = self.allowed.argmax(axis=2).astype(np.int32)
        return tours

    def tour_cost(self, employee: int, tour: Tours) -> int:
        """Return H2 + H3 for one employee's tour."""
        total = int(self.cell_costs[employee, np.arange(self.num_days), tour].sum())
        total += sum(automaton.tour_cost(tour) for automaton in self.automata[employee])
        return total + sum(counter.tour_cost(tour) for counter in self.counters[employee])

    def cost(self, tours: Tours) -> int:
        """Return the cost of a whole roster."""
        total = sum(self.tour_cost(employee, tour) for employee, tour in enumerate(tours))
        for row in self.cover:
            supply = sum(np.count_nonzero(tours[row.employees, day] == v) for day, v in row.cells)
            total += int(row.table[supply])
        for conflict in self.conflicts:
            if all(tours[employee, day] in values for employee, day, values in conflict.cells):
                total += conflict.cost
        return total


def most_of_one(cells: tuple[tuple[int, int], ...]) -> int:
    """Return the most that one employee can supply. A double may be among the cells twice."""
    by_day: dict[int, int] = {}
    for (day, _), count in collections.Counter(cells).items():
        by_day[day] = max(count, by_day.get(day, 0))
    return sum(by_day.values())

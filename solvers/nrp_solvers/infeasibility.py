"""Proofs that one employee, one cover row or one day makes a Problem infeasible.

Every step drops only what no feasible roster has, so a cause that is found is certain. One may be
missed, where the time or the room for states runs out. Nothing is compiled.
"""

import collections
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Automaton, Counter, CoverRow, Flags, Integers, Problem, Tours

Part = Automaton | Counter
Arcs = list[Integers]
"""By day, node and value: the node of the next day, or `DEAD` if no tour can go on from there."""

DEAD = -1
MAX_ARCS = 2_000_000
"""The most that one day of a product may have. A whole counter may have eight times that."""


class UnmetRow(NamedTuple):
    """A cover row that breaks a hard rule at every supply from `least` to `most`."""

    row: int
    least: int
    most: int


class UnmetDay(NamedTuple):
    """Cover rows of one day that need more people than can work any of them."""

    rows: list[int]
    needed: int
    available: int


class Causes(NamedTuple):
    """The employees who have no tour that keeps their hard rules, and the cover that none meet."""

    employees: list[int]
    rows: list[UnmetRow]
    days: list[UnmetDay]


def find_cover_causes(problem: Problem) -> Causes:
    """Return the causes that show in the cells alone, which takes no search."""
    usable = problem.allowed & (problem.cell_costs < HARD)
    tourless = np.flatnonzero(~np.all(usable.any(axis=2), axis=1)).tolist()
    usable[tourless] = problem.allowed[tourless]
    return Causes(tourless, *_unmet_cover(problem, usable))


def find_causes(problem: Problem, tours: Tours, should_stop: Callable[[], bool]) -> Causes:
    """Return the causes that can be proved. `tours` spares the work where a tour is feasible."""
    usable = problem.allowed & (problem.cell_costs < HARD)
    staff, days = range(problem.num_employees), np.arange(problem.num_days)
    can_bind = cache(_can_bind)
    lines: list[list[Part]] = [[*problem.automata[e], *problem.counters[e]] for e in staff]
    parts = [[part for part in line if can_bind(part)] for line in lines]
    tourless = [
        e
        for e in staff
        if not should_stop()
        if problem.tour_cost(e, tours[e]) >= HARD or not usable[e, days, tours[e]].all()
        if _has_no_tour(parts[e], usable[e], should_stop)
    ]
    usable[tourless] = problem.allowed[tourless]
    if any(row.table.max() >= HARD for row in problem.cover):
        for e in staff:
            if e not in tourless:
                usable[e] = _narrowed(parts[e], usable[e], should_stop)
    return Causes(tourless, *_unmet_cover(problem, usable))


def _can_bind(part: Part) -> bool:
    """Tell whether a rule can be broken as a hard one, and is small enough to follow."""
    if isinstance(part, Automaton):
        return bool(part.cost.max() >= HARD)
    return bool(part.table.max() >= HARD) and len(part.table) * part.amounts.size <= 8 * MAX_ARCS


def _arcs(part: Part, usable: Flags) -> Arcs:
    """Return the arcs of usable values from which the rule can still be kept."""
    arcs = []
    alive = part.table < HARD if isinstance(part, Counter) else np.ones(1, np.bool_)
    for day in reversed(range(len(usable))):
        if isinstance(part, Counter):
            heads = np.arange(len(alive) - part.amounts[day].max())[:, None] + part.amounts[day]
            kept = alive[heads]
        else:
            begin, end = part.layers[day : day + 2]
            heads = part.successor[begin:end] - end
            kept = alive[heads] & (part.cost[begin:end] < HARD)
        kept &= usable[day]
        arcs.append(np.where(kept, heads, DEAD).astype(np.int64))
        alive = kept.any(axis=1)
    return arcs[::-1]


def _has_no_tour(parts: list[Part], usable: Flags, should_stop: Callable[[], bool]) -> bool:
    """Find a tour under ever more rules, each time adding one that the last tour broke."""
    if not usable.any(axis=1).all():
        return True
    tour: Tours | None = usable.argmax(axis=1).astype(np.int32)
    product: list[Arcs] = []
    while tour is not None:
        broken = next((part for part in parts if part.tour_cost(tour) >= HARD), None)
        if broken is None or should_stop():
            return False
        product.append(_arcs(broken, usable))
        try:
            tour = _common_tour(product, should_stop)
        except _TooLargeError:
            # Without the rule the rest may still admit no tour.
            product.pop()
            parts = [part for part in parts if part is not broken]
    return True


class _TooLargeError(Exception):
    """A product was given up."""


def _common_tour(product: list[Arcs], should_stop: Callable[[], bool]) -> Tours | None:
    """Return a tour that is a path of each rule, or None if there is none."""
    nodes = np.zeros((len(product), 1), np.int64)
    steps = []
    for layers in zip(*product, strict=True):
        if nodes.size * layers[0].shape[1] > MAX_ARCS or should_stop():
            raise _TooLargeError
        heads = np.array([layer[at] for layer, at in zip(layers, nodes, strict=True)])
        tails, values = np.nonzero((heads != DEAD).all(axis=0))
        if not len(tails):
            return None
        heads = heads[:, tails, values]
        order = np.lexsort(heads)
        distinct = order[np.r_[True, np.diff(heads[:, order]).any(axis=0)]]
        nodes = heads[:, distinct]
        steps.append((tails[distinct], values[distinct]))
    tour, node = np.empty(len(steps), np.int32), 0
    for day, (tails, values) in reversed(list(enumerate(steps))):
        tour[day], node = values[node], tails[node]
    return tour


def _narrowed(parts: list[Part], usable: Flags, should_stop: Callable[[], bool]) -> Flags:
    """Return the usable values, less those that lie on no path of some one rule."""
    for part in parts:
        if should_stop():
            break
        nodes, on_path = np.zeros(1, np.int64), []
        for layer in _arcs(part, usable):
            heads = layer[nodes]
            on_path.append((heads != DEAD).any(axis=0))
            nodes = np.unique(heads[heads != DEAD])
        if len(nodes):
            usable = np.array(on_path)
    return usable


def _unmet_cover(problem: Problem, usable: Flags) -> tuple[list[UnmetRow], list[UnmetDay]]:
    rows: list[UnmetRow] = []
    by_day: dict[int, list[_Demand]] = {}
    for index, row in enumerate(problem.cover):
        if row.table.max() < HARD:
            continue
        least = most = 0
        amounts = _amounts(row, problem.num_values)
        for day, amount in amounts.items():
            choices = usable[row.employees, day]
            most += int((choices * amount).max(axis=1).sum())
            least += int(np.where(choices, amount, amount.max()).min(axis=1).sum())
        if (row.table[least : most + 1] >= HARD).all():
            rows.append(UnmetRow(index, least, most))
        elif len(amounts) == 1 and amount.max() == 1 and row.table[0] >= HARD:
            cells = usable[:, day] & (amount > 0) & row.employees[:, None]
            by_day.setdefault(day, []).append(
                _Demand(index, int(np.argmax(row.table < HARD)), cells)
            )
    return rows, [unmet for demands in by_day.values() if (unmet := _unmet_day(demands))]


def _amounts(row: CoverRow, num_values: int) -> dict[int, Integers]:
    """Return, by day, what each value supplies. A double may supply two."""
    amounts: dict[int, Integers] = collections.defaultdict(lambda: np.zeros(num_values, np.int64))
    for day, value in row.cells:
        amounts[day][value] += 1
    return amounts


class _Demand(NamedTuple):
    """A row that needs so many employees in its `cells`, which are by employee and value."""

    row: int
    needed: int
    cells: Flags


def _unmet_day(demands: list[_Demand]) -> UnmetDay | None:
    """Look for a shortage among rows that share no cell, so that nobody can serve two of them.

    Where rows overlap, as a total and a skill do, the largest get one turn and the narrowest one.
    """
    tried = []
    for order in (lambda d: -d.needed, lambda d: (np.count_nonzero(d.cells), -d.needed)):
        chosen, taken = [], np.zeros_like(demands[0].cells)
        for demand in sorted(demands, key=order):
            if not (taken & demand.cells).any():
                chosen.append(demand)
                taken |= demand.cells
        if (rows := {demand.row for demand in chosen}) not in tried:
            tried.append(rows)
            if unmet := _shortage(chosen):
                return unmet
    return None


def _shortage(demands: list[_Demand]) -> UnmetDay | None:
    """Match employees to rows by augmenting paths. Where that fails, Hall's condition does."""
    able = [np.flatnonzero(demand.cells.any(axis=1)).tolist() for demand in demands]
    serves: dict[int, int] = {}

    def augment(place: int, seen: set[int]) -> bool:
        seen.add(place)
        found = next((e for e in able[place] if e not in serves), None)
        if found is None:
            movable = (e for e in able[place] if serves[e] not in seen and augment(serves[e], seen))
            found = next(movable, None)
        if found is not None:
            serves[found] = place
        return found is not None

    for place, demand in enumerate(demands):
        for _ in range(demand.needed):
            seen: set[int] = set()
            if not augment(place, seen):
                rows = sorted(demands[each].row for each in seen)
                needed = sum(demands[each].needed for each in seen)
                return UnmetDay(rows, needed, len({e for each in seen for e in able[each]}))
    return None

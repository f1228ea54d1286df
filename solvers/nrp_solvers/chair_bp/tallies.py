"""Counts of patterns, such as weekends worked, rewritten as counters.

As an automaton, such a count multiplies a tour graph by the number of its totals. As a counter it
can stay outside. But a counter adds up single days, so the Problem gets one more value: a day off
that is *marked*, as the free Sunday after a free Saturday is. A small automaton places the marks.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, OFF, Automaton, Counter, Problem, Tally, Tours
from nrp_solvers.kernels.lines import pack_lines, tour_costs
from nrp_solvers.search import Search


class Marking(NamedTuple):
    """An automaton that costs nothing just where the marks are right, and what is then counted."""

    automaton: Automaton
    counter: Counter


def marking(tally: Tally) -> Marking | None:
    """Return the rule over one more value, or None if marking days off is not enough."""
    layers, successor = tally.automaton.layers, tally.automaton.successor
    cost, ahead = tally.automaton.cost.copy(), np.zeros(layers[-1] + 1, np.int64)
    amounts = np.zeros((len(layers) - 1, cost.shape[1] + 1), np.int64)
    is_marked = np.zeros(len(cost), np.bool_)
    for day in reversed(range(len(amounts))):
        # Move to each arc what would be counted later if every later day were worked.
        nodes = slice(layers[day], layers[day + 1])
        added = cost[nodes] + ahead[successor[nodes]]
        ahead[nodes] = added[:, -1]
        added -= added[:, -1:]
        off = added[:, OFF]
        is_marked[nodes] = off < off.max()
        if (added[:, 1:] != added[0, 1:]).any() or len(np.unique(off)) > 2:
            return None
        amounts[day] = off.max(), *added[0, 1:], off.min()
    least = amounts.min(axis=1, keepdims=True)
    totals = ahead[0] + least.sum() + np.arange((amounts - least).max(axis=1).sum() + 1)
    table = tally.table[totals.clip(0, len(tally.table) - 1)]  # no tour reaches those beyond
    wrong = np.zeros((len(cost), amounts.shape[1]), np.int64)
    wrong[:, OFF], wrong[:, -1] = HARD * is_marked, HARD * ~is_marked
    automaton = Automaton(layers, _with_off_again(successor), wrong)
    return Marking(automaton, Counter((amounts - least).astype(np.int32), table))


def with_marks(problem: Problem, most_totals: int) -> tuple[Problem, Problem] | None:
    """Return the Problem with a counter for each employee's largest count of many totals.

    Also return a Problem that charges only for wrong marks. With no such count, return None.
    """

    @cache
    def marking_of(automaton: Automaton) -> Marking | None:
        tally = automaton.tally() if automaton.tally and _width(automaton) > most_totals else None
        is_large = tally and _width(automaton) > most_totals * _width(tally.automaton)
        return marking(tally) if tally and is_large else None

    counts = [max(filter(marking_of, line), key=_width, default=None) for line in problem.automata]
    if not any(counts):
        return None

    @cache
    def wider_automaton(old: Automaton) -> Automaton:
        return Automaton(old.layers, _with_off_again(old.successor), _with_off_again(old.cost))

    @cache
    def wider_counter(old: Counter) -> Counter:
        return Counter(_with_off_again(old.amounts), old.table)

    mark, allowed = problem.num_values, _with_off_again(problem.allowed)
    automata, counters, checks = [], [], []
    for employee, count in enumerate(counts):
        new = count and marking_of(count)
        checks.append((new.automaton,) if new else ())
        others = (each for each in problem.automata[employee] if each is not count)
        automata.append((*map(wider_automaton, others), *checks[-1]))
        own = map(wider_counter, problem.counters[employee])
        counters.append((*own, new.counter) if new else tuple(own))
        allowed[employee, :, mark] &= new is not None

    def and_mark(values: tuple[int, ...]) -> tuple[int, ...]:
        return (*values, mark) if OFF in values else values

    marked = Problem(
        cover=tuple(
            replace(row, cells=tuple((day, v) for day, old in row.cells for v in and_mark((old,))))
            for row in problem.cover
        ),
        conflicts=tuple(
            replace(each, cells=tuple((e, day, and_mark(values)) for e, day, values in each.cells))
            for each in problem.conflicts
        ),
        automata=tuple(automata),
        counters=tuple(counters),
        cell_costs=_with_off_again(problem.cell_costs),
        allowed=allowed,
        scale=problem.scale,
    )
    nothing = np.zeros_like(marked.cell_costs)
    return marked, Problem((), (), tuple(checks), ((),) * len(checks), nothing, allowed)


def mark_tours(checks: Problem, tours: Tours) -> Tours:
    """Return the tours with the marks that `checks` asks for."""
    tours = tours.copy()
    for tour, line in zip(tours, checks.automata, strict=True):
        for automaton in line:
            node = 0
            for day, value in enumerate(tour.tolist()):
                if automaton.cost.item(node, value):
                    tour[day] = checks.num_values - 1
                node = automaton.successor.item(node, value)
    return tours


class MarkedSearch(Search):
    """A search of the Problem with marks, which stands in for a search of the plain one."""

    def __init__(self, plain: Search, checks: Problem) -> None:
        assert plain.tours is not None
        super().__init__(plain.seconds_left, plain.seed, plain.threads, plain.max_iterations)
        self._plain, self._checks, self._mark = plain, pack_lines(checks), checks.num_values - 1
        self.tours, self.cost = mark_tours(checks, plain.tours), plain.cost
        self.bound, self.warm_started = plain.bound, plain.warm_started
        self.scale, self._began = plain.scale, plain._began
        plain.is_logged = False  # or each roster and bound would be logged twice

    def finished(self, iterations: int = 0) -> bool:
        return super().finished(iterations) or self._plain.finished(iterations)

    def offer(self, tours: Tours, cost: int) -> bool:
        if cost >= self.cost or (cost >= HARD and any(tour_costs(self._checks, tours))):
            return False
        self._plain.offer(np.where(tours == self._mark, OFF, tours), cost)
        return super().offer(tours, cost)

    def raise_bound(self, bound: int) -> None:
        self._plain.raise_bound(bound)
        super().raise_bound(bound)


def _width(automaton: Automaton) -> int:
    return int(np.diff(automaton.layers).max())


def _with_off_again(by_value: np.ndarray) -> np.ndarray:
    return np.concatenate([by_value, by_value[..., OFF, None]], axis=-1)

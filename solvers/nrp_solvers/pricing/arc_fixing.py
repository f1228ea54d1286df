"""Reduced-cost fixing of arcs: for each employee, a graph of just its promising tours.

Under any duals, a roster costs the Lagrangian bound plus at least the amount by which each of its
tours is dearer than its employee's cheapest. So only tours within the gap can be in a better
roster. Their graphs are small, and often leave room to multiply the side constraints in.
"""

from collections.abc import Generator
from dataclasses import replace
from functools import cache
from math import floor
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Automaton, Counter, Indices
from nrp_solvers.kernels import graphs
from nrp_solvers.kernels.graphs import NO_ARC, Graph
from nrp_solvers.kernels.jit import Reals, kernel
from nrp_solvers.kernels.lines import NONE, pack_lines
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.pricing.beam import TOLERANCE
from nrp_solvers.pricing.graph_builder import MAX_OVERFLOWS, NoTourError
from nrp_solvers.pricing.params import PricingParams
from nrp_solvers.pricing.pricer import (
    Pricer,
    best_tour,
    relax_side_constraints,
    without_beam,
)
from nrp_solvers.pricing.tour_graphs import PricingProblem, pack_graphs

GRID = 256
"""Prices are multiples of 1 / GRID, so that graphs can hold them exactly, in whole numbers."""
TOTAL_BUDGET = 15_000_000
"""In nodes x values, for all employees' fixed graphs."""
COUNTER_BUDGET = 3_000_000
"""The same for a counter's own graph, which a fixed graph is multiplied by."""
SCRATCH_GROWTH = 4
"""A graph that serves only for a bound, and is not kept, gets so many times the budget."""
PRODUCT_WORK = 15
"""For each arc of a product."""


class Factor(NamedTuple):
    """A side constraint in units of the grid, less its multiplier's share, and its least cost."""

    part: Automaton | Counter
    multiplier: float
    scaled: Automaton | Counter
    least: int


class Pruned(NamedTuple):
    """A graph in units of the grid, with prices in its costs, and the rules that it leaves out."""

    graph: Graph
    left_out: list[Factor]

    @property
    def bound(self) -> float:
        """No tour in the graph has a lower cost plus price."""
        return (self.graph.base + sum(factor.least for factor in self.left_out)) / GRID


def on_grid(prices: Reals) -> Reals:
    """Return the nearest prices that an `ArcFixer` can take."""
    return np.round(prices * GRID) / GRID


class ArcFixer:
    """Cuts from some graphs the tours whose *value*, which is cost plus price, is within a limit.

    `prices`, by cell, must be `on_grid`. If it `multiplies`, side constraints move into the
    graphs as far as they fit.
    """

    def __init__(
        self,
        source: PricingProblem,
        pricer: Pricer,
        prices: Reals,
        params: PricingParams,
        multiplies: bool = True,
    ) -> None:
        self._source, self._prices, self._multiplies = source, prices, multiplies
        self._pricer = replace(pricer, multipliers=pricer.multipliers.copy())
        self._tuned: set[int] = set()
        num_employees, num_days, num_values = prices.shape
        self._max_nodes = min(params.fixed_budget, TOTAL_BUDGET // num_employees) // num_values
        shape, num_nodes = (self._max_nodes + num_values + 1, num_values), len(pricer.rollout.to_go)
        layers = np.zeros(num_days + 1, np.int32)
        room = Graph(layers, np.empty(shape, np.int32), np.empty(shape, np.int64), 0)
        self._room = np.empty(num_nodes), np.empty(num_nodes, np.int32), room
        self._factor, self._graph_of = cache(_factor), cache(_graph_of)

    def least(
        self, employee: int, bound: float, step: float, most: float
    ) -> Generator[float, None, float]:
        """Raise a lower bound on an employee's values, by up to `most`, towards the least value.

        Ever higher limits are tried, since the graph of a low one is small enough to be exact.
        """
        problem = self._source.side_problem
        if most <= 0 or not (problem.counters[employee] or problem.automata[employee]):
            return bound
        self._price(employee)
        _, known, proved = best_tour(
            replace(self._pricer, multipliers=self._pricer.multipliers.copy()), employee
        )
        top, bound = min(bound + most, known), max(bound, min(proved, bound + most))
        while bound < top - TOLERANCE:
            limit = min(bound + step, top)
            try:
                pruned = yield from self._pruned(employee, limit, whole=False)
            except NoTourError:
                bound, step = limit, 2 * step
            else:
                return max(bound, min(pruned.bound, limit)) if pruned else bound
        return bound

    def fix(self, limits: Reals) -> Generator[float, None, PricingProblem | None]:
        """Return graphs with each tour whose value is within its employee's limit.

        The result is None if they would pass the budget. The caller must lower its bound ceiling.

        Raises
        ------
        NoTourError
            If some employee has no such tour.
        """
        pricer, problem = self._pricer, self._source.side_problem
        kept, automata, counters, multipliers = [], [], [], np.zeros_like(pricer.multipliers)
        for employee, limit in enumerate(limits.tolist()):
            if (pruned := (yield from self._pruned(employee, limit, whole=True))) is None:
                return None
            graph, left_out = pruned
            outside = [each for each in left_out if isinstance(each.part, Counter)]
            automata.append(tuple(f.part for f in left_out if isinstance(f.part, Automaton)))
            counters.append(tuple(f.part for f in left_out if isinstance(f.part, Counter)))
            multipliers[employee, : len(outside)] = [each.multiplier for each in outside]

            # Take the charges off again. A counter that is now inside has cancelled its own.
            charges = np.nan_to_num(pricer.rollout.charges.reshape(problem.num_days, -1), posinf=0)
            own = zip(problem.counters[employee], pricer.multipliers[employee], strict=False)
            charges -= sum(each * part.amounts for part, each in own if part not in counters[-1])
            costs = graph.cost / GRID - np.repeat(charges, np.diff(graph.layers), axis=0)
            kept.append(graph._replace(cost=costs, base=graph.base / GRID))  # type: ignore[arg-type]
        side = replace(problem, automata=tuple(automata), counters=tuple(counters))
        return self._source._replace(
            graphs=pack_graphs(kept, list(range(len(kept)))),
            side=pack_lines(side),
            side_problem=side,
            multipliers=multipliers[:, : max(map(len, counters))].copy(),
        )

    def _price(self, employee: int) -> None:
        """Give the pricer an employee's prices, and good multipliers on the grid."""
        pricer = self._pricer
        pricer.prices[:] = self._prices[employee].ravel()
        if self._source.side_problem.counters[employee] and employee not in self._tuned:
            self._tuned.add(employee)
            best_tour(replace(without_beam(pricer), is_tuning=np.ones(1, np.bool_)), employee)
            pricer.multipliers[employee] = on_grid(pricer.multipliers[employee])

    def _pruned(
        self, employee: int, limit: float, *, whole: bool
    ) -> Generator[float, None, Pruned | None]:
        """Return the graph of one employee's tours within a limit, unless it passes the budget.

        Unless it is to be `whole`, rules go in only until its cheapest path keeps the rest.
        """
        pricer, problem, room = self._pricer, self._source.side_problem, self._room[-1]
        before = pricer.work[0]
        self._price(employee)
        size, base = _prune(pricer, employee, limit, *self._room)
        yield float(pricer.work[0] - before) + PRODUCT_WORK * max(size, 0) * problem.num_values
        if size == NONE:
            return None
        if size == 0:
            raise NoTourError
        graph = Graph(room.layers.copy(), room.successor[:size].copy(), room.cost[:size], base)
        factors = [self._factor(automaton, 0.0) for automaton in problem.automata[employee]]
        factors += map(self._factor, problem.counters[employee], pricer.multipliers[employee])
        if not self._multiplies:
            return Pruned(graph, factors)
        return (yield from self._multiply(graph, factors, floor(limit * GRID), whole))

    def _multiply(
        self, graph: Graph, factors: list[Factor], limit: int, whole: bool
    ) -> Generator[float, None, Pruned]:
        still_due = sum(factor.least for factor in factors)
        left_out, num_overflows = [], 0
        max_nodes = self._max_nodes * (1 if whole else SCRATCH_GROWTH)
        while factors and num_overflows < MAX_OVERFLOWS:
            # The rule that the cheapest path breaks most prunes most.
            tour = np.array(graphs.cheapest_path(graph))
            merits = [(f.scaled.tour_cost(tour) - f.least, -_size(f.part)) for f in factors]
            if not (whole or max(merits)[0]):
                break
            factor = factors.pop(merits.index(max(merits)))
            due_later, work = still_due - factor.least, max_nodes * graph.cost.shape[1]
            if _size(factor.part) > COUNTER_BUDGET:
                left_out.append(factor)
                continue
            try:
                other = self._graph_of(factor.scaled)
                product = graphs.product(graph, other, max_nodes, limit - due_later)
            except graphs.TooManyNodesError:
                left_out.append(factor)
                num_overflows += 1
            else:
                if product is None:
                    raise NoTourError
                graph, still_due, work = product, due_later, 3 * product.cost.size
            yield PRODUCT_WORK * float(work + _size(factor.part) // 10) + 200_000
        return Pruned(graph, left_out + factors)


def _factor(part: Automaton | Counter, multiplier: float) -> Factor:
    if isinstance(part, Automaton):
        automaton = replace(part, cost=part.cost.clip(max=HARD) * GRID)
        return Factor(part, 0.0, automaton, graphs.from_automaton(automaton).base)
    table = part.table.clip(max=HARD) * GRID - int(multiplier * GRID) * np.arange(len(part.table))
    return Factor(part, multiplier, replace(part, table=table), int(table.min()))


def _graph_of(part: Automaton | Counter) -> Graph:
    return graphs.from_counter(part) if isinstance(part, Counter) else graphs.from_automaton(part)


def _size(part: Automaton | Counter) -> int:
    return len(part.table) * part.amounts.size if isinstance(part, Counter) else part.cost.size


def cell_prices(rows: Rows, duals: Reals) -> Reals:
    """Return by employee, day and value the sum of the duals of the rows that count the cell."""
    cells = np.repeat(np.arange(len(rows.cell_starts) - 1), np.diff(rows.cell_starts))
    sums = np.bincount(cells, duals[rows.cell_rows], len(rows.cell_starts) - 1).astype(np.float64)
    return sums.reshape(-1, rows.num_days, rows.num_values)


@kernel
def _prune(
    pricer: Pricer,
    employee: int,
    limit: float,
    distance: Reals,
    numbers: Indices,
    out: Graph,
) -> tuple[int, int]:
    """Copy the arcs of the paths within `limit`, at their cost plus charge, in units of the grid.

    Returns the number of nodes, or `NONE` if `out` is too small, and the cheapest path's cost.
    """
    tours, to_go, num_values = pricer.graphs, pricer.rollout.to_go, out.cost.shape[1]
    cap = limit - relax_side_constraints(pricer, employee)
    if to_go[0] > cap:
        return 0, 0
    offset, sink = tours.offsets[employee], tours.sinks[employee]
    for node in range(sink + 1):
        distance[node] = np.inf
    distance[0], numbers[0], size, last_day = 0.0, 0, 1, NONE
    for tail in range(sink):
        if distance[tail] == np.inf:
            continue
        day = int(tours.cells[tours.first_arcs[offset + tail]] // num_values)
        if day > last_day:
            out.layers[day + 1], last_day = size, day
        if size + num_values > len(out.cost):
            return NONE, 0
        for value in range(num_values):
            out.successor[numbers[tail], value], out.cost[numbers[tail], value] = NO_ARC, 0
        for arc in range(tours.first_arcs[offset + tail], tours.first_arcs[offset + tail + 1]):
            head, value = tours.heads[arc], tours.cells[arc] - day * num_values
            while value != NONE:
                step = tours.costs[arc] + pricer.rollout.charges[day * num_values + value]
                if distance[tail] + step + to_go[head] <= cap:
                    if distance[head] == np.inf:
                        numbers[head], size = size, size + 1
                    distance[head] = min(distance[head], distance[tail] + step)
                    out.successor[numbers[tail], value] = numbers[head]
                    out.cost[numbers[tail], value] = (step + to_go[head] - to_go[tail]) * GRID
                value = tours.equivalents[employee, value]
    return size - 1, int((tours.base[employee] + to_go[0]) * GRID)

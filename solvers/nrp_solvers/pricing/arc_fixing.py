"""Reduced-cost fixing of arcs: for each employee, a graph of just its promising tours.

Under any duals, a roster costs the Lagrangian bound plus at least the amount by which each of its
tours is dearer than its employee's cheapest. So only tours within the gap can be in a better
roster. Their graphs are small, and often leave room to multiply the side constraints in.
"""

from collections.abc import Generator
from dataclasses import replace
from functools import cache, partial
from math import floor
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Automaton, Counter, Indices
from nrp_solvers.kernels import graphs
from nrp_solvers.kernels.graphs import NO_ARC, Graph
from nrp_solvers.kernels.jit import Reals, kernel
from nrp_solvers.kernels.lines import NONE, pack_lines
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.pricing.graph_builder import NoTourError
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


class Factor(NamedTuple):
    """A side constraint's graph, in units of the grid. A counter gives its multiplier's share back.

    The graph of one that is to stay outside has only its `base`, and no nodes.
    """

    part: Automaton | Counter
    multiplier: float
    graph: Graph


def on_grid(prices: Reals) -> Reals:
    """Return the nearest prices that `fix_arcs` can take."""
    return np.round(prices * GRID) / GRID


def fix_arcs(
    source: PricingProblem,
    pricer: Pricer,
    prices: Reals,
    limits: Reals,
    params: PricingParams,
    *,
    multiply: bool = True,
) -> Generator[float, None, PricingProblem | None]:
    """Return graphs with each tour of `source` whose cost plus price is within its limit.

    Side constraints are multiplied into them, as far as they fit, if `multiply`.
    `prices`, by cell, must be `on_grid`. The result is None if the graphs would pass the budget.
    Its bound ceiling is left for the caller to lower.

    Raises
    ------
    NoTourError
        If some employee has no such tour.
    """
    problem, (num_days, num_values) = source.side_problem, source.side.allowed.shape[1:]
    max_nodes = min(params.fixed_budget, params.total_fixed_budget // len(limits)) // num_values
    shape = max_nodes + num_values + 1, num_values
    layers, num_nodes = np.zeros(num_days + 1, np.int32), len(pricer.rollout.to_go)
    room = Graph(layers, np.empty(shape, np.int32), np.empty(shape, np.int64), 0)
    distance, numbers = np.empty(num_nodes), np.empty(num_nodes, np.int32)
    factor = cache(partial(_factor, max_size=params.fixed_counter_budget if multiply else 0))
    pricer = replace(pricer, multipliers=pricer.multipliers.copy())  # which the grid makes worse
    tuning = replace(without_beam(pricer), is_tuning=np.ones(1, np.bool_))
    kept, automata, counters, multipliers = [], [], [], np.zeros_like(pricer.multipliers)
    for employee, limit in enumerate(limits.tolist()):
        before = pricer.work[0]
        pricer.prices[:] = prices[employee].ravel()
        if problem.counters[employee]:
            best_tour(tuning, employee)
            pricer.multipliers[employee] = on_grid(pricer.multipliers[employee])
        size, base = _prune(pricer, employee, limit, distance, numbers, room)
        if size == NONE:
            return None
        if size == 0:
            raise NoTourError
        graph = Graph(layers.copy(), room.successor[:size].copy(), room.cost[:size], base)
        own = list(zip(problem.counters[employee], pricer.multipliers[employee], strict=False))
        factors = [factor(automaton, 0.0) for automaton in problem.automata[employee]]
        factors += [factor(counter, multiplier) for counter, multiplier in own]
        graph, left_out, work = _multiply(graph, factors, floor(limit * GRID), max_nodes, params)
        outside = [(part, each) for part, each, _ in left_out if isinstance(part, Counter)]
        automata.append(tuple(part for part, _, _ in left_out if isinstance(part, Automaton)))
        counters.append(tuple(counter for counter, _ in outside))
        multipliers[employee, : len(outside)] = [multiplier for _, multiplier in outside]

        # Take the charges off again. A counter that is now inside has cancelled its own.
        charges = np.nan_to_num(pricer.rollout.charges.reshape(num_days, -1), posinf=0)
        charges -= sum(multiplier * counter.amounts for counter, multiplier in own)
        charges += sum(multiplier * counter.amounts for counter, multiplier in outside)
        costs = graph.cost / GRID - np.repeat(charges, np.diff(graph.layers), axis=0)
        kept.append(graph._replace(cost=costs, base=graph.base / GRID))  # type: ignore[arg-type]
        yield float(pricer.work[0] - before) + params.product_work * (work + costs.size)
    side = replace(problem, automata=tuple(automata), counters=tuple(counters))
    return source._replace(
        graphs=pack_graphs(kept, list(range(len(kept)))),
        side=pack_lines(side),
        side_problem=side,
        multipliers=multipliers[:, : max(map(len, counters))].copy(),
    )


def _factor(part: Automaton | Counter, multiplier: float, max_size: int) -> Factor:
    none = Graph(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64), 0)
    if isinstance(part, Automaton):
        scaled = replace(part, cost=part.cost.clip(max=HARD) * GRID)
        return Factor(part, 0.0, graphs.from_automaton(scaled) if max_size else none)
    table = part.table.clip(max=HARD) * GRID - int(multiplier * GRID) * np.arange(len(part.table))
    if len(table) * part.amounts.size > max_size:
        return Factor(part, multiplier, none._replace(base=int(table.min())))
    return Factor(part, multiplier, graphs.from_counter(replace(part, table=table)))


def _multiply(
    graph: Graph, factors: list[Factor], limit: int, max_nodes: int, params: PricingParams
) -> tuple[Graph, list[Factor], int]:
    """Return the product with the factors that fit, those that do not, and the arcs handled."""
    still_due = sum(factor.graph.base for factor in factors)
    left_out = [factor for factor in factors if not factor.graph.num_nodes]
    factors = [factor for factor in factors if factor.graph.num_nodes]
    work = num_overflows = 0
    while factors and num_overflows < params.max_overflows:
        # The rule that the cheapest path breaks most prunes most.
        tour = graphs.cheapest_path(graph)
        merits = [(graphs.path_cost(f.graph, tour), -f.graph.num_nodes) for f in factors]
        factor = factors.pop(merits.index(max(merits)))
        due_later = still_due - factor.graph.base
        try:
            product = graphs.product(graph, factor.graph, max_nodes, limit - due_later)
        except graphs.TooManyNodesError:
            left_out.append(factor)
            work, num_overflows = work + max_nodes * graph.cost.shape[1], num_overflows + 1
        else:
            if product is None:
                raise NoTourError
            graph, still_due, work = product, due_later, work + 3 * product.cost.size
    return graph, left_out + factors, work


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

"""Multiplying each employee's H2 rules into one graph, as far as a budget allows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from nrp_io.problem import HARD, Automaton, Counter, Problem
from nrp_solvers.kernels import graphs
from nrp_solvers.kernels.graphs import Graph
from nrp_solvers.kernels.lines import pack_lines, usable_values
from nrp_solvers.pricing.params import PricingParams
from nrp_solvers.pricing.tour_graphs import PricingProblem, pack_graphs

TOTAL_BUDGET, TOTAL_AUTOMATA_BUDGET = 40_000_000, 200_000_000
"""In nodes x values, for all graphs and for all products of automata. They bound the memory."""
AUTOMATA_NODES_A_DAY = 1500
MAX_OVERFLOWS = 2
"""After so many products have passed the budget, further counters are not tried."""

Part = Automaton | Counter
Kind = TypeVar("Kind", Automaton, Counter)


class Product(NamedTuple):
    """The graph of a set of rules, if it has a path, and the rules that were left out of it."""

    graph: Graph | None
    left_out: tuple[Part, ...]


class NoTourError(Exception):
    """Some employee has no tour that keeps the hard rules."""


class OutOfTimeError(Exception):
    """The search ended before the graphs were built."""


class GraphBuilder:
    """Builds a Problem's tour graphs for any cost cap. Employees with equal rules share one."""

    def __init__(
        self,
        problem: Problem,
        params: PricingParams,
        should_stop: Callable[[], bool],
        budget: int | None = None,
    ) -> None:
        self._problem, self._should_stop = problem, should_stop
        self._usable = usable_values(problem)
        values = [line.any(axis=0).tobytes() for line in self._usable]
        self._keys = list(zip(problem.automata, problem.counters, values, strict=True))
        width = problem.num_values
        self._max_nodes = (
            min(budget or params.graph_budget, TOTAL_BUDGET // len(set(self._keys))) // width
        )
        share = (
            min(params.automata_budget, TOTAL_AUTOMATA_BUDGET // len(set(problem.automata)))
            // width
        )
        by_days = AUTOMATA_NODES_A_DAY * problem.num_days
        self._max_automata_nodes = max(self._max_nodes, min(share, by_days))
        self._max_partial_nodes = min(self._max_nodes, params.partial_budget // width)
        self._has_overflowed = False
        self._minimal: dict[Part, Graph] = {}
        self._joined: tuple[object, Product] | None = None

    def build(self, cost_cap: int) -> PricingProblem:
        """Return graphs that hold each tour within `cost_cap` of its employee's cheapest."""
        problem = self._problem
        # Keys with the same automata come together, so that one large product is held at a time.
        rank = {automata: index for index, automata in enumerate(problem.automata)}
        keys = sorted(dict.fromkeys(self._keys), key=lambda key: rank[key[0]])
        left_out, margins = {}, [HARD]

        def each_graph() -> Iterator[Graph]:
            for key in keys:
                graph, left_out[key], limit = self._graph(*key, cost_cap)
                margins.append(limit + 1 - graph.base)
                yield graph

        position = {key: index for index, key in enumerate(keys)}
        packed = pack_graphs(each_graph(), [position[key] for key in self._keys])
        self._joined = None
        side = replace(
            problem,
            automata=tuple(_only(Automaton, left_out[key]) for key in self._keys),
            counters=tuple(_only(Counter, left_out[key]) for key in self._keys),
        )
        floor = int(np.where(self._usable, problem.cell_costs, HARD).min(axis=2).sum())
        floor += int(packed.base.sum()) + sum(int(row.table.min()) for row in problem.cover)
        ceiling = min(HARD, floor + min(margins))
        return PricingProblem(packed, pack_lines(side), side, ceiling, cost_cap)

    def _graph(
        self,
        automata: tuple[Automaton, ...],
        counters: tuple[Counter, ...],
        values: bytes,
        cost_cap: int,
    ) -> tuple[Graph, tuple[Part, ...], int]:
        """Return a graph, the rules left out of it, and the cost up to which it has every tour."""
        factors = [self._graph_of(automaton) for automaton in automata]
        dearest = sum(map(_dearest, factors))
        dearest += sum(int(c.table[c.table < HARD].max(initial=0)) for c in counters)
        least = sum(graph.base for graph in factors) + sum(int(c.table.min()) for c in counters)
        limit = least + cost_cap
        while True:
            limit = HARD - 1 if limit >= min(dearest, HARD) else limit
            graph, left_out = self._with_counters(
                self._join(automata, limit), counters, values, limit
            )
            if graph is None and limit == HARD - 1:
                raise NoTourError
            if graph is not None and (graph.base + cost_cap // 2 <= limit or limit == HARD - 1):
                return graph, left_out, limit
            limit = 4 * (limit + 1) - 3 * least if graph is None else graph.base + cost_cap

    def _join(self, automata: tuple[Automaton, ...], limit: int) -> Product:
        if self._joined is None or self._joined[0] != (automata, limit):
            free = graphs.chain(np.zeros(self._usable.shape[1:], np.int64))
            parts = sorted(automata, key=lambda part: self._graph_of(part).num_nodes)
            product = self._multiply(Product(free, ()), parts, self._max_automata_nodes, limit)
            self._joined = (automata, limit), product
        return self._joined[1]

    def _with_counters(
        self, product: Product, counters: tuple[Counter, ...], values: bytes, limit: int
    ) -> Product:
        graph, left_out = product
        if graph is None or graph.num_nodes > self._max_nodes // 2:
            return Product(graph, (*left_out, *counters))
        usable = np.frombuffer(values, np.bool_)
        if not usable.all():
            limited = graphs.chain(np.zeros(self._usable.shape[1:], np.int64), usable)
            graph = graphs.product(graph, limited, self._max_nodes, limit)
        # Minimums go in first: a beam can always keep a maximum, but sees a missed minimum late.
        parts = sorted(counters, key=lambda c: (c.table[0] == c.table.min(), len(c.table)))
        first = [c for c in parts[:1] if c.table[0] > c.table.min()]
        product = self._multiply(Product(graph, left_out), first, self._max_nodes, limit)
        rest = parts[len(first) :]
        if not self._has_overflowed:
            whole = self._multiply(product, rest, self._max_nodes, limit, overflows_left=1)
            if len(whole.left_out) == len(product.left_out):
                return whole
            self._has_overflowed = True
        # Some counter stays outside, so the beam is needed anyway, and a small graph is faster.
        return self._multiply(product, rest, self._max_partial_nodes, limit)

    def _multiply(
        self,
        product: Product,
        parts: Sequence[Part],
        max_nodes: int,
        limit: int,
        overflows_left: int = MAX_OVERFLOWS,
    ) -> Product:
        graph, left_out = product
        for part in parts:
            if self._should_stop():
                raise OutOfTimeError
            if graph is None:
                break
            if isinstance(part, Counter) and (
                overflows_left <= 0
                or graph.num_nodes > max_nodes
                or len(part.table) * len(part.amounts) > 2 * max_nodes
            ):
                left_out = (*left_out, part)
                continue
            try:
                graph = graphs.product(graph, self._graph_of(part), max_nodes, limit)
            except graphs.TooManyNodesError:
                left_out, overflows_left = (*left_out, part), overflows_left - 1
        return Product(graph, left_out)

    def _graph_of(self, part: Part) -> Graph:
        if part not in self._minimal:
            self._minimal[part] = (
                graphs.from_counter(part)
                if isinstance(part, Counter)
                else graphs.from_automaton(part)
            )
        return self._minimal[part]


def _only(kind: type[Kind], parts: tuple[Part, ...]) -> tuple[Kind, ...]:
    return tuple(part for part in parts if isinstance(part, kind))


def _dearest(graph: Graph) -> int:
    """Return a cost that no path exceeds without breaking a hard rule."""
    soft = np.where(graph.cost < HARD // 2, graph.cost, 0).max(axis=1)
    return graph.base + int(np.maximum.reduceat(soft, graph.layers[:-1]).sum())

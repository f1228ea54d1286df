"""Tour graphs: each employee's H2 rules multiplied into one graph, as far as a budget allows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from nrp_io.problem import HARD, Automaton, Costs, Counter, Flags, Problem
from nrp_solvers import graphs
from nrp_solvers.graphs import NO_ARC, Graph
from nrp_solvers.jit import Reals
from nrp_solvers.lines import NONE, LineRules, pack_lines, usable_values

Part = Automaton | Counter
Kind = TypeVar("Kind", Automaton, Counter)
Unsigned = NDArray[np.uint32]

# Nodes times values: in one graph, which bounds the time to price a tour; and in all of them.
GRAPH_BUDGET = 600_000
TOTAL_BUDGET = 24_000_000


class TourGraphs(NamedTuple):
    """All employees' graphs, packed for kernels. A path from source to sink is a tour.

    Attributes
    ----------
    tails, heads, cells, costs
        By arc, in the order of their tails. Nodes count from 0 in each graph, and an arc's cell
        is ``day * num_values + value``.
    first_arcs
        The arcs of node n start at ``first_arcs[offsets[employee] + n]``.
    offsets, sinks, base
        By employee: see above; its graph's last node; the cost taken off every path.
    """

    tails: Unsigned
    heads: Unsigned
    cells: Unsigned
    costs: Reals
    first_arcs: Costs
    offsets: Costs
    sinks: Costs
    base: Reals


class Tourbook(NamedTuple):
    """The tours that pricing can find.

    Attributes
    ----------
    side
        The rules that did not fit in the graphs, and the H3 costs.
    horizon
        Every feasible roster that costs less than this is made of tours in the graphs.
    slack
        The graphs keep the tours that cost up to this much more than the cheapest.
    """

    graphs: TourGraphs
    side: LineRules
    horizon: int
    slack: int

    @property
    def mean_arcs(self) -> float:
        starts, offsets = self.graphs.first_arcs, self.graphs.offsets
        return float((starts[offsets + self.graphs.sinks] - starts[offsets]).mean())

    @property
    def num_side_rules(self) -> int:
        return int((self.side.roots != NONE).sum() + (self.side.counters != NONE).sum())


class Line(NamedTuple):
    """The graph of one set of rules, those left out of it, and the least cost of a lost tour."""

    graph: Graph
    left_out: tuple[Part, ...]
    lost: int


class NoTourError(Exception):
    """Some employee has no tour that keeps the hard rules."""


class OutOfTimeError(Exception):
    """The search ended before the graphs were built."""


class GraphBuilder:
    """Builds a Problem's tour graphs for any slack. Employees with equal rules share one."""

    def __init__(self, problem: Problem, should_stop: Callable[[], bool]) -> None:
        self._problem, self._should_stop = problem, should_stop
        self._usable = usable_values(problem)
        values = [line.any(axis=0).tobytes() for line in self._usable]
        pairs = zip(problem.automata, problem.counters, strict=True)
        rules: list[tuple[Part, ...]] = [(*automata, *counters) for automata, counters in pairs]
        self._keys = list(zip(values, rules, strict=True))
        distinct = dict.fromkeys(self._keys)
        self._max_nodes = min(GRAPH_BUDGET, TOTAL_BUDGET // len(distinct)) // problem.num_values
        self._minimal: dict[Part, Graph | None] = {}

    def build(self, slack: int) -> Tourbook:
        """Return graphs that hold each tour within `slack` of its employee's cheapest."""
        problem = self._problem
        by_key = {key: self._line(*key, slack) for key in dict.fromkeys(self._keys)}
        lines = [by_key[key] for key in self._keys]
        side = replace(
            problem,
            automata=tuple(_only(Automaton, line.left_out) for line in lines),
            counters=tuple(_only(Counter, line.left_out) for line in lines),
        )
        floor = int(np.where(self._usable, problem.cell_costs, HARD).min(axis=2).sum())
        floor += sum(line.graph.base for line in lines)
        floor += sum(int(row.table.min()) for row in problem.cover)
        horizon = min(HARD, floor + min(line.lost - line.graph.base for line in lines))
        return Tourbook(_pack([line.graph for line in lines]), pack_lines(side), horizon, slack)

    def _line(self, values: bytes, parts: tuple[Part, ...], slack: int) -> Line:
        minimal = {part: self._graph_of(part) for part in parts}
        fitting = [(part, graph) for part in parts if (graph := minimal[part]) is not None]
        fitting.sort(key=lambda each: (isinstance(each[0], Counter), each[1].num_nodes))
        least = sum(graph.base for _, graph in fitting)
        dearest = sum(_dearest(graph) for _, graph in fitting)
        cap = least + slack
        while True:
            cap = HARD - 1 if cap >= min(dearest, HARD) else cap
            graph, left_out = self._multiply(np.frombuffer(values, np.bool_), fitting, cap)
            if graph is None and cap == HARD - 1:
                raise NoTourError
            if graph is not None and (graph.base + slack <= cap or cap == HARD - 1):
                too_large = [part for part in parts if minimal[part] is None]
                return Line(graph, (*left_out, *too_large), cap + 1)
            cap = 4 * (cap + 1) - 3 * least if graph is None else graph.base + slack

    def _multiply(
        self, values: Flags, parts: Sequence[tuple[Part, Graph]], cap: int
    ) -> tuple[Graph | None, list[Part]]:
        graph = graphs.chain(np.zeros(self._usable.shape[1:], np.int64), values)
        left_out = []
        for part, factor in parts:
            if self._should_stop():
                raise OutOfTimeError
            try:
                product = graphs.product(graph, factor, self._max_nodes, cap)
            except graphs.TooManyNodesError:
                left_out.append(part)
                continue
            if product is None:
                return None, []
            graph = product
        return graph, left_out

    def _graph_of(self, part: Part) -> Graph | None:
        if part not in self._minimal:
            if isinstance(part, Automaton):
                self._minimal[part] = graphs.from_automaton(part)
            elif len(part.table) * len(part.amounts) <= 2 * self._max_nodes:
                self._minimal[part] = graphs.from_counter(part)
            else:
                self._minimal[part] = None
        return self._minimal[part]


def _only(kind: type[Kind], parts: tuple[Part, ...]) -> tuple[Kind, ...]:
    return tuple(part for part in parts if isinstance(part, kind))


def _dearest(graph: Graph) -> int:
    """Return a cost that no path exceeds without breaking a hard rule."""
    soft = np.where(graph.cost < HARD // 2, graph.cost, 0).max(axis=1)
    return graph.base + int(np.maximum.reduceat(soft, graph.layers[:-1]).sum())


def _pack(by_employee: list[Graph]) -> TourGraphs:
    offsets: dict[int, int] = {}
    parts: list[tuple[np.ndarray, ...]] = []
    num_arcs = num_nodes = 0
    for graph in by_employee:
        if id(graph) in offsets:
            continue
        offsets[id(graph)] = num_nodes
        present = graph.successor != NO_ARC
        tails, values = np.nonzero(present)
        days = np.repeat(np.arange(len(graph.layers) - 1), np.diff(graph.layers))
        cells = days[tails] * present.shape[1] + values
        first_arcs = num_arcs + np.searchsorted(tails, np.arange(graph.num_nodes + 1))
        arcs = (each.astype(np.uint32) for each in (tails, graph.successor[present], cells))
        parts.append((*arcs, graph.cost[present].astype(np.float64), first_arcs))
        num_arcs, num_nodes = num_arcs + len(tails), num_nodes + len(first_arcs)
    tails, heads, cells, costs, starts = (np.concatenate(each) for each in zip(*parts, strict=True))
    return TourGraphs(
        tails=tails,
        heads=heads,
        cells=cells,
        costs=costs,
        first_arcs=starts,
        offsets=np.array([offsets[id(graph)] for graph in by_employee], np.int64),
        sinks=np.array([graph.num_nodes for graph in by_employee], np.int64),
        base=np.array([graph.base for graph in by_employee], np.float64),
    )

"""Tour graphs as flat arrays of arcs, for kernels."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nrp_io.problem import Integers, Problem
from nrp_solvers.kernels.graphs import NO_ARC, Graph
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import NONE, LineRules
from nrp_solvers.kernels.struct import Struct

Unsigned = NDArray[np.uint32]


class TourGraphs(Struct):
    """All employees' graphs, packed for kernels. A path from source to sink is a tour.

    Attributes
    ----------
    tails, heads, cells, costs
        By arc, in the order of their tails. Nodes count from 0 in each graph, and an arc's cell
        is ``day * num_values + value``.
    first_arcs
        The arcs of node n start at ``first_arcs[offsets[employee] + n]``.
    representatives, equivalents
        By employee and value. Values that the graph treats alike share the arcs of the first, which
        represents them; each one's equivalent is the next of them, or `NONE`.
    offsets, sinks, base
        By employee: see above; its graph's last node; the cost taken off every path.
    """

    tails: Unsigned
    heads: Unsigned
    cells: Unsigned
    costs: Reals
    first_arcs: Integers
    representatives: Integers
    equivalents: Integers
    offsets: Integers
    sinks: Integers
    base: Reals


class PricingProblem(NamedTuple):
    """The tours that pricing can find.

    Attributes
    ----------
    side, side_problem
        The side constraints, which are the rules that did not fit in the graphs, and the H3 costs.
    bound_ceiling
        Every feasible roster that costs less than this is made of tours in the graphs.
    cost_cap
        The graphs keep the tours that cost up to this much more than the cheapest.
    multipliers
        By employee and side counter: good values to start from.
    """

    graphs: TourGraphs
    side: LineRules
    side_problem: Problem
    bound_ceiling: int
    cost_cap: int
    multipliers: Reals | None = None

    @property
    def mean_arcs(self) -> float:
        starts, offsets = self.graphs.first_arcs, self.graphs.offsets
        return float((starts[offsets + self.graphs.sinks] - starts[offsets]).mean())

    @property
    def num_side_rules(self) -> int:
        return int((self.side.roots != NONE).sum() + (self.side.counters != NONE).sum())


def pack_graphs(graphs: Iterable[Graph], graph_of: list[int]) -> TourGraphs:
    """Pack graphs, of which employee e has number `graph_of[e]`. Repeats in a row are shared."""
    arcs: list[tuple[np.ndarray, ...]] = []
    facts: list[tuple[np.ndarray, ...]] = []
    num_arcs = num_nodes = 0
    last = None
    for graph in graphs:
        if graph is last:
            facts.append(facts[-1])
            continue
        last = graph
        representatives, equivalents = _alike_values(graph)
        present = (graph.successor != NO_ARC) & (representatives == np.arange(len(representatives)))
        tails, values = np.nonzero(present)
        days = np.repeat(np.arange(len(graph.layers) - 1), np.diff(graph.layers))
        ends = tails, graph.successor[tails, values], days[tails] * len(representatives) + values
        first_arcs = num_arcs + np.cumsum(np.bincount(tails + 1, minlength=graph.num_nodes + 1))
        costs = graph.cost[tails, values].astype(np.float64)
        arcs.append((*(each.astype(np.uint32) for each in ends), costs, first_arcs))
        sizes = num_nodes, graph.num_nodes, float(graph.base)
        facts.append((representatives, equivalents, *map(np.array, sizes)))
        num_arcs, num_nodes = num_arcs + len(tails), num_nodes + len(first_arcs)
    fields: list[np.ndarray] = [np.concatenate(each) for each in zip(*arcs, strict=True)]
    fields += [np.array(each)[graph_of] for each in zip(*facts, strict=True)]
    return TourGraphs(*fields)


def _alike_values(graph: Graph) -> tuple[Integers, Integers]:
    groups: dict[bytes, list[int]] = {}
    for value, (heads, costs) in enumerate(zip(graph.successor.T, graph.cost.T, strict=True)):
        groups.setdefault(heads.tobytes() + costs.tobytes(), []).append(value)
    representatives, equivalents = np.empty((2, graph.cost.shape[1]), np.int64)
    for values in groups.values():
        representatives[values], equivalents[values] = values[0], [*values[1:], NONE]
    return representatives, equivalents

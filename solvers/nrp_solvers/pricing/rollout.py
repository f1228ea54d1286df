"""Mending a shortest path that breaks side counters, by a rollout.

A walk through the graph looks ahead, from each arc, along the shortest path to the sink. So it
knows the totals that the arc leads to, and can make a cheap detour long before a beam would see the
need for one.
"""

import numpy as np

from nrp_io.problem import HARD, Flags, Indices, Tours
from nrp_solvers.kernels.jit import Reals, kernel_inline, kernel_part
from nrp_solvers.kernels.lines import NONE, LineRules
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.beam import TOLERANCE, Beam
from nrp_solvers.pricing.tour_graphs import TourGraphs

LOW, HIGH, MOST = range(3)
FIRST_WEIGHT, WEIGHT_GROWTH, NUM_WALKS = 0.1, 3.0, 9
"""What a shift beyond a hard limit costs in the first walk, and the factor for each next one."""


class Rollout(Struct):
    """Room for one rollout, and the backward pass that it follows.

    Attributes
    ----------
    charges, least, to_go
        By cell: the price with all that is added to it, and the least among its equivalents. By
        node: the length of the shortest path to the sink.
    ahead, is_known
        By node: what that path adds to each counter, and whether this has been worked out.
    trail
        By day: a node, the value taken from it, and its head.
    limits
        By counter: the `LOW` and `HIGH` ends of what is not hard, and the `MOST` that a day adds.
    totals, tour
        Those of the walk under way.
    """

    charges: Reals
    least: Reals
    to_go: Reals
    ahead: Indices
    is_known: Flags
    trail: Indices
    limits: Indices
    totals: Indices
    tour: Tours


def new_rollout(graphs: TourGraphs, side: LineRules) -> Rollout:
    """Return room for any employee's."""
    (_, num_days, num_values), num_nodes = side.allowed.shape, graphs.sinks.max() + 1
    num_counters = side.counters.shape[1]
    return Rollout(
        charges=np.zeros(num_days * num_values),
        least=np.zeros(num_days * num_values),
        to_go=np.zeros(num_nodes),
        ahead=np.zeros((num_nodes, num_counters), np.int32),
        is_known=np.zeros(num_nodes, np.bool_),
        trail=np.zeros((num_days, 3), np.int32),
        limits=np.zeros((num_counters, 3), np.int32),
        totals=np.zeros(num_counters, np.int32),
        tour=np.zeros(num_days, np.int32),
    )


@kernel_part
def cheapest_step(
    graphs: TourGraphs, rollout: Rollout, employee: int, day: int, node: int
) -> tuple[int, int]:
    """Return the value and the head of the arc on which the shortest path leaves a node."""
    least, to_go, first = rollout.least, rollout.to_go, day * graphs.equivalents.shape[1]
    arc = graphs.first_arcs[graphs.offsets[employee] + node]
    while graphs.costs[arc] + least[graphs.cells[arc]] + to_go[graphs.heads[arc]] > to_go[node]:
        arc += 1
    value = graphs.cells[arc] - first
    while rollout.charges[first + value] > least[graphs.cells[arc]]:
        value = graphs.equivalents[employee, value]
    return value, int(np.int64(graphs.heads[arc]))


@kernel_inline
def _amount(side: LineRules, employee: int, index: int, day: int, value: int) -> int:
    counter = side.counters[employee, index]
    return 0 if counter == NONE else side.amounts[side.amount_rows[counter, day], value]


@kernel_part
def _look_ahead(
    graphs: TourGraphs, side: LineRules, rollout: Rollout, employee: int, first: int, node: int
) -> None:
    """Work out `ahead` for a node of the `first` day, and for those on its shortest path."""
    trail, day = rollout.trail, first
    while not rollout.is_known[node]:
        value, head = cheapest_step(graphs, rollout, employee, day, node)
        trail[day, 0], trail[day, 1], trail[day, 2] = node, value, head
        rollout.is_known[node], node, day = True, head, day + 1
    while day > first:
        day -= 1
        for index in range(len(rollout.totals)):
            amount = _amount(side, employee, index, day, trail[day, 1])
            rollout.ahead[trail[day, 0], index] = rollout.ahead[trail[day, 2], index] + amount


@kernel_part
def _walk(
    graphs: TourGraphs, side: LineRules, beam: Beam, rollout: Rollout, employee: int, weight: float
) -> float:
    """Take the arcs that look best, and return how far the tour's value is above the bound."""
    totals, limits, to_go = rollout.totals, rollout.limits, rollout.to_go
    for index in range(len(totals)):
        totals[index] = 0
    node, excess = 0, 0.0
    for day in range(len(rollout.tour)):
        first, place = day * graphs.equivalents.shape[1], graphs.offsets[employee] + node
        best, best_detour, left = np.inf, 0.0, to_go[node]
        for arc in range(graphs.first_arcs[place], graphs.first_arcs[place + 1]):
            head, value = int(np.int64(graphs.heads[arc])), graphs.cells[arc] - first
            while value != NONE:
                detour = graphs.costs[arc] + rollout.charges[first + value] + to_go[head] - left
                if detour < min(best, WEIGHT_GROWTH * weight):
                    _look_ahead(graphs, side, rollout, employee, day + 1, head)
                    score = detour
                    for index in range(len(totals)):
                        total = totals[index] + rollout.ahead[head, index]
                        total += _amount(side, employee, index, day, value)
                        kept = min(max(total, limits[index, LOW]), limits[index, HIGH])
                        score += beam.reduced[index, kept] - beam.rising[index, 0]
                        score += weight * abs(total - kept) / limits[index, MOST]
                    if score < best:
                        best, best_detour, node, rollout.tour[day] = score, detour, head, value
                value = graphs.equivalents[employee, value]
        excess += best_detour
        for index in range(len(totals)):
            totals[index] += _amount(side, employee, index, day, rollout.tour[day])
    for index in range(len(totals)):
        excess += beam.reduced[index, totals[index]] - beam.rising[index, 0]
    return excess


@kernel_part
def roll_out(
    graphs: TourGraphs,
    side: LineRules,
    beam: Beam,
    rollout: Rollout,
    employee: int,
    excess: float,
    tour: Tours,
) -> int:
    """Replace a tour that is `excess` above the bound if one is nearer; return the walks taken.

    The counters must be prepared in the beam, and no automaton may be outside the graph.
    """
    sink = graphs.sinks[employee]
    for node in range(sink + 1):
        rollout.is_known[node] = node == sink
    for index in range(len(rollout.totals)):
        low, high, most = 0, beam.rest[index, 0], 1
        while low < high and beam.reduced[index, low] > beam.rising[index, 0] + HARD // 2:
            low += 1
        while low < high and beam.reduced[index, high] > beam.rising[index, 0] + HARD // 2:
            high -= 1
        for day in range(len(tour)):
            most = max(most, beam.rest[index, day] - beam.rest[index, day + 1])
        rollout.limits[index, LOW], rollout.limits[index, HIGH] = low, high
        rollout.limits[index, MOST], rollout.ahead[sink, index] = most, 0
    weight = FIRST_WEIGHT
    for count in range(NUM_WALKS):
        found = _walk(graphs, side, beam, rollout, employee, weight)
        if found < excess - TOLERANCE:
            excess = found
            for day in range(len(tour)):
                tour[day] = rollout.tour[day]
        weight *= WEIGHT_GROWTH
        if excess < weight:
            return count + 1
    return NUM_WALKS

"""Pricing under the rules that a tour graph leaves out: a beam of labels, guided by the graph."""

import numpy as np

from nrp_io.problem import Indices, Integers, Tours
from nrp_solvers.kernels.hashing import mix
from nrp_solvers.kernels.jit import Reals, kernel_inline, kernel_part
from nrp_solvers.kernels.lines import NONE, LineRules
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.tour_graphs import TourGraphs

TOLERANCE = 1e-7
NO_ESTIMATE = -1e300
"""Below every cost, but finite: its sum with an infinite price must be infinite, not NaN."""


class Beam(Struct):
    """Room for one search. A label is a node, and the state of each side automaton and counter.

    Attributes
    ----------
    labels, paid, estimates
        By parity of the day and label: the state, the cost so far, and that plus a lower bound on
        what the counters will add.
    parents, values
        By day and label: how it was reached.
    candidates, scores
        Extensions to the next day as (label, arc, value), and lower bounds on their tours.
    rest
        By counter and day: the most that can still be added.
    reduced, rising, falling
        By counter and total: its cost less the multiplier's share; the least of those from this
        total up; and up to this total.
    """

    labels: Indices
    paid: Reals
    estimates: Reals
    parents: Indices
    values: Indices
    candidates: Integers
    scores: Reals
    spare: Reals
    slots: Indices
    rest: Indices
    reduced: Reals
    rising: Reals
    falling: Reals


def new_beam(side: LineRules, max_width: int) -> Beam:
    """Return room for beams up to a width."""
    num_days, num_counters = side.allowed.shape[1], side.counters.shape[1]
    room = 2 * max_width
    tables = num_counters, int(np.diff(side.table_starts).max(initial=0))
    return Beam(
        labels=np.zeros((2, room + 1, 1 + side.roots.shape[1] + num_counters), np.int32),
        paid=np.zeros((2, room + 1)),
        estimates=np.zeros((2, room + 1)),
        parents=np.zeros((num_days, room), np.int32),
        values=np.zeros((num_days, room), np.int32),
        candidates=np.zeros((room, 3), np.int64),
        scores=np.zeros(room),
        spare=np.zeros(room),
        slots=np.zeros(4 * room, np.int32),
        rest=np.zeros((num_counters, num_days + 1), np.int32),
        reduced=np.zeros(tables),
        rising=np.zeros(tables),
        falling=np.zeros(tables),
    )


@kernel_part
def prepare_counter(
    side: LineRules, beam: Beam, index: int, counter: int, multiplier: float
) -> None:
    """Fill the beam's tables for one of the employee's counters and its multiplier."""
    row, most = NONE, 0
    for day in range(side.amount_rows.shape[1] - 1, -1, -1):
        if row != side.amount_rows[counter, day]:
            row, most = side.amount_rows[counter, day], 0
            for value in range(side.amounts.shape[1]):
                most = max(most, side.amounts[row, value])
        beam.rest[index, day] = beam.rest[index, day + 1] + most
    start, size = side.table_starts[counter], beam.rest[index, 0] + 1
    least = np.inf
    for total in range(size):
        beam.reduced[index, total] = side.tables[start + total] - multiplier * total
        least = beam.falling[index, total] = min(least, beam.reduced[index, total])
    least = np.inf
    for total in range(size - 1, -1, -1):
        least = beam.rising[index, total] = min(least, beam.reduced[index, total])


@kernel_inline
def _extend(
    side: LineRules, beam: Beam, employee: int, day: int, label: int, value: int, into: int
) -> tuple[float, float]:
    """Write a label's side states after a value; return their cost, and a bound on the rest."""
    now, then = day & 1, 1 - (day & 1)
    num_automata = side.roots.shape[1]
    cost = ahead = 0.0
    for index in range(num_automata):
        node = beam.labels[now, label, 1 + index]
        if node != NONE:
            cost += side.cost[node, value]
            node = side.successor[node, value]
        beam.labels[then, into, 1 + index] = node
    for index in range(side.counters.shape[1]):
        counter, total = side.counters[employee, index], 0
        if counter != NONE and beam.rest[index, day]:
            total = beam.labels[now, label, 1 + num_automata + index]
            total += side.amounts[side.amount_rows[counter, day], value]
            rest = beam.rest[index, day + 1]
            if rest:
                ahead += max(beam.rising[index, total], beam.falling[index, total + rest])
            else:  # forgetting a finished count lets labels merge
                cost += beam.reduced[index, total]
                total = 0
        beam.labels[then, into, 1 + num_automata + index] = total
    return cost, ahead


@kernel_part
def _halve(beam: Beam, size: int) -> float:
    """Keep the better half of the candidates, and return the least score of the rest."""
    scores, keep = beam.spare, size // 2
    for candidate in range(size):
        scores[candidate] = beam.scores[candidate]
    low, high = 0, size - 1
    while low < high:
        pivot, left, right = scores[keep], low, high
        while left <= right:
            while scores[left] < pivot:
                left += 1
            while scores[right] > pivot:
                right -= 1
            if left <= right:
                scores[left], scores[right] = scores[right], scores[left]
                left, right = left + 1, right - 1
        low, high = left if right < keep else low, right if keep < left else high
    threshold, num_ties = scores[keep], 0
    for candidate in range(keep):
        num_ties += scores[candidate] == threshold
    kept = 0
    for candidate in range(size):
        score = beam.scores[candidate]
        num_ties -= score == threshold
        if score < threshold or (score == threshold and num_ties >= 0):
            beam.scores[kept] = score
            for field in range(3):
                beam.candidates[kept, field] = beam.candidates[candidate, field]
            kept += 1
    return float(threshold)


@kernel_inline
def _place(beam: Beam, parity: int, label: int, mask: int) -> int:
    """Return the label of the day that has this one's state, entering this one if none has."""
    labels, digest = beam.labels, 0
    for field in range(labels.shape[2]):
        digest = mix(digest, labels[parity, label, field])
    slot = (digest >> 32) & mask
    while beam.slots[slot] != NONE:
        other, same = beam.slots[slot], True
        for field in range(labels.shape[2]):
            same &= labels[parity, other, field] == labels[parity, label, field]
        if same:
            return int(other)
        slot = (slot + 1) & mask
    beam.slots[slot] = label
    return label


@kernel_part
def search_beam(
    graphs: TourGraphs,
    side: LineRules,
    beam: Beam,
    employee: int,
    prices: Reals,
    to_go: Reals,
    width: int,
    limit: float,
    tour: Tours,
) -> float:
    """Replace `tour` if one is found below `limit`, and return a lower bound on all tours.

    `prices` and `to_go` include the multipliers for which the counters were prepared. Values leave
    out the bases. The bound is exact unless a label was lost for lack of `width`, a power of 2.
    """
    num_values, spare = side.allowed.shape[2], beam.labels.shape[1] - 1
    for field in range(beam.labels.shape[2]):
        is_automaton = 1 <= field <= side.roots.shape[1]
        beam.labels[0, 0, field] = side.roots[employee, field - 1] if is_automaton else 0
    beam.paid[0, 0], beam.estimates[0, 0] = 0.0, NO_ESTIMATE
    for index in range(side.counters.shape[1]):
        if side.counters[employee, index] != NONE and not beam.rest[index, 0]:
            beam.paid[0, 0] += beam.reduced[index, 0]
    size, bound = 1, limit
    for day in range(len(tour)):
        now, then = day & 1, 1 - (day & 1)
        num_candidates, threshold = 0, limit - TOLERANCE
        for label in range(size):
            node = graphs.offsets[employee] + beam.labels[now, label, 0]
            for arc in range(graphs.first_arcs[node], graphs.first_arcs[node + 1]):
                onward = graphs.costs[arc] + to_go[graphs.heads[arc]]
                value = graphs.cells[arc] - day * num_values
                while value != NONE:
                    step, score = onward + prices[day * num_values + value], np.inf
                    if beam.estimates[now, label] + step < threshold:
                        cost, ahead = _extend(side, beam, employee, day, label, value, spare)
                        score = beam.paid[now, label] + step + cost + ahead
                    if score < threshold and num_candidates == 2 * width:
                        threshold, num_candidates = _halve(beam, 2 * width), width
                        bound = min(bound, threshold)
                    if score < threshold:
                        beam.candidates[num_candidates, 0], beam.candidates[num_candidates, 1] = (
                            label,
                            arc,
                        )
                        beam.candidates[num_candidates, 2], beam.scores[num_candidates] = (
                            value,
                            score,
                        )
                        num_candidates += 1
                    value = graphs.equivalents[employee, value]

        for slot in range(4 * width):
            beam.slots[slot] = NONE
        size = 0
        for candidate in range(num_candidates):
            label, arc, value = (
                beam.candidates[candidate, 0],
                beam.candidates[candidate, 1],
                beam.candidates[candidate, 2],
            )
            cost, ahead = _extend(side, beam, employee, day, label, value, size)
            beam.labels[then, size, 0] = graphs.heads[arc]
            paid = (
                beam.paid[now, label] + graphs.costs[arc] + prices[day * num_values + value] + cost
            )
            place = _place(beam, then, size, 4 * width - 1)
            if place == size or paid < beam.paid[then, place]:
                beam.paid[then, place], beam.estimates[then, place] = paid, paid + ahead
                beam.parents[day, place], beam.values[day, place] = label, value
            size += place == size
        if size == 0:
            return bound

    label, last = 0, len(tour) & 1
    for other in range(size):
        if beam.paid[last, other] < beam.paid[last, label]:
            label = other
    bound = min(bound, beam.paid[last, label])
    for day in range(len(tour) - 1, -1, -1):
        tour[day] = beam.values[day, label]
        label = beam.parents[day, label]
    return float(bound)

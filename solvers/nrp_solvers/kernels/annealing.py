"""The moves of simulated annealing: new values on a block of days, for up to four employees."""

import numpy as np

from nrp_io.problem import OFF, Costs, Indices, Integers, Problem, Tours
from nrp_solvers.kernels.jit import kernel, kernel_inline, kernel_part
from nrp_solvers.kernels.lines import NONE, LineRules, Walk, block_cost, trace
from nrp_solvers.kernels.rng import RandomState, below, uniform
from nrp_solvers.kernels.rows import Rows, recount
from nrp_solvers.kernels.scored_roster import CURRENT, ScoredRoster, keep_if_best
from nrp_solvers.kernels.struct import Struct

LONGEST_BLOCK = 10
SWAP_SHARE = 0.8
"""The share of the moves that swap a block of days between two employees."""
LONGEST_FILL, FILL_SHARE = 3, 0.7
"""Of the moves on one tour's blocks up to this length, this share set it to one value."""


class Moves(Struct):
    """What `anneal` needs beside the roster.

    Attributes
    ----------
    nodes, totals, paid
        The fields of a `Walk`, by employee.
    partners
        By employee: one with whom it should work, or `NONE`.
    movers, blocks
        Room for the employees of one move, and their new values.
    pair_share
        The share of an employee's swaps in which its partner swaps too.
    """

    nodes: Indices
    totals: Indices
    paid: Costs
    partners: Integers
    movers: Integers
    blocks: Tours
    pair_share: float
    random: RandomState


def partners_of(problem: Problem) -> Integers:
    """Return by employee one whose day off can conflict with its shift, or the reverse."""
    partners = np.full(problem.num_employees, NONE)
    for conflict in problem.conflicts:
        (first, _, _), (last, _, values) = conflict.cells[0], conflict.cells[-1]
        if first != last and OFF in values:
            partners[first], partners[last] = last, first
    return partners


def new_moves(
    rules: LineRules, tours: Tours, partners: Integers, pair_share: float, random: RandomState
) -> Moves:
    """Return the means to move a roster's tours."""
    num_employees, num_days = tours.shape
    nodes = np.zeros((num_employees, rules.roots.shape[1], num_days + 1), np.int32)
    totals, paid = np.zeros(rules.counters.shape, np.int32), np.zeros((num_employees, 1), np.int64)
    for employee, walk in enumerate(map(Walk, tours, nodes, totals, paid)):
        trace(rules, employee, walk)
    room = np.zeros(4, np.int64), np.zeros((4, num_days), np.int32)
    return Moves(nodes, totals, paid, partners, *room, float(pair_share), random)


@kernel_inline
def _walk(roster: ScoredRoster, moves: Moves, employee: int) -> Walk:
    tour = roster.tours[employee]
    return Walk(tour, moves.nodes[employee], moves.totals[employee], moves.paid[employee])


@kernel_part
def _draw(tours: Tours, moves: Moves, num_values: int) -> tuple[int, int, int]:
    """Fill `movers` and `blocks`; return how many move, and the first and past-the-last day."""
    random, movers, blocks = moves.random, moves.movers, moves.blocks
    one, other = below(random, len(tours)), below(random, len(tours))
    length = 1 + int(uniform(random) ** 2 * LONGEST_BLOCK)
    begin = below(random, tours.shape[1] + length - 1) - length + 1
    begin, end = max(begin, 0), min(begin + length, tours.shape[1])
    movers[0], movers[1], count = one, other, 2
    if one == other or uniform(random) >= SWAP_SHARE:
        value = below(random, num_values)
        fill = end - begin <= LONGEST_FILL and uniform(random) < FILL_SHARE
        for day in range(begin, end):
            blocks[0, day] = value if fill else tours[one, day]
        if not fill:
            blocks[0, begin], blocks[0, end - 1] = tours[one, end - 1], tours[one, begin]
        return 1, begin, end
    partner = moves.partners[one]
    if partner != NONE and partner != other and uniform(random) < moves.pair_share:
        # The pair stays together if the partner swaps with somebody who works like `other`.
        first, most = below(random, len(tours)), 0
        for step in range(len(tours)):
            each, alike = (first + step) % len(tours), 0
            for day in range(begin, end):
                alike += tours[each, day] == tours[other, day]
            if alike > most and each != one and each != other and each != partner:
                movers[2], movers[3], count, most = partner, each, 4, alike
    for index in range(count):
        for day in range(begin, end):
            blocks[index, day] = tours[movers[index ^ 1], day]
    return count, begin, end


@kernel
def anneal(
    rules: LineRules,
    rows: Rows,
    roster: ScoredRoster,
    moves: Moves,
    temperature: float,
    num_moves: int,
) -> None:
    """Try moves at one temperature.

    Most swap a block of days between two employees, which keeps the cover if their skills are
    alike. The rest set a short block of one tour to one value, or exchange the block's ends.
    """
    tours, counts, movers, blocks = roster.tours, roster.supply.counts, moves.movers, moves.blocks
    for _ in range(num_moves):
        count, begin, end = _draw(tours, moves, rows.num_values)
        while count < 4 and begin < end and tours[movers[0], begin] == blocks[0, begin]:
            begin += 1
        while count < 4 and begin < end and tours[movers[0], end - 1] == blocks[0, end - 1]:
            end -= 1
        allowed = begin < end
        for index in range(count):
            for day in range(begin, end):
                allowed &= rules.allowed[movers[index], day, blocks[index, day]]
        if not allowed:
            continue

        limit = -temperature * np.log(uniform(moves.random) + 1e-300)
        # A move is dropped as soon as one tour uses up the limit. If a later tour would have made
        # up for that, the move is accepted when it is drawn with its employees in another order.
        # A plain swap seldom changes the rows, so those are counted only after its first tour.
        is_plain = count == 2 and moves.partners[movers[0]] == NONE
        change, is_counted = 0, False
        for index in range(count):
            if index == is_plain:
                is_counted = True
                for each in range(count):
                    old = tours[movers[each]]
                    change += recount(rows, counts, movers[each], old, blocks[each], begin, end)
            employee = movers[index]
            budget, walk = limit - change, _walk(roster, moves, employee)
            budget = max(budget, budget / (count - index))
            own = block_cost(rules, employee, walk, blocks[index], begin, end, budget)
            change, allowed = change + own, own < budget
            if not allowed:
                break
        if not allowed:
            for each in range(count * is_counted):
                recount(rows, counts, movers[each], blocks[each], tours[movers[each]], begin, end)
            continue
        if change > 0:  # a record is copied only when it is about to be lost
            keep_if_best(roster)
        for index in range(count):
            employee = movers[index]
            for day in range(begin, end):
                tours[employee, day] = blocks[index, day]
            roster.costs[employee] = trace(rules, employee, _walk(roster, moves, employee))
        roster.totals[CURRENT] += change
    keep_if_best(roster)

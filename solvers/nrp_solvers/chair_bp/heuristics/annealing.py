"""Local search on a roster: annealing with block swaps, then each tour re-optimised exactly."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from nrp_io.problem import Costs, Indices, Tours
from nrp_solvers.chair_bp.params import AnnealingParams
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.jit import kernel, kernel_inline
from nrp_solvers.kernels.lines import NONE, LineRules, Walk, block_cost, trace
from nrp_solvers.kernels.rng import RandomState, below, random_state, uniform
from nrp_solvers.kernels.rows import Rows, add_tour, price_cells, recount, remove_tour
from nrp_solvers.kernels.scored_roster import (
    BEST,
    CURRENT,
    ScoredRoster,
    keep_if_best,
    replace_tour,
    score_roster,
)
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.pricer import Pricer, best_tour


class MoveMix(NamedTuple):
    """Which moves are tried. The fields are as in `AnnealingParams`."""

    swap_share: float
    longest_block: int
    longest_fill: int
    fill_share: float


def move_mix(params: AnnealingParams) -> MoveMix:
    """Return the mix in the types that kernels are compiled for."""
    return MoveMix(
        float(params.swap_share),
        params.longest_block,
        params.longest_fill,
        float(params.fill_share),
    )


class Walks(Struct):
    """The fields of a `Walk` for every employee, and room for a block of new values."""

    nodes: Indices
    totals: Indices
    paid: Costs
    block: Tours


def new_walks(rules: LineRules, roster: ScoredRoster) -> Walks:
    """Return the walks of a roster's tours."""
    num_employees, num_days = roster.tours.shape
    walks = Walks(
        np.zeros((num_employees, rules.roots.shape[1], num_days + 1), np.int32),
        np.zeros(rules.counters.shape, np.int32),
        np.zeros((num_employees, 1), np.int64),
        np.zeros(num_days, np.int32),
    )
    for employee, tour in enumerate(roster.tours):
        trace(
            rules,
            employee,
            Walk(tour, *(each[employee] for each in (walks.nodes, walks.totals, walks.paid))),
        )
    return walks


def polish(
    shared: Shared,
    pricer: Pricer,
    tours: Tours,
    temperature: float,
    work: float,
    generator: np.random.Generator,
) -> Generator[float, None, ScoredRoster]:
    """Anneal a roster, then re-optimise each tour."""
    roster = score_roster(shared.rules, shared.rows, tours)
    yield from cool(shared, roster, temperature, work, generator)
    roster = score_roster(shared.rules, shared.rows, roster.best_tours)
    yield from descend(shared, pricer, roster, generator)
    return roster


def cool(
    shared: Shared,
    roster: ScoredRoster,
    temperature: float,
    work: float,
    generator: np.random.Generator,
) -> Steps:
    """Anneal for so much work, from a temperature down to one at which little moves."""
    rules, rows, params = shared.rules, shared.rows, shared.params.annealing
    walks, mix, random = new_walks(rules, roster), move_mix(params), random_state(generator)
    num_steps, (least, most) = 1 + int(work / STEP_WORK), params.cooling
    num_rules = 3 * rules.roots.shape[1] + rules.counters.shape[1]
    move_work = params.move_work + params.rule_work * num_rules
    num_moves = int(work / num_steps / move_work / (1 + rows.num_days / params.move_days))
    cold = max(temperature / most, min(temperature / least, params.cold * shared.small_cost))
    for each in np.geomspace(temperature, cold, num_steps):
        anneal(rules, rows, roster, walks, mix, each, num_moves, random)
        shared.search.offer(roster.best_tours, roster.totals[BEST])
        yield work / num_steps


def descend(
    shared: Shared,
    pricer: Pricer,
    roster: ScoredRoster,
    generator: np.random.Generator,
) -> Steps:
    """Re-optimise once each tour."""
    for employee in generator.permutation(len(roster.tours)).tolist():
        before = pricer.work[0]
        reoptimise(shared.rows, roster, pricer, employee)
        shared.search.offer(roster.best_tours, roster.totals[BEST])
        yield float(pricer.work[0] - before)


def reoptimise(rows: Rows, roster: ScoredRoster, pricer: Pricer, employee: int) -> None:
    """Give an employee the best tour beside the others' tours, unless its own is as good."""
    old, old_cost, total = (
        roster.tours[employee].copy(),
        roster.costs[employee],
        roster.totals[CURRENT],
    )
    remove_tour(rows, roster.supply, employee, old)
    price_cells(rows, roster.supply, employee, pricer.prices.reshape(rows.num_days, -1))
    add_tour(rows, roster.supply, employee, old)
    cost, _, _ = best_tour(pricer, employee)
    if cost != NONE:
        replace_tour(rows, roster, employee, pricer.walk.tour, cost)
    if roster.totals[CURRENT] > total:
        replace_tour(rows, roster, employee, old, old_cost)


@kernel_inline
def _walk(roster: ScoredRoster, walks: Walks, employee: int) -> Walk:
    tour = roster.tours[employee]
    return Walk(tour, walks.nodes[employee], walks.totals[employee], walks.paid[employee])


@kernel
def anneal(
    rules: LineRules,
    rows: Rows,
    roster: ScoredRoster,
    walks: Walks,
    mix: MoveMix,
    temperature: float,
    num_moves: int,
    random: RandomState,
) -> None:
    """Try moves at one temperature.

    Most swap a block of days between two employees, which keeps the cover if their skills are
    alike. The rest set a short block of one tour to one value, or reverse its ends.
    """
    num_employees, num_days = roster.tours.shape
    counts = roster.supply.counts
    for _ in range(num_moves):
        one, other = below(random, num_employees), below(random, num_employees)
        swap = one != other and uniform(random) < mix.swap_share
        length = 1 + int(uniform(random) ** 2 * mix.longest_block)
        begin = below(random, num_days + length - 1) - length + 1
        begin, end = max(begin, 0), min(begin + length, num_days)
        mine, theirs = roster.tours[one], roster.tours[other] if swap else walks.block
        if not swap:
            value = below(random, rows.num_values)
            fill = length <= mix.longest_fill and uniform(random) < mix.fill_share
            for day in range(begin, end):
                theirs[day] = value if fill else mine[day]
            if not fill:
                theirs[begin], theirs[end - 1] = mine[end - 1], mine[begin]
        while begin < end and mine[begin] == theirs[begin]:
            begin += 1
        allowed = begin < end
        for day in range(begin, end):
            allowed &= rules.allowed[one, day, theirs[day]]
            allowed &= not swap or rules.allowed[other, day, mine[day]]
        if not allowed:
            continue

        limit = -temperature * np.log(uniform(random) + 1e-300)
        # A swap is given up early if it costs the first more than the second could save.
        budget = limit + roster.costs[other] if swap else np.inf
        own = block_cost(rules, one, _walk(roster, walks, one), theirs, begin, end, budget)
        if own >= budget:
            continue
        change = own + recount(rows, counts, one, mine, theirs, begin, end)
        rejected = change >= limit
        if swap:
            change += recount(rows, counts, other, theirs, mine, begin, end)
            budget = limit - change
            own = block_cost(rules, other, _walk(roster, walks, other), mine, begin, end, budget)
            change, rejected = change + own, own >= budget
        if rejected:
            recount(rows, counts, one, theirs, mine, begin, end)
            if swap:
                recount(rows, counts, other, mine, theirs, begin, end)
            continue
        if change > 0:  # a record is copied only when it is about to be lost
            keep_if_best(roster)
        for day in range(begin, end):
            mine[day], theirs[day] = theirs[day], mine[day]
        for employee in (one, other if swap else NONE):
            if employee != NONE:
                roster.costs[employee] = trace(rules, employee, _walk(roster, walks, employee))
        roster.totals[CURRENT] += change
    keep_if_best(roster)

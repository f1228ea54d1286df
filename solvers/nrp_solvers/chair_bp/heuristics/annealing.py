"""Simulated annealing, and the descent by whole tours that mends an infeasible roster."""

from collections.abc import Generator

import numpy as np

from nrp_io.problem import HARD, Tours
from nrp_solvers.chair_bp.heuristics.results import Results
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.annealing import anneal, new_moves
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.rng import random_state
from nrp_solvers.kernels.rows import Rows, add_tour, price_cells, remove_tour
from nrp_solvers.kernels.scored_roster import BEST, CURRENT, ScoredRoster, replace_tour
from nrp_solvers.pricing.pricer import Pricer, best_tour, new_pricer

COLD = 0.15
"""In small costs: where cooling ends, as far as `COOLING` allows."""
COOLING = 3.0, 12.0
"""The least and most that the temperature is divided by."""
FIRST_WORK, WORK_GROWTH = 2e8, 1.5
"""Of the runs from scratch."""
MOVE_WORK, RULE_WORK, MOVE_DAYS = 100, 14, 150
"""The work of a move, and of each counter that it reads. Automata take more, above all where they
are too large to be joined.
All grow by as much again for each `MOVE_DAYS` of the horizon."""


def restarts(shared: Shared, results: Results, generator: np.random.Generator) -> Steps:
    """Anneal ever more slowly, from a temperature that forgets the incumbent."""
    search, size = shared.search, shared.problem.num_employees * shared.problem.num_days
    if size > shared.params.heuristics.most_annealed:
        results.is_given_up = True
        return
    work = FIRST_WORK
    while True:
        assert search.tours is not None
        weekly = max(7 * (search.cost % HARD) / size, shared.small_cost)
        temperature = weekly * generator.uniform(1, 2)
        roster = shared.scored(search.tours)
        yield from cool(shared, roster, temperature, 0.05 * work, generator, temperature)
        roster = yield from polish(shared, roster.tours, temperature, work, generator)
        results.add(roster.totals[BEST])
        work *= WORK_GROWTH


def polish(
    shared: Shared,
    tours: Tours,
    temperature: float,
    work: float,
    generator: np.random.Generator,
) -> Generator[float, None, ScoredRoster]:
    """Anneal a roster, then re-optimise each tour if it still breaks a hard rule."""
    roster = shared.scored(tours)
    yield from cool(shared, roster, temperature, work, generator)
    roster = shared.scored(roster.best_tours)
    if roster.totals[BEST] >= HARD:
        yield from descend(shared, roster, generator)
    return roster


def cool(
    shared: Shared,
    roster: ScoredRoster,
    hot: float,
    work: float,
    generator: np.random.Generator,
    cold: float | None = None,
) -> Steps:
    """Anneal for so much work, by default down to a temperature at which little moves."""
    rules, rows, (least, most) = shared.rules, shared.rows, COOLING
    pair_share, random = shared.params.heuristics.pair_share, random_state(generator)
    moves = new_moves(rules, roster.tours, shared.partners, pair_share, random)
    num_automata = rules.roots.shape[1]
    num_rules = (3 + num_automata) * num_automata + rules.counters.shape[1]
    move_work = MOVE_WORK + RULE_WORK * num_rules
    num_steps = 1 + int(work / STEP_WORK)
    num_moves = int(work / num_steps / move_work / (1 + rows.num_days / MOVE_DAYS))
    cold = cold or max(hot / most, min(hot / least, COLD * shared.small_cost))
    for temperature in np.geomspace(hot, cold, num_steps):
        anneal(rules, rows, roster, moves, temperature, num_moves)
        shared.search.offer(roster.best_tours, roster.totals[BEST])
        yield 1 + work / num_steps


def descend(
    shared: Shared,
    roster: ScoredRoster,
    generator: np.random.Generator,
) -> Steps:
    """Re-optimise each tour once, if the graphs are built yet."""
    if not shared.graphs.are_built:
        return
    pricer = new_pricer(shared.graphs.wide, shared.params.pricing)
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

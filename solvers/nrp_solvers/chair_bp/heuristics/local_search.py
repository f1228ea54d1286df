"""Work on the incumbent itself: by reheating, and by large-neighbourhood search (LNS)."""

from collections.abc import Generator

import numpy as np

from nrp_io.problem import HARD, Integers, Tours
from nrp_solvers.chair_bp.heuristics.annealing import descend, polish
from nrp_solvers.chair_bp.heuristics.homotopy import Homotopy
from nrp_solvers.chair_bp.heuristics.neighbourhoods import neighbourhood
from nrp_solvers.chair_bp.heuristics.results import Results
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import tour_costs
from nrp_solvers.kernels.rng import log_uniform
from nrp_solvers.kernels.scored_roster import BEST, replace_tour
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.search import Search

REHEAT_WORK, MOST_REHEAT_WORK, WORK_GROWTH = 1e8, 1e9, 1.3
REUSE_SHARE, REUSE_SPREAD = 0.7, 1.5
"""This share of the reheats go to within this factor of the last temperature that paid."""
GRAPH_BUDGET = 150_000
SET_UP_WORK = 200_000
"""For each employee-day of a neighbourhood."""


def reheats(shared: Shared, results: Results, generator: np.random.Generator) -> Steps:
    """Anneal the incumbent from a moderate temperature. An infeasible one gets a descent first."""
    search, work, good_temperature = shared.search, REHEAT_WORK, None
    while True:
        assert search.tours is not None
        before = search.cost
        if before >= HARD:
            yield from descend(shared, shared.scored(search.tours), generator)
            if search.cost < before:
                continue
        weekly = 7 * (before % HARD) / search.tours.size
        least = 0.3 * shared.small_cost
        temperature = log_uniform(generator, (least, max(0.7 * weekly, 10 * least)))
        if good_temperature is not None and generator.random() < REUSE_SHARE:
            temperature = good_temperature * REUSE_SPREAD ** generator.uniform(-1, 1)
        roster = yield from polish(shared, search.tours, temperature, work, generator)
        if roster.totals[BEST] < before:
            good_temperature = temperature
        work = min(WORK_GROWTH * work, MOST_REHEAT_WORK)


def neighbourhoods(shared: Shared, results: Results, generator: np.random.Generator) -> Steps:
    """Run a cycle of the homotopy on some days of some staff, with the rest held fixed."""
    search, multipliers = shared.search, np.zeros(len(shared.rows.most))
    while True:
        assert search.tours is not None
        before, (staff, days) = search.tours, _draw_cells(shared, generator)
        shared.in_neighbourhoods[staff] += 1
        found = yield from _solve_part(shared, before, staff, days, multipliers, generator)
        shared.in_neighbourhoods[staff] -= 1
        # Another thread may have found a better roster meanwhile, to which this gain may add.
        for roster in map(shared.scored, (before, search.tours)):
            tours = roster.tours.copy()
            tours[np.ix_(staff, days)] = found
            costs = tour_costs(shared.rules, tours)
            for employee in staff.tolist():
                replace_tour(shared.rows, roster, employee, tours[employee], costs[employee])
            search.offer(roster.best_tours, roster.totals[BEST])


def _draw_cells(shared: Shared, generator: np.random.Generator) -> tuple[Integers, Integers]:
    """Return some employees, and the days of one window or of two between which work can move."""
    params, (num_staff, num_days, _) = shared.params.heuristics, shared.rules.allowed.shape
    # Threads keep to different staff, so that each one's gains can be added to the others'.
    order = generator.permutation(num_staff)
    order = order[shared.in_neighbourhoods[order].argsort(kind="stable")]
    staff = order[: int(np.clip(int(0.6 * num_staff), *params.lns_staff))]
    num_windows = int(generator.integers(1, 3))
    length = min(int(np.clip(num_days // 2, *params.lns_days)) // num_windows, num_days)
    starts = generator.integers(-length // 2, num_days - length // 2, num_windows)
    return staff, np.unique(np.add.outer(starts.clip(0, num_days - length), np.arange(length)))


def _solve_part(
    shared: Shared,
    tours: Tours,
    staff: Integers,
    days: Integers,
    multipliers: Reals,
    generator: np.random.Generator,
) -> Generator[float, None, Tours]:
    """Return the best values that are found for these cells, and update the rows' multipliers."""
    params, start = shared.params, tours[np.ix_(staff, days)]
    part, rows = neighbourhood(shared.problem, tours, staff, days)
    inner = Search(np.inf)
    inner.is_logged = False
    inner.offer(start, part.cost(start))
    yield SET_UP_WORK * len(staff) * len(days)
    try:
        builder = GraphBuilder(part, params.pricing, shared.search.finished, GRAPH_BUDGET)
        graphs = builder.build(shared.graphs.wide.cost_cap)
    except NoTourError:
        return start
    local = Shared(part, shared.scale, params, inner)
    local.graphs.add_first(graphs)
    homotopy = Homotopy(local, generator)
    multipliers[rows] = yield from homotopy.solve_once(multipliers[rows])
    assert inner.tours is not None
    return inner.tours

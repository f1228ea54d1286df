"""Large-neighbourhood search: solve windows of days for subsets of staff, the rest held fixed."""

import numpy as np

from nrp_io.problem import Costs, Problem
from nrp_solvers.bp.draft import CURRENT, new_draft
from nrp_solvers.bp.fragments import fragment
from nrp_solvers.bp.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.bp.rounding import Rounder
from nrp_solvers.bp.shared import Shared, Steps
from nrp_solvers.lines import pack_lines
from nrp_solvers.rows import pack_rows
from nrp_solvers.search import Search

WINDOW_DAYS = 28
FRAGMENT_STAFF = 40
FRAGMENT_SWEEPS = 250
FRAGMENT_BUDGET = 150_000
SET_UP_WORK = 200_000
"""The work of setting a fragment up, for each of its employees' days."""


def improve_fragments(problem: Problem, shared: Shared, generator: np.random.Generator) -> Steps:
    """Keep re-solving fragments of the incumbent."""
    search = shared.search
    duals = np.zeros(len(shared.rows.most))
    while True:
        assert search.tours is not None
        tours = search.tours.copy()
        staff = generator.permutation(problem.num_employees)[:FRAGMENT_STAFF]
        days = _windows(problem.num_days, generator)
        cells = np.ix_(staff, days)
        part, rows = fragment(problem, tours, staff, days)
        inner = Search(np.inf)
        inner.offer(tours[cells], part.cost(tours[cells]))
        inner.warm_started = True
        try:
            book = GraphBuilder(part, search.finished, FRAGMENT_BUDGET).build(shared.book.slack)
        except NoTourError:
            book = None
        yield SET_UP_WORK * len(staff) * len(days)
        if book is None:
            continue
        local = Shared(pack_lines(part), pack_rows(part), shared.grain, book, inner)
        duals[rows] = yield from Rounder(local, generator).solve_once(duals[rows], FRAGMENT_SWEEPS)

        assert inner.tours is not None
        tours[cells] = inner.tours
        search.offer(tours, new_draft(shared.rules, shared.rows, tours).totals[CURRENT])


def _windows(num_days: int, generator: np.random.Generator) -> Costs:
    """Return one window, or two halves between which workload can move."""
    count = int(generator.integers(1, 3))
    length = WINDOW_DAYS // count
    starts = generator.integers(-length // 2, num_days - length // 2, count)
    starts = starts.clip(0, max(num_days - length, 0))
    return np.unique(np.add.outer(starts, np.arange(min(length, num_days))))

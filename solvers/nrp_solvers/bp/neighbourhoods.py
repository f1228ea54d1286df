"""Large-neighbourhood search: solve windows of days for subsets of staff, the rest held fixed."""


import numpy as np

from nrp_io.problem import HARD, Costs, Problem
from nrp_solvers.bp.annealing import cool, descend
from nrp_solvers.bp.draft import BEST, Draft, new_draft, replace_tour
from nrp_solvers.bp.fragments import fragment
from nrp_solvers.bp.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.bp.pricing import new_pricer
from nrp_solvers.bp.rounding import Rounder
from nrp_solvers.bp.shared import Shared, Steps
from nrp_solvers.lines import pack_lines, tour_costs
from nrp_solvers.rows import pack_rows
from nrp_solvers.search import Search

WINDOW_DAYS = 28
FRAGMENT_STAFF = 40
FRAGMENT_SWEEPS = 250
FRAGMENT_BUDGET = 150_000
HEAT = 0.3, 30.0
PATIENCE = 12
"""A means that has been passed over so many times gets another try."""
MOST_ANNEAL_WORK = 1.5e9
SET_UP_WORK = 200_000
"""The work of annealing and of setting a fragment up, for each employee-day."""


class Improver:
    """Works on the incumbent with whichever of its means has lately gained most for its work."""

    def __init__(self, problem: Problem, shared: Shared, generator: np.random.Generator) -> None:
        self._problem, self._shared, self._generator = problem, shared, generator
        self._pricer = new_pricer(shared.book)
        self._anneal_work = 2e8
        self._duals = np.zeros(len(shared.rows.most))

    def steps(self) -> Steps:
        """Improve the incumbent for as long as the caller takes steps."""
        means = self._descend, self._anneal, self._solve_fragment
        rates, waits = np.full(len(means), np.inf), np.zeros(len(means))
        spent = np.ones(len(means))
        while True:
            draft = self._draft()
            before = int(draft.totals[BEST])
            # A means that gains nothing falls level with the others, and they then share the work.
            promise = rates * (1 + waits / PATIENCE) + 1e-12 / spent
            choice = int(waits.argmax() if waits.max() > 4 * PATIENCE else promise.argmax())
            if before >= HARD and self._generator.random() < 0.9:
                choice = 0
            work = 1.0
            for step in means[choice](draft):
                work += step
                yield step
            self._shared.search.offer(draft.best_tours, draft.totals[BEST])
            if before < HARD:
                rate = (before - draft.totals[BEST]) / work
                rates[choice] = rate if rates[choice] == np.inf else (rates[choice] + rate) / 2
                spent[choice] += work * (10 if choice == 0 else 1)
                waits += 1
                waits[choice] = 0

    def _draft(self) -> Draft:
        shared = self._shared
        assert shared.search.tours is not None
        return new_draft(shared.rules, shared.rows, shared.search.tours)

    def _descend(self, draft: Draft) -> Steps:
        return descend(self._shared, self._pricer, draft, self._generator)

    def _anneal(self, draft: Draft) -> Steps:
        heat = self._shared.step * float(np.exp(self._generator.uniform(*np.log(HEAT))))
        self._anneal_work = min(1.3 * self._anneal_work, MOST_ANNEAL_WORK)
        return cool(self._shared, draft, heat, self._anneal_work, self._generator)

    def _solve_fragment(self, draft: Draft) -> Steps:
        shared, generator = self._shared, self._generator
        tours = draft.tours.copy()
        staff = generator.permutation(len(tours))[: min(FRAGMENT_STAFF, max(len(tours) * 2 // 3, 8))]
        days = _windows(tours.shape[1], generator)
        cells = np.ix_(staff, days)
        part, rows = fragment(self._problem, tours, staff, days)
        inner = Search(np.inf)
        inner.offer(tours[cells], part.cost(tours[cells]))
        yield SET_UP_WORK * len(staff) * len(days)
        try:
            builder = GraphBuilder(part, shared.search.finished, FRAGMENT_BUDGET)
            book = builder.build(shared.book.slack)
        except NoTourError:
            return
        local = Shared(pack_lines(part), pack_rows(part), shared.grain, book, inner)
        rounder = Rounder(local, generator)
        self._duals[rows] = yield from rounder.solve_once(self._duals[rows], FRAGMENT_SWEEPS)

        assert inner.tours is not None
        tours[cells] = inner.tours
        costs = tour_costs(shared.rules, tours)
        for employee in staff.tolist():
            replace_tour(shared.rows, draft, employee, tours[employee], costs[employee])


def _windows(num_days: int, generator: np.random.Generator) -> Costs:
    """Return one window, or two halves between which workload can move."""
    num_windows = int(generator.integers(1, 3))
    length = min(WINDOW_DAYS, max(num_days // 2, 14)) // num_windows
    starts = generator.integers(-length // 2, num_days - length // 2, num_windows)
    starts = starts.clip(0, max(num_days - length, 0))
    return np.unique(np.add.outer(starts, np.arange(min(length, num_days))))

"""Work on the incumbent itself: by whole tours, by annealing, and by large neighbourhoods."""

from collections.abc import Generator

import numpy as np

from nrp_io.problem import HARD, Integers, Problem, Tours
from nrp_solvers.chair_bp.heuristics.annealing import cool, descend
from nrp_solvers.chair_bp.heuristics.homotopy import Homotopy
from nrp_solvers.chair_bp.heuristics.neighbourhoods import neighbourhood
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.lines import pack_lines, tour_costs
from nrp_solvers.kernels.rng import log_uniform
from nrp_solvers.kernels.rows import pack_rows
from nrp_solvers.kernels.scored_roster import BEST, ScoredRoster, replace_tour, score_roster
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.pricing.pricer import new_pricer
from nrp_solvers.search import Search

DESCENT = 0


class LocalSearch:
    """Uses whichever of its operators has lately gained most for its work."""

    def __init__(self, problem: Problem, shared: Shared, generator: np.random.Generator) -> None:
        self._problem, self._shared, self._generator = problem, shared, generator
        self._params = shared.params.local_search
        self._multipliers = np.zeros(len(shared.rows.most))
        self._anneal_work = self._params.anneal_work[0]
        self._good_temperature: float | None = None

    def steps(self) -> Steps:
        """Improve the incumbent for as long as the caller takes steps."""
        shared, search, params = self._shared, self._shared.search, self._params
        operators = self._descend, self._anneal, self._solve_neighbourhood
        rates, waits, spent = np.full(3, np.inf), np.zeros(3), np.ones(3)
        if shared.is_long:  # the first two would take as long as many neighbourhoods
            rates[:2] = 0
        while True:
            assert search.tours is not None
            roster = score_roster(shared.rules, shared.rows, search.tours)
            before = int(roster.totals[BEST])
            promise = rates * (1 + waits / params.patience)
            promise += 1e-12 / (spent * (params.descent_discount, 1, 1))  # if nothing gains
            overdue = waits.max() > 4 * params.patience
            choice = int(waits.argmax() if overdue else promise.argmax())
            if before >= HARD and self._generator.random() < params.repair_share:
                choice = DESCENT
            work = 1.0
            for step in operators[choice](roster):
                work += step
                yield step
            search.offer(roster.best_tours, roster.totals[BEST])
            if before < HARD:
                rate = (before - roster.totals[BEST]) / work
                rates[choice] = rate if rates[choice] == np.inf else (rates[choice] + rate) / 2
                spent[choice] += work
                waits += 1
                waits[choice] = 0

    def _descend(self, roster: ScoredRoster) -> Steps:
        pricer = new_pricer(self._shared.pricing, self._shared.params.pricing)
        return descend(self._shared, pricer, roster, self._generator)

    def _anneal(self, roster: ScoredRoster) -> Steps:
        """Anneal a small roster afresh, or else reheat, mostly as far as last paid."""
        params, generator, small = self._params, self._generator, self._shared.small_cost
        temperature = small * log_uniform(generator, params.temperature)
        if self._good_temperature is not None and generator.random() < params.reuse_share:
            temperature = self._good_temperature * params.reuse_spread ** generator.uniform(-1, 1)
        before, work, size = roster.totals[BEST], self._anneal_work, roster.tours.size
        if size <= params.large and before < HARD and generator.random() < params.restart_share:
            weekly = max(7 * before / size, small)
            temperature, work = weekly * 2 ** generator.uniform(*params.restart_octaves), 2 * work
        yield from cool(self._shared, roster, temperature, work, generator)
        self._anneal_work = min(params.anneal_growth * self._anneal_work, params.anneal_work[1])
        if roster.totals[BEST] < before:
            self._good_temperature = temperature

    def _solve_neighbourhood(self, roster: ScoredRoster) -> Steps:
        """Run a cycle of the homotopy on some days of some staff, the rest held fixed."""
        shared, (num_staff, num_days) = self._shared, roster.tours.shape
        # Threads keep to different staff, so that each one's gains can be added to the others'.
        order = self._generator.permutation(num_staff)
        order = order[shared.in_neighbourhoods[order].argsort(kind="stable")]
        most = (
            num_staff // 2 if shared.is_long and shared.search.threads > 1 else num_staff * 2 // 3
        )
        staff = order[: int(np.clip(most, *self._params.num_staff))]
        days = self._windows(num_days)
        shared.in_neighbourhoods[staff] += 1
        found = yield from self._solve_part(roster.tours, staff, days)
        shared.in_neighbourhoods[staff] -= 1
        assert shared.search.tours is not None
        for base in (roster, score_roster(shared.rules, shared.rows, shared.search.tours)):
            tours = base.tours.copy()
            tours[np.ix_(staff, days)] = found
            costs = tour_costs(shared.rules, tours)
            for employee in staff.tolist():
                replace_tour(shared.rows, base, employee, tours[employee], costs[employee])
            shared.search.offer(base.best_tours, base.totals[BEST])

    def _solve_part(
        self, tours: Tours, staff: Integers, days: Integers
    ) -> Generator[float, None, Tours]:
        """Return the best values that are found for these cells."""
        shared, params, start = self._shared, self._params, tours[np.ix_(staff, days)]
        part, rows = neighbourhood(self._problem, tours, staff, days)
        inner = Search(np.inf)
        inner.offer(start, part.cost(start))
        yield params.set_up_work * len(staff) * len(days)
        try:
            builder = GraphBuilder(
                part, shared.params.pricing, shared.search.finished, params.graph_budget
            )
            pricing = builder.build(shared.pricing.cost_cap)
        except NoTourError:
            return start
        local = Shared(
            pack_lines(part), pack_rows(part), shared.scale, pricing, shared.params, inner
        )
        homotopy = Homotopy(local, shared.params.homotopy, self._generator)
        self._multipliers[rows] = yield from homotopy.solve_once(
            self._multipliers[rows], params.sweeps
        )
        assert inner.tours is not None
        return inner.tours

    def _windows(self, num_days: int) -> Integers:
        """Return the days of one window, or of two halves between which workload can move."""
        num_windows = int(self._generator.integers(1, 3))
        length = min(int(np.clip(num_days // 2, *self._params.num_days)) // num_windows, num_days)
        starts = self._generator.integers(-length // 2, num_days - length // 2, num_windows)
        return np.unique(np.add.outer(starts.clip(0, num_days - length), np.arange(length)))

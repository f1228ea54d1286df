"""The core loop of improved CHAIR (thesis figure 5.1)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, OFF, Indices, Integers, Problem, Tours
from nrp_solvers.chair import subproblem
from nrp_solvers.chair.master import (
    BEST,
    CURRENT,
    Master,
    assign,
    improve,
    improve_all,
    new_master,
    price_without,
    shuffle,
)
from nrp_solvers.chair.params import ChairParams
from nrp_solvers.chair.pool import EXCLUDED, Pool, expire, new_pool, store
from nrp_solvers.chair.tour_types import tour_types
from nrp_solvers.cost_scale import CostScale
from nrp_solvers.kernels.jit import kernel
from nrp_solvers.kernels.lines import LineRules, Walk, new_walk, pack_lines, tour_costs
from nrp_solvers.kernels.rng import RandomState, below, random_state, uniform
from nrp_solvers.kernels.rows import Rows, adjust_weights, pack_rows
from nrp_solvers.kernels.sample import sample_problem
from nrp_solvers.search import NO_COST, Search

MAX_PASSES = 20
"""Of the master. Rounding could make its moves cycle once weights reach those of hard rules."""


class SubproblemParams(NamedTuple):
    """The fields of `ChairParams` that `generate_tours` reads: a kernel takes no dataclass."""

    restart_share: float
    max_window: int
    max_swap_distance: int
    diversify_share: float
    diversify_factor: float


class Chair:
    """One thread's run of the method."""

    def __init__(
        self,
        rules: LineRules,
        rows: Rows,
        generator: np.random.Generator,
        params: ChairParams | None = None,
        small_cost: int = 1,
    ) -> None:
        params = params or ChairParams()
        self.rules, self.rows, self.params = rules, rows, params
        self.generator = generator
        self.random = random_state(generator)
        self.walk = new_walk(rules)
        self.types = tour_types(rules, params.num_types)
        empty = rules.allowed.argmax(axis=2).astype(np.int32)
        self.pool = new_pool(empty, tour_costs(self.rules, empty), params.pool_size)
        self.master = new_master(rows, self.pool, float(HARD))
        self.iteration = 0
        self._subproblem_params = SubproblemParams(
            *(getattr(params, name) for name in SubproblemParams._fields)
        )
        self._small_cost, self._stalled = small_cost, 0
        self._best_since_shuffle = NO_COST

    def adopt(self, tours: Tours) -> None:
        """Continue from a given roster."""
        for employee, cost in enumerate(tour_costs(self.rules, tours)):
            keep = self.master.chosen[employee]
            slot = store(self.pool, employee, tours[employee], cost, self.iteration, keep)
            assign(self.rows, self.pool, self.master, employee, slot)

    def iterate(self, search: Search) -> None:
        """Solve the subproblems, then the master, then apply whichever extension is due."""
        params, master = self.params, self.master
        order = self.generator.permutation(len(master.chosen))
        for employees in self._batches(order):
            if search.finished():
                break
            generate_tours(
                self.rules, self.rows, self.pool, master, self.walk, self.types,
                employees, self.iteration, self._subproblem_params, self.random,
            )  # fmt: skip
        for _ in range(MAX_PASSES):
            if search.finished() or not improve_all(self.rows, self.pool, master, order):
                break
        search.offer(master.best_tours, master.costs[BEST])
        self.iteration += 1
        expire(self.pool, master.chosen, self.iteration, params.lifetime)

        self._stalled += 1
        if master.costs[CURRENT] < self._best_since_shuffle:
            self._best_since_shuffle, self._stalled = master.costs[CURRENT], 0
        least = params.min_band * self._small_cost
        if self.iteration == 1:
            master.supply.under[:] = master.supply.over[:] = params.first_band * least
        growth = params.band_growth
        if self._stalled % (2 * params.calm) >= params.calm:
            growth = params.fast_growth
        adjust_weights(
            self.rows, master.supply, growth, params.band_decay, least, params.band_drift
        )
        if self._stalled >= params.patience:
            count = int(np.ceil(params.shuffle_share * len(order)))
            shuffle(self.rows, self.pool, master, order[:count])
            self._best_since_shuffle, self._stalled = NO_COST, 0

    def _batches(self, order: Integers) -> Iterator[Integers]:
        size = max(1, self.params.batch_cells // self.master.prices.size)
        return (order[begin : begin + size] for begin in range(0, len(order), size))


def solve(problem: Problem, search: Search, params: ChairParams | None = None) -> None:
    """Run improved CHAIR, independently on each thread, until the search is finished."""
    rules, rows = pack_lines(problem), pack_rows(problem)
    small_cost = CostScale(problem).least
    start = search.tours if search.warm_started else None

    def run(stream: int) -> None:
        chair = Chair(rules, rows, search.generator(stream), params, small_cost)
        if start is not None:
            chair.adopt(start)
        chair.iterate(search)
        while not search.finished(chair.iteration):
            chair.iterate(search)

    search.run_together([partial(run, stream) for stream in range(search.threads)])


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    search = Search(time_limit=np.inf, max_iterations=3)
    search.tours, search.warm_started = sample_problem().empty_tours(), True
    solve(sample_problem(), search)


@kernel
def generate_tours(
    rules: LineRules,
    rows: Rows,
    pool: Pool,
    master: Master,
    walk: Walk,
    types: Indices,
    employees: Integers,
    iteration: int,
    params: SubproblemParams,
    random: RandomState,
) -> None:
    """Add to the pool a tour of each type for each of the employees, and offer it to the master.

    An employee who has a tour gets the extended subproblem, which prices cells with that tour
    withdrawn; for one who has none this is the plain subproblem.
    """
    num_days, prices, reach = rows.num_days, master.prices, params.max_swap_distance
    for employee in employees:
        current = master.chosen[employee]
        price_without(rows, pool, master, employee)
        for num_shifts in types[employee]:
            begin, end = 0, num_days
            if current != EXCLUDED and uniform(random) >= params.restart_share:
                length = 2 + below(random, params.max_window - 1)
                middle = below(random, num_days)
                begin, end = max(0, middle - length // 2), min(end, middle + (length + 1) // 2)
            for day in range(num_days):
                walk.tour[day] = pool.tours[employee, current, day]
            if end - begin < num_days:
                num_shifts = below(random, 3) - 1
                for day in range(num_days):
                    num_shifts += walk.tour[day] != OFF
            subproblem.random_start(rules, employee, walk, num_shifts, begin, end, random)
            if uniform(random) < params.diversify_share:
                factor = params.diversify_factor
                subproblem.diversify(rules, employee, walk, prices, begin, end, reach, factor)
            cost = subproblem.post_optimise(rules, employee, walk, prices, begin, end, reach)
            store(pool, employee, walk.tour, cost, iteration, current)
        improve(rows, pool, master, employee, current != EXCLUDED)

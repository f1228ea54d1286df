"""The search for rosters: raise the relaxation's integrality weight until it is one, and repeat.

A cycle's *length* is the number of sweeps in which that weight rises. Weights are in units of rho.
"""

from collections.abc import Generator
from itertools import count
from math import isfinite

import numpy as np

from nrp_io.problem import Tours
from nrp_solvers.chair_bp.heuristics.annealing import polish
from nrp_solvers.chair_bp.heuristics.results import Results
from nrp_solvers.chair_bp.relaxation.fractional_roster import cells_of
from nrp_solvers.chair_bp.relaxation.lagrangian import lagrangian
from nrp_solvers.chair_bp.relaxation.relaxation import Relaxation
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rng import log_uniform
from nrp_solvers.kernels.scored_roster import BEST, ScoredRoster
from nrp_solvers.pricing.pricer import without_beam
from nrp_solvers.search import NO_COST

QUICK_LENGTH = 50
"""Of the very first cycle, which gives a roster soon."""
STAGE_SWEEPS = 5
REVERSAL, REVERSAL_STAGES = (0.05, 1.0), (1.0, 0.3, 0.1)
"""The range of the negative weight that opens a cycle, and the shares of it that come in turn."""
INTEGRALITY = 0.02, 2.0
RHO_OF_MULTIPLIERS = 0.05
"""The share of the multipliers' mean size that is added to a cycle's penalty parameter."""
POLISH_TEMPERATURE = 0.15, 0.6
"""In small costs."""
RESTART_NOISE, RESTART_SWEEPS = 30.0, 20
TIME_SHARE, RESERVE_SHARE = 0.45, 0.3
"""A fitted cycle's length is this share of the time left, and it ends with that share to spare."""


def long_cycles(shared: Shared, results: Results, generator: np.random.Generator) -> Steps:
    """Run ever longer cycles. Where few fit in the time, one long cycle beats them all."""
    homotopy, params = Homotopy(shared, generator), shared.params.homotopy
    yield from homotopy.warm_up(QUICK_LENGTH // 2)
    results.is_fitted = homotopy.is_slow
    yield from homotopy.sweep((params.first_length - QUICK_LENGTH) // 2)
    for number in count():
        length = min(params.first_length * params.growth ** min(number, 50), params.most_length)
        # Later cycles are fitted too, but to the share of the time that they happen to get.
        length = yield from homotopy.fitted(length)
        results.add((yield from homotopy.next_cycle(length, log_uniform(generator, params.rho))))


def short_cycles(shared: Shared, results: Results, generator: np.random.Generator) -> Steps:
    """Run many short cycles with a high rho, which do better where the relaxation is weak."""
    homotopy, params = Homotopy(shared, generator), shared.params.homotopy
    yield from homotopy.warm_up(QUICK_LENGTH // 2)
    if not results.has_roster:
        yield from homotopy.next_cycle(QUICK_LENGTH, log_uniform(generator, params.short_rho))
        results.has_roster = True
    while not homotopy.is_slow:
        least, most = params.short_rho
        most *= shared.weekly_gap() if params.scales_rho else 1
        rho = log_uniform(generator, (least, most))
        results.add((yield from homotopy.next_cycle(params.first_length, rho)))
    results.is_given_up = True


class Homotopy:
    """A series of cycles, each near the best roster since the last restart."""

    def __init__(self, shared: Shared, generator: np.random.Generator) -> None:
        self._shared, self._params, self._generator = shared, shared.params.homotopy, generator
        self._relaxation, search = Relaxation(shared, generator), shared.search
        self._guide: Tours | None = search.tours if search.warm_started else None
        self._record = search.cost if search.warm_started else NO_COST
        self._num_cycles = self._num_failures = 0
        self._reserve: float | None = None

    @property
    def is_slow(self) -> bool:
        """Whether sweeps take so long that only a few cycles fit in a run."""
        return self._relaxation.work_a_sweep > self._params.slow_sweep

    def warm_up(self, num_sweeps: int) -> Steps:
        """Solve the relaxation roughly."""
        return self._relaxation.warm_up(num_sweeps)

    def sweep(self, num_sweeps: int) -> Steps:
        """Solve it further."""
        return self._relaxation.sweep(num_sweeps, self._relaxation.rho())

    def fitted(self, length: float) -> Generator[float, None, float]:
        """Return the length, or if sweeps are slow, the one that suits the time left."""
        search, before = self._shared.search, self._shared.search.seconds_left
        self._reserve = None
        if not (self.is_slow and isfinite(before)) or search.max_iterations is not None:
            return length
        yield from self.sweep(STAGE_SWEEPS)
        seconds_a_sweep = max(before - search.seconds_left, 1e-6) / STAGE_SWEEPS
        affordable = TIME_SHARE * search.seconds_left / seconds_a_sweep
        self._reserve = RESERVE_SHARE * search.seconds_left
        return min(max(affordable, QUICK_LENGTH), self._params.most_length)

    def next_cycle(self, length: float, rho: float) -> Generator[float, None, int]:
        """Run a cycle with a penalty parameter in small costs, and return its roster's cost."""
        relaxation, params = self._relaxation, self._params
        if self._num_failures >= params.patience:
            yield from self._restart(length)
        relaxation.is_narrow = self._generator.random() < params.narrow_share
        roster = yield from self._cycle(length, rho)
        cost = int(roster.totals[BEST])
        self._num_failures = 0 if cost < self._record else self._num_failures + 1
        if cost <= self._record:
            self._guide, self._record = roster.best_tours, cost
        return cost

    def solve_once(self, multipliers: Reals) -> Generator[float, None, Reals]:
        """Run one cycle around the incumbent from given multipliers; return its relaxation's."""
        relaxation, length = self._relaxation, self._shared.params.heuristics.lns_length
        relaxation.fractional.multipliers[:] = multipliers
        yield from relaxation.warm_up(length // 2)
        multipliers = relaxation.fractional.multipliers.copy()
        self._guide = self._shared.search.tours
        yield from self._cycle(length, log_uniform(self._generator, self._params.rho))
        return multipliers

    def _cycle(self, length: float, rho: float) -> Generator[float, None, ScoredRoster]:
        """Make the roster fractional, then integral again near the guide, and polish it."""
        shared, params, generator = self._shared, self._params, self._generator
        relaxation, bias = self._relaxation, self._relaxation.fractional.bias
        bias[:] = 0
        if self._guide is not None:
            guidance = params.guidance * generator.random()
            bias += guidance * cells_of(self._guide, shared.rows.num_values)
        if self._num_cycles and not self.is_slow:  # without noise, cycles keep ending alike
            bias += params.noise * generator.random() * generator.random(bias.shape)
        rho = relaxation.rho(rho, RHO_OF_MULTIPLIERS)
        reversal, before = log_uniform(generator, REVERSAL), relaxation.work
        is_fractional = self._guide is None and not self._num_cycles
        for share in REVERSAL_STAGES[-1 if is_fractional else 0 :]:
            yield from relaxation.sweep(int(length / 12), rho, -share * reversal * rho)
        if self.is_slow:  # the root then has too little time to get as near to the best duals
            pricer, duals = without_beam(relaxation.pricer), relaxation.fractional.multipliers
            found = yield from lagrangian(pricer, shared.rows, duals)
            shared.raise_bound(found.bound, relaxation.pricing)
        yield from self._make_integral(length, rho)
        self._num_cycles += 1
        temperature = log_uniform(generator, POLISH_TEMPERATURE) * shared.small_cost
        work, tours = params.polish_share * (relaxation.work - before), relaxation.leading_tours
        return (yield from polish(shared, tours, temperature, work, generator))

    def _make_integral(self, length: float, rho: float) -> Steps:
        """Raise the integrality weight in stages. A fitted cycle skips those that are overdue."""
        search, first = self._shared.search, self._shared.search.seconds_left
        weights = np.geomspace(*INTEGRALITY, int(length / STAGE_SWEEPS))
        for number, weight in enumerate(weights, 1):
            if self._reserve is not None and number < len(weights):
                due = first - (first - self._reserve) * number / len(weights)
                if search.seconds_left < due:
                    continue
            yield from self._relaxation.sweep(STAGE_SWEEPS, rho, weight * rho, dualise=False)
            if self._relaxation.is_integral(rho):
                break

    def _restart(self, length: float) -> Steps:
        """Reward random cells: after a reversal alone, the roster flows back as it was."""
        relaxation = self._relaxation
        fractional, rho = relaxation.fractional, relaxation.rho()
        multipliers = fractional.multipliers.copy()
        fractional.bias[:] = RESTART_NOISE * self._generator.random(fractional.bias.shape)
        yield from relaxation.sweep(RESTART_SWEEPS, rho, rho)
        fractional.multipliers[:] = multipliers
        yield from relaxation.sweep(int(length / STAGE_SWEEPS), rho)
        self._guide, self._record = None, NO_COST

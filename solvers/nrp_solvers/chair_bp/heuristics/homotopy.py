"""The search for rosters: raise the relaxation's integrality weight until it is one, and repeat."""

from collections.abc import Generator, Iterator
from math import isfinite

import numpy as np

from nrp_io.problem import Tours
from nrp_solvers.chair_bp.heuristics.annealing import polish
from nrp_solvers.chair_bp.params import HomotopyParams
from nrp_solvers.chair_bp.relaxation.fractional_roster import cells_of
from nrp_solvers.chair_bp.relaxation.relaxation import Relaxation
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rng import log_uniform
from nrp_solvers.kernels.scored_roster import BEST, ScoredRoster
from nrp_solvers.search import NO_COST


class Homotopy:
    """A series of cycles, whose cheapest roster costs `best`.

    With `is_quick`, the first is short. With `may_fit`, the others may be fitted to the time left.
    """

    def __init__(
        self,
        shared: Shared,
        params: HomotopyParams,
        generator: np.random.Generator,
        *,
        is_quick: bool = False,
        may_fit: bool = False,
    ) -> None:
        self._shared, self._params, self._generator = shared, params, generator
        self._relaxation = Relaxation(shared, generator)
        self._is_quick = is_quick
        self._may_fit = may_fit and shared.search.max_iterations is None
        self._length = self._params.quick_sweeps if is_quick else self._params.first_sweeps
        self.best, self._num_cycles = NO_COST, 0
        self._reserve: float | None = None

    @property
    def has_result(self) -> bool:
        """Whether a cycle has ended."""
        return self._num_cycles > 0

    @property
    def lags(self) -> bool:
        """Whether its cycles end well above the incumbent, as where the relaxation is weak."""
        shared, params = self._shared, self._params
        near = params.lag_factor * shared.search.cost + params.lag_margin * shared.small_cost
        return self._num_cycles >= params.lag_cycles and self.best > near

    def steps(self) -> Steps:
        """Run ever longer cycles, for as long as the caller takes steps."""
        search, params = self._shared.search, self._params
        guide = search.tours if search.warm_started else None
        record, num_failures = search.cost if search.warm_started else NO_COST, 0
        yield from self._relaxation.warm_up(int(self._length / 2))
        adopted = None
        while True:
            if (duals := self._shared.duals) is not None and duals is not adopted:
                self._relaxation.fractional.multipliers[:] = adopted = duals
            self._relaxation.is_narrow = self._generator.random() < params.narrow_share
            if self._may_fit and (self.has_result or not self._is_quick):
                yield from self._fit_to_time()
            roster = yield from self._cycle(guide)
            self.best, self._num_cycles = min(self.best, roster.totals[BEST]), self._num_cycles + 1
            num_failures = 0 if roster.totals[BEST] < record else num_failures + 1
            if roster.totals[BEST] <= record:
                guide, record = roster.best_tours, roster.totals[BEST]
            if num_failures >= params.patience:
                yield from self._restart()
                guide, record = None, NO_COST
            self._length = min(
                max(self._length * params.growth, params.first_sweeps), params.most_sweeps
            )

    def _fit_to_time(self) -> Steps:
        """Where few cycles fit in the time left, lengthen this one: a long one beats them all."""
        search, params, relaxation = self._shared.search, self._params, self._relaxation
        num_sweeps, before, work = params.sweeps_a_stage, search.seconds_left, relaxation.work
        yield from relaxation.sweep(num_sweeps, relaxation.rho())
        self._reserve = None
        if relaxation.work - work > num_sweeps * params.slow_sweep and isfinite(before):
            seconds_a_sweep = max(before - search.seconds_left, 1e-6) / num_sweeps
            affordable = params.time_share * search.seconds_left / seconds_a_sweep
            self._length = min(max(affordable, params.quick_sweeps), params.most_sweeps)
            if self._shared.is_long:
                self._reserve = params.reserve_share * search.seconds_left

    def solve_once(self, multipliers: Reals, num_sweeps: int) -> Generator[float, None, Reals]:
        """Run one cycle around the incumbent from given multipliers; return its relaxation's."""
        relaxation, self._length = self._relaxation, num_sweeps
        relaxation.fractional.multipliers[:] = multipliers
        yield from relaxation.warm_up(num_sweeps // 2)
        multipliers = relaxation.fractional.multipliers.copy()
        yield from self._cycle(self._shared.search.tours)
        return multipliers

    def _cycle(self, guide: Tours | None) -> Generator[float, None, ScoredRoster]:
        """Make the roster fractional, then integral again near `guide`, and polish it."""
        shared, params, generator = self._shared, self._params, self._generator
        relaxation, fractional = self._relaxation, self._relaxation.fractional
        fractional.bias[:] = 0
        if guide is not None:
            guidance = params.guidance * generator.random()
            fractional.bias[:] = guidance * cells_of(guide, shared.rows.num_values)
        if self.has_result and not shared.is_long:  # or cycles would keep ending alike
            noise = params.noise * generator.random()
            fractional.bias[:] += noise * generator.random(fractional.bias.shape)
        rho = relaxation.rho(log_uniform(generator, params.rho), params.rho_of_multipliers)
        reversal, before = log_uniform(generator, params.reversal), relaxation.work
        is_fresh = guide is None and not self.has_result  # and so still fractional
        for share in params.reversal_stages[-1 if is_fresh else 0 :]:
            num_sweeps = int(self._length * params.reversal_length)
            yield from relaxation.sweep(num_sweeps, rho, -share * reversal * rho)
        yield from self._make_integral(rho)
        temperature = log_uniform(generator, params.polish_temperature) * shared.small_cost
        work = params.polish_share * (relaxation.work - before)
        tours = fractional.roster.tours
        return (yield from polish(shared, relaxation.pricer, tours, temperature, work, generator))

    def _make_integral(self, rho: float) -> Steps:
        """Raise the integrality weight; then rho too, to force the rows that still resist."""
        params, relaxation = self._params, self._relaxation
        weights = np.geomspace(*params.integrality, int(self._length / params.sweeps_a_stage))
        forcing = rho * np.geomspace(1, params.forcing, len(weights) // 3)
        unforced = None
        stages = [(rho, weight) for weight in weights] + [(each, 1.0) for each in forcing]
        for stage_rho, weight in self._in_time(stages):
            if unforced is None and stage_rho > rho:
                unforced = relaxation.fractional.multipliers.copy()
            integrality = weight * stage_rho
            yield from relaxation.sweep(
                params.sweeps_a_stage, stage_rho, integrality, dualise=False
            )
            if relaxation.is_integral(rho):
                break
        if unforced is not None:
            relaxation.fractional.multipliers[:] = unforced

    def _in_time(self, stages: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
        """Yield the stages, less those that would keep a fitted cycle from ending in time."""
        search, first = self._shared.search, self._shared.search.seconds_left
        for number, stage in enumerate(stages, 1):
            if self._reserve is not None and number < len(stages):
                due = first - (first - self._reserve) * number / len(stages)
                if search.seconds_left < due:
                    continue
            yield stage

    def _restart(self) -> Steps:
        """Reward random cells: after a reversal alone, the roster flows back as it was."""
        relaxation, params = self._relaxation, self._params
        fractional, rho = relaxation.fractional, relaxation.rho()
        multipliers = fractional.multipliers.copy()
        fractional.bias[:] = params.restart_noise * self._generator.random(fractional.bias.shape)
        yield from relaxation.sweep(params.restart_sweeps, rho, rho)
        fractional.multipliers[:] = multipliers
        yield from relaxation.sweep(int(self._length / params.sweeps_a_stage), rho)

"""The choice of one week's roster, from the weeks seen so far."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import sqrt

from nrp_io.formats.inrc2.model import Week
from nrp_io.instance import Instance
from nrp_toolkit.inrc2.look_ahead import look_ahead
from nrp_toolkit.inrc2.params import MultiStageParams
from nrp_toolkit.solving.adapter import Adapter, Claim, Options

NewAdapter = Callable[[Instance, None], Adapter]


@dataclass
class WeekPlanner:
    """Chooses a week's roster. It knows nothing of the instance but what `plan` is given.

    The `options` are those of one week.
    """

    new_adapter: NewAdapter
    built_in: bool
    options: Options
    params: MultiStageParams
    hurried: bool = False
    _running: Adapter | None = None

    def plan(self, rest: Instance, seen: Sequence[Week], seconds: float) -> Claim:
        """Return a roster for the start of the `rest` of the horizon, given the demand `seen`."""
        params, began = self.params, time.perf_counter()
        deadline, fallback = began + seconds, None
        if self.built_in:
            alone = look_ahead(rest, seen, replace(params, weeks_ahead=0))
            fallback = self._fallback(alone, deadline)
            # Setting up a longer search takes about as long, and cannot be cut short.
            no_time = deadline - time.perf_counter() < time.perf_counter() - began
            if self.hurried or no_time or fallback.proved_infeasible:
                return fallback
        params = replace(params, weeks_ahead=self._weeks_ahead(rest))
        search = self.new_adapter(look_ahead(rest, seen, params), None)
        left = max(deadline - time.perf_counter(), 1e-3)
        search.begin(self.options._replace(time_limit=left), left, lambda *_: False)
        self._running = search
        if self.hurried:
            search.stop()
        search.run()
        claim = search.claim()
        return claim if claim.feasible or fallback is None else fallback

    def hurry(self) -> None:
        """End the search under way, and give further weeks only their fallback."""
        self.hurried = True
        if self._running is not None:
            self._running.stop()

    def _weeks_ahead(self, rest: Instance) -> int:
        """Return how far a search can plan and still converge. No clock is read, so runs repeat."""
        params, seconds = self.params, self.options.time_limit
        if self.options.max_iterations is not None:
            seconds = min(seconds, self.options.max_iterations * params.iteration_seconds)
        affordable = sqrt(seconds / params.effort / max(len(rest.employees), 1))
        return int(min(params.weeks_ahead, max(affordable - 1, 1)))

    def _fallback(self, alone: Instance, deadline: float) -> Claim:
        """Search the week alone for a moment, and on until it keeps the hard rules."""
        params = self.params
        brief = self.options._replace(max_iterations=params.fallback_iterations)
        search = self.new_adapter(alone, None)
        left = 0 if self.hurried else (deadline - time.perf_counter()) / 4
        search.begin(brief, max(left, params.fallback_seconds), lambda *_: False)
        search.run()
        if (claim := search.claim()).feasible or claim.proved_infeasible:
            return claim
        search = self.new_adapter(alone, None)
        left = 0 if self.hurried else deadline - time.perf_counter()
        search.begin(
            self.options,
            max(left, params.feasibility_seconds),
            lambda _cost, penalty, _bound: penalty is not None,
        )
        self._running = search if left > params.feasibility_seconds else None
        search.run()
        return search.claim()

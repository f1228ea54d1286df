"""A built-in solver at work on a TourInstance: into a TourProblem, and back to a Schedule."""

from collections.abc import Callable

from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.problem import cost
from nrp_io.hourly.schedule import Schedule
from nrp_io.hourly.translate import to_arrays, to_schedule, translate
from nrp_solvers.hourly.search import TourSearch
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options

# The solvers and the validator add real numbers in different orders.
_ABSOLUTE_TOLERANCE, _RELATIVE_TOLERANCE = 1e-3, 1e-9


class ScheduleAdapter(Adapter):
    """Every schedule that these solvers hold is feasible, and its cost is its penalty."""

    def __init__(
        self, instance: TourInstance, start: Schedule | None, solver: Callable[..., None]
    ) -> None:
        self._instance, self._start, self._solver = instance, start, solver
        self._problem = translate(instance)

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        def changed(state: TourSearch) -> None:
            if on_change(state.cost, state.cost, None):
                state.stop()

        types, starts = to_arrays(self._start or Schedule(self._instance, ()))
        self._state = TourSearch(
            seconds_left, options.seed, options.threads, options.max_iterations, changed
        )
        self._state.warm_started = self._start is not None
        self._state.offer(types, starts, cost(self._problem, types, starts))

    def run(self) -> None:
        if not self._state.finished():
            self._solver(self._problem, self._state)

    def stop(self) -> None:
        self._state.stop()

    def claim(self) -> Claim:
        state = self._state
        assert state.types is not None and state.starts is not None
        return Claim(
            to_schedule(self._instance, state.types, state.starts),
            state.cost,
            feasible=True,
            # No penalty is negative, which is the only bound that these solvers know.
            lower_bound=0 if state.cost <= _ABSOLUTE_TOLERANCE else None,
            tolerance=max(_ABSOLUTE_TOLERANCE, _RELATIVE_TOLERANCE * state.cost),
        )

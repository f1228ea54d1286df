"""Any solver of the registry, run on one week after another."""

import time
from collections.abc import Callable, Mapping, Sequence

from nrp_io.errors import InputError
from nrp_io.formats.inrc2.model import Week
from nrp_io.instance import Instance
from nrp_io.roster import Line, Roster
from nrp_io.rules import Number
from nrp_toolkit.inrc2.forecast import demand_of
from nrp_toolkit.inrc2.params import MultiStageParams
from nrp_toolkit.inrc2.weeks import cut, weekly
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.solving.registry import Solver
from nrp_toolkit.solving.week_planner import WeekPlanner
from nrp_validators import Report, validate


class MultiStage:
    """A `Solver` that has another fix the weeks of an instance in turn.

    It plans towards the end of `horizon`, which begins with the instance to be solved and may go
    on after it. `earlier` is the demand of any weeks before, which sharpens the forecast.
    """

    def __init__(self, solver: Solver, horizon: object, earlier: Sequence[Week] = ()) -> None:
        self.name, self.built_in = solver.name, solver.built_in
        self.solver, self.horizon, self.earlier = solver, weekly(horizon), earlier

    def import_libraries(self) -> None:
        self.solver.import_libraries()

    def adapter(self, instance: Instance, start: Roster | None) -> Adapter:
        if start is not None:
            raise InputError("multi-stage mode takes no start, which would give away later weeks")
        return _MultiStageAdapter(self, instance)

    def load(self, on_compile: Callable[[], None]) -> None:
        self.solver.load(on_compile)


class _MultiStageAdapter(Adapter):
    """Gives each week an equal share of the time. It proves no bound."""

    staged = True

    def __init__(self, owner: MultiStage, instance: Instance) -> None:
        self._owner, self._instance, self.stoppable = owner, instance, owner.built_in
        self._num_weeks = instance.num_days // 7
        self._lines: dict[str, Line] = {nurse.id: () for nurse in instance.employees}
        self._reports: list[Report] = []

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        each = options._replace(time_limit=options.time_limit / self._num_weeks)
        solver = self._owner.solver
        self._planner = WeekPlanner(solver.adapter, solver.built_in, each, MultiStageParams())
        self._deadline, self._on_change = time.perf_counter() + seconds_left, on_change
        on_change(None, None, None)

    def run(self) -> None:
        horizon, seen = self._owner.horizon, tuple(self._owner.earlier)
        for week in range(self._num_weeks):
            if not self.stoppable:
                with catching() as interrupts:  # they were held while the last week was scored
                    interrupts.release()
                    interrupts.check()
            rest = cut(horizon, self._lines, horizon.num_days // 7 - week)
            seen += (demand_of(rest),)
            share = (self._deadline - time.perf_counter()) / (self._num_weeks - week)
            seconds = min(share, self._planner.options.time_limit)
            self._fix(self._planner.plan(rest, seen, seconds).roster.lines)
        self.claim()  # announces the whole roster while the clock still runs

    def stop(self) -> None:
        self._planner.hurry()

    def _fix(self, plan: Mapping[str, Line]) -> None:
        """Make the first seven days of a plan the next week's roster, and score that week."""
        week = cut(self._owner.horizon, self._lines, 1)
        report = validate(week, Roster(week, {nurse: line[:7] for nurse, line in plan.items()}))
        lines = {nurse: line + plan[nurse][:7] for nurse, line in self._lines.items()}
        self._lines, self._reports = lines, [*self._reports, report]

    def claim(self) -> Claim:
        """Add up the weeks' penalties, which the driver then checks against that of the whole."""
        # A user's function cannot be hurried, so an interrupt leaves its further weeks empty.
        while len(self._reports) < self._num_weeks:
            self._fix(dict.fromkeys(self._lines, ((),) * 7))
        penalty: Number = sum(report.penalty for report in self._reports)
        feasible = all(report.feasible for report in self._reports)
        self._on_change(penalty, penalty if feasible else None, None)
        return Claim(Roster(self._instance, self._lines), penalty, feasible)

"""A solver at work on one week after another."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_io.formats.inrc2.history import next_history
from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.model import History, Scenario, Week
from nrp_io.formats.inrc2.reader import read_horizon
from nrp_io.formats.inrc2.solutions import to_solutions
from nrp_io.instance import Instance
from nrp_io.roster import Line, Roster
from nrp_io.rules import Number
from nrp_toolkit.inrc2.multi_stage.params import MultiStageParams
from nrp_toolkit.inrc2.multi_stage.planner import NewAdapter, WeekPlanner
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options
from nrp_toolkit.solving.interrupts import catching
from nrp_validators import validate


class Stages(NamedTuple):
    """The `weeks` to solve, which follow `history`, and those `earlier` ones that are known."""

    scenario: Scenario
    history: History
    weeks: tuple[Week, ...]
    earlier: tuple[Week, ...] = ()


def stages_of(instance: object) -> Stages:
    """Return the weeks that an instance was read from.

    Raises
    ------
    InputError
        Unless it is an INRC-II instance, and still is what its files say.
    """
    if not isinstance(instance, Instance) or instance.format != "inrc2" or instance.path is None:
        raise InputError(
            "multi-stage mode needs an instance read from INRC-II's weekly files, such as "
            "n035w4_0_1-7-1-8; solve this one in static mode"
        )
    horizon = read_horizon(instance.path)
    if build_instance(horizon.scenario, horizon.history, horizon.weeks) != instance:
        raise InputError(
            f"{instance.name} has been edited since it was read, and multi-stage mode works from "
            "its INRC-II files; edit those, or solve it in static mode"
        )
    return Stages(horizon.scenario, horizon.history, tuple(horizon.weeks))


def week_instance(scenario: Scenario, history: History, week: Week) -> Instance:
    """Return one week as it is scored: the totals of the horizon count only in the last."""
    return build_instance(scenario, history, [week], totals=history.week + 1 == scenario.num_weeks)


class MultiStageAdapter(Adapter):
    """Fixes the weeks in turn, each in an equal share of the time. It proves no bound."""

    def __init__(
        self,
        instance: Instance,
        stages: Stages,
        new_search: NewAdapter,
        built_in: bool,
        params: MultiStageParams,
    ) -> None:
        self._instance, self._stages, self._params = instance, stages, params
        self._new_search, self.stoppable = new_search, built_in
        self._fixed: list[tuple[Roster, History]] = []

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        weekly = options._replace(time_limit=options.time_limit / len(self._stages.weeks))
        self._planner = WeekPlanner(self._new_search, self.stoppable, weekly, self._params)
        self._deadline, self._on_change = time.perf_counter() + seconds_left, on_change
        on_change(None, None, None)

    def run(self) -> None:
        scenario, _, weeks, earlier = self._stages
        for index in range(len(weeks)):
            if not self.stoppable:
                with catching() as interrupts:  # they were held while the last week was scored
                    interrupts.release()
                    interrupts.check()
            share = (self._deadline - time.perf_counter()) / (len(weeks) - index)
            seen = (*earlier, *weeks[: index + 1])
            seconds = min(share, self._planner.options.time_limit)
            self._fix(self._planner.plan(scenario, self._history(), seen, seconds).roster.lines)
        self.claim()  # announces the whole roster while the clock still runs

    def stop(self) -> None:
        self._planner.hurry()

    def _history(self) -> History:
        return self._fixed[-1][1] if self._fixed else self._stages.history

    def _fix(self, lines: Mapping[str, Line]) -> None:
        """Make the first seven days of a plan the next week's roster."""
        scenario, history = self._stages.scenario, self._history()
        instance = week_instance(scenario, history, self._stages.weeks[len(self._fixed)])
        roster = Roster(instance, {nurse: line[:7] for nurse, line in lines.items()})
        self._fixed.append((roster, next_history(history, to_solutions(roster, scenario.id)[0])))

    def claim(self) -> Claim:
        """Join the weeks, and add up their scores, which the driver checks against the whole."""
        # Somebody's function cannot be hurried, so an interrupt leaves its further weeks empty.
        while len(self._fixed) < len(self._stages.weeks):
            self._fix({nurse.id: ((),) * 7 for nurse in self._instance.employees})
        weeks = [roster for roster, _ in self._fixed]
        lines = {
            nurse.id: tuple(cell for week in weeks for cell in week.lines[nurse.id])
            for nurse in self._instance.employees
        }
        reports = [validate(week.instance, week) for week in weeks]
        penalty: Number = sum(report.penalty for report in reports)
        feasible = all(report.feasible for report in reports)
        self._on_change(penalty, penalty if feasible else None, None)
        return Claim(Roster(self._instance, lines), penalty, feasible)

"""Whether some of an instance's hard rules admit a roster."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import nrp_solvers
from nrp_io.instance import READER, Instance
from nrp_io.problem import HARD, Problem, Tours
from nrp_io.translate import with_doubles
from nrp_io.translate.doubles import Doubles, preassigned_doubles
from nrp_io.translate.linear import AbandonedError
from nrp_solvers.infeasibility import find_causes, find_cover_causes
from nrp_solvers.mip import control as highs
from nrp_solvers.search import Search
from nrp_toolkit.planning.members import FixedCell, Member
from nrp_toolkit.solving.nurse.two_stage import MOST_DOUBLES

LOOK_SECONDS = 0.2
"""The longest look for a proof that needs no solver."""
FIRST_TURN_SECONDS = 8.0
"""HiGHS and chair-bp take turns at a question, which start at this length and double."""
ROSTERS_KEPT = 32


class _Turn(Search):
    """A search that also ends when the whole explanation must."""

    def __init__(self, seconds: float, is_over: Callable[[], bool]) -> None:
        super().__init__(seconds)
        self._is_over = is_over

    def finished(self, iterations: int = 0) -> bool:
        return self._is_over() or super().finished(iterations)


class Feasibility:
    """Answers for any set of members, and raises `AbandonedError` once `is_over` returns true.

    What a cell may hold is the same for every set: dropping a rule never permits a double, a
    reserved shift or a skill that the instance does not.

    Attributes
    ----------
    doubles
        The doubles that are tried.
    bars_doubles
        Some are tried, and the instance forbids others.
    misses_doubles
        The instance permits doubles that were not tried.
    """

    def __init__(self, instance: Instance, is_over: Callable[[], bool]) -> None:
        self._instance, self._is_over = instance, is_over
        permitted, floor = Doubles(instance).below(HARD, MOST_DOUBLES)
        self.misses_doubles = floor < HARD
        permitted = [] if self.misses_doubles else permitted
        self.doubles = list(dict.fromkeys([*preassigned_doubles(instance), *permitted]))
        self._index = {employee.id: index for index, employee in enumerate(instance.employees)}

        self._fixed = with_doubles(self._with([], fixed=True), self.doubles).allowed
        self._free = with_doubles(self._with([]), self.doubles).allowed.copy()
        all_shifts = tuple(shift.id for shift in instance.shifts)
        costs = Doubles(instance).costs if self.doubles else []
        self.bars_doubles = any(cost(all_shifts) >= HARD for cost in costs)
        for index, cost in enumerate(costs):
            for value, cell in enumerate(self.doubles, len(instance.values)):
                self._free[index, :, value] &= cost(cell) < HARD
        # A pre-assignment may permit what is otherwise withheld. Dropping it must not undo that.
        for index, employee in enumerate(instance.employees):
            for day in {day for day, _ in employee.preassigned}:
                self._free[index, day] |= self._fixed[index, day]
        self._rosters: deque[Tours] = deque(maxlen=ROSTERS_KEPT)

    def admits_roster(self, members: Sequence[Member]) -> bool:
        """Tell whether a roster keeps all of the members. Either answer is proved."""
        problem = self._problem(members)
        for tours in (*self._rosters, problem.allowed.argmax(axis=2).astype(np.int32)):
            allowed = np.take_along_axis(problem.allowed, tours[:, :, None], axis=2).all()
            if allowed and problem.cost(tours) < HARD:
                return True
        until = time.perf_counter() + LOOK_SECONDS
        if any(find_cover_causes(problem)) or any(
            find_causes(problem, tours, lambda: self._is_over() or time.perf_counter() > until)
        ):
            return False
        seconds = FIRST_TURN_SECONDS
        while True:
            for solver in highs.solve, _chair_bp:
                if self._is_over():
                    raise AbandonedError
                search = _Turn(seconds, self._is_over)
                search.offer(tours, problem.cost(tours))
                solver(problem, search)
                if search.cost < HARD and search.tours is not None:
                    self._rosters.appendleft(search.tours)
                    return True
                if search.bound >= HARD:
                    return False
            seconds *= 2

    def _problem(self, members: Sequence[Member]) -> Problem:
        allowed = self._free.copy()
        for member in members:
            if isinstance(member.rule, FixedCell) and member.employee is not None:
                cell = self._index[member.employee], member.rule.day
                allowed[cell] &= self._fixed[cell]
        problem = with_doubles(self._with(members), self.doubles, HARD, self._is_over)
        return replace(problem, allowed=allowed)

    def _with(self, members: Sequence[Member], *, fixed: bool = False) -> Instance:
        """Return the instance with only the members' rules, and its fixed cells if `fixed`."""
        rules: dict[str | None, list[Any]] = defaultdict(list)
        for member in members:
            if not isinstance(member.rule, FixedCell):
                rules[member.employee].append(member.rule)
        staff = [replace(each, rules=tuple(rules[each.id])) for each in self._instance.employees]
        if not fixed:
            staff = [replace(e, preassigned=frozenset(), frozen_days=frozenset()) for e in staff]
        cover = tuple(rules[None])
        return replace(self._instance, employees=tuple(staff), cover=cover, _origin=READER)


def _chair_bp(problem: Problem, search: Search) -> None:
    # Loaded only now, because most explanations end without it and so without numba.
    if not search.finished():
        nrp_solvers.load("chair-bp", lambda: None)(problem, search)

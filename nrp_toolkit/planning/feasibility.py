"""Whether some of an instance's hard rules admit a roster."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

import nrp_solvers
from nrp_io.errors import AbandonedError
from nrp_io.instance import READER, Instance
from nrp_io.problem import HARD, Problem, Tours
from nrp_io.rules import Cover, Limit, Sense
from nrp_io.translate import with_doubles
from nrp_io.translate.doubles import Doubles, preassigned_doubles
from nrp_solvers.infeasibility import Causes, find_causes, find_cover_causes
from nrp_solvers.mip import control as highs
from nrp_solvers.search import Search
from nrp_toolkit.planning.members import FixedCell, Member
from nrp_toolkit.solving.nurse.two_stage import MOST_DOUBLES

LOOK_SECONDS = 0.2
"""The longest look for a proof that needs no solver."""
TURN_SECONDS = 2.0
"""HiGHS and chair-bp take turns at a question, which start at this length and double."""
SECONDS_BEFORE_LOADING = 6.0
"""HiGHS has this long while chair-bp is not loaded, as its kernels may need compiling."""
ROSTERS_KEPT = 8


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
        doubles = Doubles(instance)
        permitted, floor = doubles.below(HARD, MOST_DOUBLES)
        self.misses_doubles = floor < HARD
        permitted = [] if self.misses_doubles else permitted
        self.doubles = list(dict.fromkeys([*preassigned_doubles(instance), *permitted]))
        self._index = {employee.id: index for index, employee in enumerate(instance.employees)}

        self._fixed = with_doubles(self._with([], fixed=True), self.doubles).allowed
        self._free = with_doubles(self._with([]), self.doubles).allowed.copy()
        all_shifts = tuple(shift.id for shift in instance.shifts)
        costs = doubles.costs if self.doubles else []
        self.bars_doubles = any(cost(all_shifts) >= HARD for cost in costs)
        for index, cost in enumerate(costs):
            for value, cell in enumerate(self.doubles, len(instance.values)):
                self._free[index, :, value] &= cost(cell) < HARD
        # A pre-assignment may permit what is otherwise withheld. Dropping it must not undo that.
        for index, employee in enumerate(instance.employees):
            for day in {day for day, _ in employee.preassigned}:
                self._free[index, day] |= self._fixed[index, day]
        self._rosters: deque[Tours] = deque(maxlen=ROSTERS_KEPT)
        self._solvers: list[Callable[[Problem, Search], None]] = [highs.solve]

    def admits_roster(self, members: Sequence[Member]) -> bool:
        """Tell whether a roster keeps all of the members. Either answer is proved."""
        if not (waived := _waived_minimums(members)):
            return self._search(members)
        # No solver takes "so few that it is waived, or enough", so the two are tried in turn.
        others = [member for member in members if member not in waived]
        if self._search(members):
            return True
        if not self._search(others):
            return False
        self._give_up_if_over()
        first, *rest = waived
        limit = Limit(Sense.MAX, waived[first].waived_below - 1)
        few = Member(replace(waived[first], limit=limit, waived_below=0), None)
        enough = Member(_unwaived(waived[first]), None)
        return any(self.admits_roster([*others, *rest, case]) for case in (few, enough))

    def _search(self, members: Sequence[Member]) -> bool:
        """Tell whether a roster keeps the members, with no minimum waived."""
        problem = self._problem(members)
        for tours in (*self._rosters, problem.allowed.argmax(axis=2).astype(np.int32)):
            allowed = np.take_along_axis(problem.allowed, tours[:, :, None], axis=2).all()
            if allowed and problem.cost(tours) < HARD:
                return True
        if any(self._causes(problem, tours)):
            return False
        seconds = TURN_SECONDS if self._solvers[1:] else SECONDS_BEFORE_LOADING
        for turn in count():
            self._give_up_if_over()
            if turn == len(self._solvers) == 1:
                self._solvers.append(nrp_solvers.load("chair-bp", self._give_up_if_over))
            search = _Turn(seconds * 2 ** (turn // 2), self._is_over)
            search.offer(tours, problem.cost(tours))
            self._solvers[turn % 2](problem, search)
            if search.proved:
                break
        if turn % 2:  # questions are alike, so the solver that answered starts on the next
            self._solvers.reverse()
        if search.cost < HARD and search.tours is not None:
            self._rosters.appendleft(search.tours)
        return search.cost < HARD

    def _causes(self, problem: Problem, tours: Tours) -> Causes:
        # Following every employee's rules to the cover takes longer than HiGHS, and seldom pays.
        if problem.cover:
            return find_cover_causes(problem)
        until = time.perf_counter() + LOOK_SECONDS
        return find_causes(problem, tours, lambda: time.perf_counter() > until)

    def _give_up_if_over(self) -> None:
        if self._is_over():
            raise AbandonedError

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
        cover = tuple(map(_unwaived, rules[None]))
        return replace(self._instance, employees=tuple(staff), cover=cover, _origin=READER)


def _unwaived(rule: Cover) -> Cover:
    """Return a minimum without its waiver, or the plain maximum that allows the same numbers."""
    if not rule.waived_below:
        return rule
    bound = rule.limit.bound
    if rule.limit.sense is Sense.MAX:
        bound = max(bound, rule.waived_below - 1)
    elif bound <= rule.waived_below:  # every shortfall is waived
        bound = 0
    return replace(rule, limit=replace(rule.limit, bound=bound), waived_below=0)


def _waived_minimums(members: Sequence[Member]) -> dict[Member, Cover]:
    """Return the cover minimums that are waived below a number which no other member demands."""
    minimums = {
        member: rule
        for member in members
        if isinstance(rule := member.rule, Cover) and rule.limit.sense is Sense.MIN
    }
    floors: dict[object, float] = defaultdict(float)
    for rule in minimums.values():
        if not rule.waived_below:
            row = rule.cells, rule.employees
            floors[row] = max(floors[row], float(rule.limit.bound))
    return {
        m: r
        for m, r in minimums.items()
        if floors[r.cells, r.employees] < r.waived_below < r.limit.bound
    }

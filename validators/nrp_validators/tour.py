"""One employee's line of the roster, and the questions that rules ask of it."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain, groupby

from nrp_io.instance import Assignment, Employee
from nrp_io.roster import Line
from nrp_io.rules import DayTest, Pattern
from nrp_validators import words


class Tour:
    """The shifts that an employee works, day by day: `line` has them without their skills."""

    def __init__(
        self, employee: Employee, line: Line, start: dt.date, assignments: Mapping[str, Assignment]
    ) -> None:
        self.name = employee.name or employee.id
        self.skills = employee.skills
        worked = {cell: tuple(assignments[id] for id in cell) for cell in set(line)}
        shifts = {cell: tuple(each.shift for each in worked[cell]) for cell in worked}
        self.assignments = [worked[cell] for cell in line]
        self.line: Line = tuple(shifts[cell] for cell in line)
        self.start = start
        self.days = range(len(line))
        self._answers: dict[DayTest, list[bool]] = {}

    @cached_property
    def totals(self) -> Counter[str]:
        """How often each shift is worked in the whole period."""
        return Counter(chain.from_iterable(self.line))

    def passes(self, test: DayTest, day: int) -> bool:
        """Answer a test for one day."""
        if day in test.true_on:
            return True
        if day in test.false_on:
            return False
        return _shifts_pass(test, self.line[day])

    def answers(self, test: DayTest) -> list[bool]:
        """Answer a test for every day. Many rules ask the same few questions."""
        answers = self._answers.get(test)
        if answers is None:
            by_shifts = {shifts: _shifts_pass(test, shifts) for shifts in set(self.line)}
            answers = self._answers[test] = [by_shifts[shifts] for shifts in self.line]
            for day in chain(test.true_on, test.false_on):
                if day in self.days:
                    answers[day] = self.passes(test, day)
        return answers

    def matches(self, pattern: Pattern) -> list[int]:
        """Return the starts at which a pattern matches."""
        starts = list(pattern.starts)
        for later, test in enumerate(pattern.tests):
            if len(starts) > 7:  # enough to repay answering the test for every day
                answers = self.answers(test)
                starts = [start for start in starts if answers[start + later]]
            else:
                starts = [start for start in starts if self.passes(test, start + later)]
        return starts

    def when(self, days: Sequence[int]) -> str:
        """Put ascending days into words."""
        return words.dates(self.start, days)

    def doing(self, day: int) -> str:
        """Write "works D on Mon 2 Jan" or "is off on Mon 2 Jan"."""
        shifts = self.line[day]
        return f"{f'works {words.listed(shifts)}' if shifts else 'is off'} {self.when([day])}"

    def describe(self, days: Sequence[int]) -> str:
        """Write what successive days hold: "N on Mon 2 Jan, then off on Tue 3 Jan"."""
        stretches = groupby(days, key=lambda day: self.line[day])
        return ", then ".join(
            f"{'+'.join(shifts) or 'off'} {self.when(list(same))}" for shifts, same in stretches
        )


def _shifts_pass(test: DayTest, shifts: tuple[str, ...]) -> bool:
    has_one = test.any_of is None or not test.any_of.isdisjoint(shifts)
    return has_one and test.none_of.isdisjoint(shifts)

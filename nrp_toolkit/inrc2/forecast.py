"""What the weeks seen so far say about the demand of those to come."""

from collections.abc import Collection, Sequence
from math import ceil, sqrt
from statistics import NormalDist, fmean
from typing import NamedTuple

from nrp_io.formats.inrc2.model import Requirement, Week
from nrp_io.instance import Instance
from nrp_io.rules import Sense
from nrp_toolkit.inrc2.params import MultiStageParams

MINIMUM, OPTIMAL = 0, 1
WEEKDAYS, WEEKEND = range(5), range(5, 7)


class Group(NamedTuple):
    """Some nurses and the skills that only they have. An `inner` group lies within another."""

    nurses: frozenset[str]
    skills: frozenset[str]
    inner: bool


def demand_of(instance: Instance) -> Week:
    """Return the minimum and optimal cover of each shift in each skill in the first week.

    These are the hard and soft minima on single cells. Other cover rules are not forecast.
    """
    levels = {id: [[0, 0] for _ in range(7)] for id in instance.assignments}
    for rule in instance.cover:
        if len(rule.cells) == 1 and rule.limit.sense is Sense.MIN:
            day, id = rule.cells[0]
            if day < 7 and id in levels:
                for level in (MINIMUM, OPTIMAL) if rule.hard else (OPTIMAL,):
                    levels[id][day][level] = max(levels[id][day][level], ceil(rule.limit.bound))
    rows = (
        Requirement(shift, skill or "", tuple((least, optimal) for least, optimal in levels[id]))
        for id, (shift, skill) in instance.assignments.items()
    )
    return Week(instance.organisation, tuple(rows), ())


def staff_by_skill(instance: Instance) -> dict[str, frozenset[str]]:
    """Return the IDs of the nurses who have each skill."""
    return {
        skill: frozenset(nurse.id for nurse in instance.employees if skill in nurse.skills)
        for skill in instance.assignment_skills
    }


def groups(instance: Instance) -> list[Group]:
    """Return the staff of each skill, and each set of nurses that shared skills connect."""
    staff = {skill: ids for skill, ids in staff_by_skill(instance).items() if ids}
    connected: list[frozenset[str]] = []
    for ids in staff.values():
        joined = ids.union(*(each for each in connected if each & ids))
        connected = [each for each in connected if not each & ids] + [joined]
    return [
        Group(ids, frozenset(skill for skill in staff if staff[skill] <= ids), ids not in connected)
        for ids in dict.fromkeys([*staff.values(), *connected])
    ]


class Forecast:
    """A normal distribution of a group's demand on a shift, on weekdays or at the weekend."""

    def __init__(
        self,
        instance: Instance,
        weeks: Sequence[Week],
        group: Group,
        level: int,
        days: range,
        params: MultiStageParams,
    ) -> None:
        seen: dict[str, list[int]] = {shift.id: [] for shift in instance.shifts}
        for week in weeks:
            for shift, demands in seen.items():
                rows = [r for r in week.requirements if r.shift == shift]
                rows = [r for r in rows if r.skill in group.skills]
                demands += [sum(row.days[day][level] for row in rows) for day in days]
        count = len(weeks) * len(days)
        own = {shift: fmean(demands) for shift, demands in seen.items()}
        squares = sum((demand - own[shift]) ** 2 for shift in seen for demand in seen[shift])
        variance = squares / (len(seen) * (count - 1))
        pooled, trust = fmean(own.values()), count / (count + params.pooling)
        self._means = {shift: pooled + trust * (mean - pooled) for shift, mean in own.items()}
        self._deviation = max(sqrt(variance), params.least_deviation)

    def chance(self, shifts: Collection[str], nurses: int, spread: float = 1.0) -> float:
        """Return the probability that these shifts of one day ask for so many nurses or more."""
        mean = sum(self._means[shift] for shift in sorted(shifts))
        deviation = spread * self._deviation * sqrt(len(shifts))
        return 1 - NormalDist(mean, deviation).cdf(nurses - 0.5)

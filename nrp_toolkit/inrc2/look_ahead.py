"""The Instance from which a week is chosen: the week itself, then weeks of expected demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from nrp_io.formats.inrc2.model import Week
from nrp_io.instance import Instance, assignment_id
from nrp_io.rules import Cover, Limit, Sense, Succession
from nrp_toolkit.inrc2.forecast import (
    MINIMUM,
    OPTIMAL,
    WEEKDAYS,
    WEEKEND,
    Forecast,
    Group,
    groups,
    staff_by_skill,
)
from nrp_toolkit.inrc2.params import MultiStageParams
from nrp_toolkit.inrc2.weeks import cut

SUNDAY = 6


def look_ahead(rest: Instance, seen: Sequence[Week], params: MultiStageParams) -> Instance:
    """Return the first week of the `rest` of the horizon, and the weeks planned with it.

    `seen` is the demand of the weeks so far. The horizon's last week is returned exactly.
    """
    weeks_left = rest.num_days // 7
    num_weeks = min(weeks_left, 1 + params.weeks_ahead)
    instance = cut(rest, {}, num_weeks, prorate=True)
    cover = list(instance.cover)
    if weeks_left > 1:
        for group in groups(instance):
            cover += _monday_risk(instance, seen, group, params)
            cover += _expected_cover(instance, seen, group, num_weeks, params)
    # A name would tell a solver which weeks are to come.
    return replace(instance, cover=tuple(cover), name="look-ahead", path=None)


def _expected_cover(
    instance: Instance, seen: Sequence[Week], group: Group, num_weeks: int, params: MultiStageParams
) -> Iterator[Cover]:
    """Yield the expected cost of a group's shortage on each shift after this week."""
    share = params.subgroup_share if group.inner else 1.0
    skills = _counted_skills(instance)
    for days in (WEEKDAYS, WEEKEND):
        minimum = Forecast(instance, seen, group, MINIMUM, days, params)
        optimal = Forecast(instance, seen, group, OPTIMAL, days, params)
        for day in (7 * week + day for week in range(1, num_weeks) for day in days):
            spread = 1.0 if day == SUNDAY + 1 else params.later_spread
            for shift in instance.shifts:
                gains = [
                    share * params.optimal_weight * optimal.chance([shift.id], n, spread)
                    + share * params.minimum_weight * minimum.chance([shift.id], n, spread)
                    for n in range(1, len(group.nurses) + 1)
                ]
                for nurses, weight in _kinks(gains, params):
                    yield Cover(
                        name="Expected cover",
                        weight=weight,
                        day=day,
                        cells=tuple((day, assignment_id(shift.id, skill)) for skill in skills),
                        employees=group.nurses,
                        limit=Limit(Sense.MIN, nurses),
                        subject=f"{shift.id} ({', '.join(sorted(group.skills))})",
                    )


def _counted_skills(instance: Instance) -> list[str]:
    """Return a few skills, such that every nurse has at least one of them.

    Expected cover counts only these, so the solver need not choose among equally good skills.
    """
    staff, counted = staff_by_skill(instance), []
    reached: set[str] = set()
    for skill in sorted(staff, key=lambda skill: -len(staff[skill])):
        if not staff[skill] <= reached:
            counted.append(skill)
            reached |= staff[skill]
    return counted


def _monday_risk(
    instance: Instance, seen: Sequence[Week], group: Group, params: MultiStageParams
) -> Iterator[Cover]:
    """Yield the cost of Sunday shifts that leave too few nurses free for some of Monday's."""
    minimum = Forecast(instance, seen, group, MINIMUM, WEEKDAYS, params)
    rules = (rule for nurse in instance.employees for rule in nurse.rules if rule.hard)
    forbidden = {pair for rule in rules if isinstance(rule, Succession) for pair in rule.next_day}
    barred = {
        shift.id: frozenset(then for first, then, _ in forbidden if then and first == shift.id)
        for shift in instance.shifts
    }
    size = len(group.nurses)
    for monday in dict.fromkeys(each for each in barred.values() if each):
        sunday = [shift for shift in barred if monday <= barred[shift]]
        gains = [
            params.infeasibility_weight * minimum.chance(monday, n, params.safety_spread)
            for n in range(1, size + 1)
        ]
        for free, weight in _kinks(gains, params):
            yield Cover(
                name="Next Monday's minimum",
                weight=weight,
                day=SUNDAY,
                cells=tuple((SUNDAY, shift) for shift in sunday),
                employees=group.nurses,
                limit=Limit(Sense.MAX, size - free),
                subject=f"{', '.join(sunday)} ({', '.join(sorted(group.skills))})",
            )


def _kinks(gains: Sequence[float], params: MultiStageParams) -> Iterator[tuple[int, int]]:
    """Yield (nurses, weight) for limits that add up to the falling gain of each further nurse."""
    step, least = params.weight_step, params.least_weight
    whole = [max(step * round(gain / step), least) if gain > least / 2 else 0 for gain in gains]
    for nurses, (gain, following) in enumerate(zip(whole, [*whole[1:], 0], strict=True), 1):
        if gain > following:
            yield nurses, gain - following

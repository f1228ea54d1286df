"""The Instance from which a week is chosen: the week itself, then weeks of expected demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.model import History, Scenario, Week
from nrp_io.instance import Instance, assignment_id
from nrp_io.rules import Cover, Limit, Sense
from nrp_toolkit.inrc2.multi_stage.forecast import (
    MINIMUM,
    OPTIMAL,
    WEEKDAYS,
    WEEKEND,
    Forecast,
    Group,
    groups,
    staff_by_skill,
)
from nrp_toolkit.inrc2.multi_stage.params import MultiStageParams

SUNDAY = 6


def look_ahead(
    scenario: Scenario, history: History, seen: Sequence[Week], params: MultiStageParams
) -> Instance:
    """Return the last of the weeks `seen`, which follows `history`, and the weeks planned with it.

    Its first seven days have the week's own rules. The horizon's last week is returned exactly.
    """
    weeks_left = scenario.num_weeks - history.week
    num_weeks = min(weeks_left, 1 + params.weeks_ahead)
    unknown = replace(seen[-1], requirements=(), requests=())
    weeks = [seen[-1], *[unknown] * (num_weeks - 1)]
    if num_weeks < weeks_left:
        scenario, history = _prorated(scenario, history, Fraction(num_weeks, weeks_left))
    instance = build_instance(scenario, history, weeks)
    cover = list(instance.cover)
    if weeks_left > 1:
        for group in groups(scenario):
            cover += _monday_risk(scenario, seen, group, params)
            cover += _expected_cover(scenario, seen, group, num_weeks, params)
    # A name would tell a solver which weeks are to come.
    return replace(instance, cover=tuple(cover), name="look-ahead", path=None)


def _prorated(scenario: Scenario, history: History, share: Fraction) -> tuple[Scenario, History]:
    """Give each nurse a contract of her own, with a share of what is left of her totals."""
    contracts = {contract.id: contract for contract in scenario.contracts}
    states = {state.nurse: state for state in history.nurses}
    # Remainders pass from nurse to nurse, so that rounding leaves the ward's capacity as it is.
    remainders = [Fraction(1, 2)] * 3
    own = []
    for nurse in scenario.nurses:
        contract, state = contracts[nurse.contract], states[nurse.id]
        left = [*(n - state.shifts for n in contract.total), contract.max_weekends - state.weekends]
        exact = [share * max(n, 0) + rest for n, rest in zip(left, remainders, strict=True)]
        remainders = [each % 1 for each in exact]
        least, most, weekends = map(floor, exact)
        total = min(least, most), most
        own.append(replace(contract, id=nurse.id, total=total, max_weekends=weekends))
    nurses = tuple(replace(nurse, contract=nurse.id) for nurse in scenario.nurses)
    fresh = tuple(replace(state, shifts=0, weekends=0) for state in history.nurses)
    return replace(scenario, contracts=tuple(own), nurses=nurses), replace(history, nurses=fresh)


def _expected_cover(
    scenario: Scenario, seen: Sequence[Week], group: Group, num_weeks: int, params: MultiStageParams
) -> Iterator[Cover]:
    """Yield the expected cost of a group's shortage on each shift after this week."""
    share = params.subgroup_share if group.inner else 1.0
    skills = _counted_skills(scenario)
    for days in (WEEKDAYS, WEEKEND):
        minimum = Forecast(scenario, seen, group, MINIMUM, days, params)
        optimal = Forecast(scenario, seen, group, OPTIMAL, days, params)
        for day in (7 * week + day for week in range(1, num_weeks) for day in days):
            spread = 1.0 if day == SUNDAY + 1 else params.later_spread
            for shift in scenario.shift_types:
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


def _counted_skills(scenario: Scenario) -> list[str]:
    """Return a few skills, of which each nurse has one.

    Coming shifts count in these alone, which spares the solver a choice among equal values.
    """
    staff, counted = staff_by_skill(scenario), []
    reached: set[str] = set()
    for skill in sorted(staff, key=lambda skill: -len(staff[skill])):
        if not staff[skill] <= reached:
            counted.append(skill)
            reached |= staff[skill]
    return counted


def _monday_risk(
    scenario: Scenario, seen: Sequence[Week], group: Group, params: MultiStageParams
) -> Iterator[Cover]:
    """Yield the cost of Sunday shifts that leave too few nurses free for some of Monday's."""
    minimum = Forecast(scenario, seen, group, MINIMUM, WEEKDAYS, params)
    barred = {shift.id: frozenset(shift.forbidden_next) for shift in scenario.shift_types}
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
    """Spell the falling gains of a first, second... nurse as limits, each with a whole weight."""
    step, least = params.weight_step, params.least_weight
    whole = [max(step * round(gain / step), least) if gain > least / 2 else 0 for gain in gains]
    for nurses, (gain, following) in enumerate(zip(whole, [*whole[1:], 0], strict=True), 1):
        if gain > following:
            yield nurses, gain - following

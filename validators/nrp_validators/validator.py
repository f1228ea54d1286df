"""Apply every rule of an instance to a roster."""

from collections.abc import Callable, Iterator
from typing import assert_never

from nrp_io import rules
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_validators import counts, runs, shifts
from nrp_validators.breach import Breach
from nrp_validators.cover import cover_breaches
from nrp_validators.report import Report, Violation, exact
from nrp_validators.tour import Tour


def validate(instance: Instance, roster: Roster) -> Report:
    """Score a roster exactly, and say where each part of the penalty comes from.

    The roster may have been made for another instance, such as an edited copy, as long as it
    has the same employees and number of days and uses no other shifts.

    Raises
    ------
    InputError
        If the roster's lines do not fit the instance.
    """
    # Built anew even for its own instance, as the caller may have edited the lines since.
    roster = Roster(instance, roster.lines)
    violations = [_violation(rule, None, found) for rule, found in cover_breaches(instance, roster)]
    successions = shifts.Successions()
    assignments = instance.assignments
    employees = {employee.id: employee for employee in instance.employees}

    # Tours remember their answers, so they are made when needed and not kept.
    def tour_of(id: str) -> Tour:
        return Tour(employees[id], roster.lines[id], instance.start, assignments)

    for employee in instance.employees:
        tour = tour_of(employee.id)
        for rule in employee.rules:
            for breach in _breaches(rule, tour, tour_of, successions):
                violations.append(_violation(rule, employee.id, breach))
    return Report(tuple(found for found in violations if found.hard or found.penalty))


def has_hard_rules(instance: Instance) -> bool:
    """Tell whether feasibility says anything: with no hard rules even an empty roster has it."""
    return any(rule.hard for rule in instance.rules())


def _breaches(
    rule: rules.EmployeeRule,
    tour: Tour,
    tour_of: Callable[[str], Tour],
    successions: shifts.Successions,
) -> Iterator[Breach]:
    match rule:
        case rules.Request():
            return shifts.request(rule, tour)
        case rules.RequiredSkill():
            return shifts.required_skill(rule, tour)
        case rules.Workload():
            return counts.workload(rule, tour)
        case rules.PatternCount():
            return counts.pattern_count(rule, tour)
        case rules.PatternChoice():
            return counts.pattern_choice(rule, tour)
        case rules.Ratio():
            return counts.ratio(rule, tour)
        case rules.Run():
            return runs.run(rule, tour)
        case rules.RunLengths():
            return runs.run_lengths(rule, tour)
        case rules.Succession():
            return successions.score(rule, tour)
        case rules.Pairing():
            partner = None if rule.partner is None else tour_of(rule.partner).line
            return shifts.pairing(rule, tour, partner)
        case _:
            assert_never(rule)


def _violation(rule: rules.Rule, employee: str | None, breach: Breach) -> Violation:
    return Violation(
        rule=rule.name,
        rule_class=rule.rule_class,
        employee=employee,
        days=tuple(breach.days),
        amount=exact(breach.amount),
        penalty=0 if rule.hard else exact(breach.penalty),
        hard=rule.hard,
        message=breach.message,
        source=rule,
    )

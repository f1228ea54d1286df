"""The members of a conflict in the planner's own names and dates."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from nrp_io import rules
from nrp_io.instance import Employee, Instance
from nrp_toolkit.planning.members import FROZEN, FixedCell, Member, is_ban
from nrp_validators import words

MOST_NAMES, MOST_DATES = 8, 6
# A skill such as "Senior" names a person and has a plural, while "ICU" or "Charge" does not.
_PERSON = re.compile(r"[A-Z][a-z]*(or|er|ee|ent|ant|ist|urse)")


def grouped(instance: Instance, members: Iterable[Member]) -> list[str]:
    """Return a sentence for each set of members that differ only in employee or day."""
    spans: dict[tuple[str, str, str | None, bool], list[tuple[int, ...]]] = defaultdict(list)
    for member in members:
        rule, days = member.rule, member.days(instance.num_days)
        is_total = isinstance(rule, rules.Workload) or (_is_total(rule) and len(days) > 1)
        spans[rule.name, _clause(instance, rule), member.employee, is_total].append(days)
    staff: dict[tuple[str, str], list[str | None]] = defaultdict(list)
    for (name, clause, employee, is_total), each in spans.items():
        when = " " + _when(instance, sorted(set().union(*each)))
        if is_total:
            when = _windows(instance, sorted(set(each)))
        elif employee is None and when.startswith(" from"):
            when = f" each day{when}"
        staff[name, clause + when].append(employee)
    return [f"{name}: {_sentence(instance, ids, text)}" for (name, text), ids in staff.items()]


def message(instance: Instance, member: Member) -> str:
    """Return the sentence for one member."""
    when = _when(instance, member.days(instance.num_days))
    return _sentence(instance, [member.employee], f"{_clause(instance, member.rule)} {when}")


def _is_total(rule: rules.Rule) -> bool:
    counts = isinstance(rule, rules.PatternCount) and not is_ban(rule)
    return counts or isinstance(rule, rules.Run)


def _sentence(instance: Instance, ids: Sequence[str | None], text: str) -> str:
    people = [each for each in instance.employees if each.id in ids]
    return f"{_who(instance, people)} {text}." if people else f"{text}."


def _who(instance: Instance, people: Sequence[Employee]) -> str:
    names = [each.name or each.id for each in people]
    if len(names) == 1:
        return names[0]
    if len(names) > 2:
        if len(names) == len(instance.employees):
            return f"each of the {len(names)} employees"
        for skill in sorted(frozenset.intersection(*(each.skills for each in people))):
            if sum(skill in each.skills for each in instance.employees) == len(names):
                noun = f"{skill.lower()}s" if _PERSON.fullmatch(skill) else f"{skill} staff"
                return f"each of the {len(names)} {noun}"
    if len(names) > MOST_NAMES:
        names[MOST_NAMES - 1 :] = [f"{len(names) - MOST_NAMES + 1} others"]
    return f"each of {words.listed(names)}"


def _when(instance: Instance, days: Sequence[int]) -> str:
    if len(days) < 3:
        return words.dates(instance.start, days)
    runs = groupby(enumerate(days), lambda pair: pair[1] - pair[0])
    spans = [[words.date(instance.start, day) for _, day in run] for _, run in runs]
    if len(spans) == 1:
        return words.dates(instance.start, days)
    parts = [f"{span[0]} to {span[-1]}" if span[1:] else span[0] for span in spans]
    if sum(min(len(span), 2) for span in spans) > MOST_DATES:
        return f"on {len(days)} days between {spans[0][0]} and {spans[-1][-1]}"
    return f"on {words.listed(parts)}"


def _windows(instance: Instance, windows: Sequence[Sequence[int]]) -> str:
    """Say when a total is judged, which is in each window by itself."""
    days = [day for window in windows for day in window]
    if len(windows) == 1 and len(days) == instance.num_days:
        return ""
    if windows[1:] and len(days) == len(windows):
        return f" a day {_when(instance, days)}"
    if windows[1:] and {*map(len, windows)} == {7} and days == list(range(days[0], days[-1] + 1)):
        return f" in each week {_when(instance, days)}"
    return " " + ", and again ".join(_when(instance, window) for window in windows)


def _clause(instance: Instance, rule: rules.Rule) -> str:
    """Say what a rule asks, with neither the employee nor the days."""
    match rule:
        case rules.Cover():
            people = "person" if rule.limit.bound == 1 else "people"
            waiver = f", unless it has fewer than {rule.waived_below}," * bool(rule.waived_below)
            verb = "needs" if rule.limit.sense is rules.Sense.MIN else "takes"
            return f"{rule.subject or 'the ward'} {verb} {_limit(rule.limit, people)}{waiver}"
        case FixedCell() if not rule.shifts:
            return "is off"
        case FixedCell():
            return f"works {'just ' * (rule.name == FROZEN)}{words.listed(rule.shifts)}"
        case rules.Request():
            return _request(instance, rule.unwanted) or rule.subject or "keeps this rule"
        case rules.Workload():
            credit = ", with carry-over and credit," if rule.offset or rule.credit else ""
            if rule.offset > 0 and not rule.credit:
                credit = f", with {words.counted(rule.offset, '').strip()} already counted,"
            return f"works {_limit(rule.limit, rule.subject or 'units')}{credit}"
        case rules.PatternCount() if is_ban(rule):
            return f"never {rule.subject or 'works this pattern'}"
        case rules.PatternCount():
            earlier = f", counting {rule.offset} before the period," if rule.offset else ""
            return f"has {_limit(rule.limit, rule.subject or 'matches')}{earlier}"
        case rules.Run():
            earlier = f", counting {rule.carry} before the period," if rule.carry else ""
            return f"has {_limit(rule.limit, rule.subject or 'such days')} in a row{earlier}"
        case rules.RunLengths() if rule.lengths:
            lengths = words.listed(map(str, sorted(rule.lengths)), "or")
            return f"works {rule.subject or 'these shifts'} in runs of {lengths}"
        case rules.Succession():
            return f"has no succession that {rule.subject or 'is forbidden'}"
        case rules.Ratio():
            return f"works {_limit(rule.limit, 'per cent')} {rule.subject or 'of these shifts'}"
        case rules.Pairing():
            partner = rule.subject or rule.partner or "an absent partner"
            return f"{'works only' if rule.together else 'never works'} with {partner}"
        case rules.RequiredSkill():
            return "works only in their own skills"
    return "keeps this rule"


def _request(instance: Instance, unwanted: rules.DayTest) -> str | None:
    def any_of(ids: Collection[str]) -> str:
        return words.listed([each.id for each in instance.shifts if each.id in ids], "or")

    everything = {shift.id for shift in instance.shifts}
    if unwanted.true_on or bool(unwanted.any_of) == bool(unwanted.none_of):
        return None
    if unwanted.any_of:
        return "is off" if unwanted.any_of >= everything else f"has no {any_of(unwanted.any_of)}"
    return "works" if unwanted.none_of >= everything else f"works {any_of(unwanted.none_of)}"


def _limit(limit: rules.Limit, plural: str) -> str:
    side = "least" if limit.sense is rules.Sense.MIN else "most"
    return f"at {side} {words.counted(limit.bound, plural).rstrip()}"

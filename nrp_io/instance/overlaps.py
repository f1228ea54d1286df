"""Find shifts that overlap in time, and that no rule keeps one employee from working together."""

from itertools import combinations

from nrp_io.instance.parts import Employee, Shift
from nrp_io.rules import EmployeeRule, Request, Sense, Succession, Workload


def unguarded_overlap(
    shifts: tuple[Shift, ...], employees: tuple[Employee, ...], num_days: int
) -> str | None:
    """Return a warning about the first such pair. A rule that prices the pair counts as a guard."""
    timed = [
        (shift.id, shift.start, shift.end)
        for shift in shifts
        if shift.auto_allocate and shift.start is not None and shift.end is not None
    ]
    pairs = [(a[0], b[0]) for a, b in combinations(timed, 2) if a[1] < b[2] and b[1] < a[2]]
    known: dict[tuple[int, tuple[str, str]], frozenset[int]] = {}
    for employee in employees:
        for pair in pairs:
            days = set(range(num_days)) - employee.frozen_days
            for rule in employee.rules:
                if not days:
                    break
                if (key := (id(rule), pair)) not in known:
                    known[key] = _guarded_days(rule, pair, num_days)
                days -= known[key]
            if days:
                return (
                    f"nothing forbids {employee.id} to work the overlapping shifts {pair[0]} and "
                    f"{pair[1]} on one day; give each employee a hard Workload with a window for "
                    "each day and a maximum of 1 shift"
                )
    return None


def _guarded_days(rule: EmployeeRule, pair: tuple[str, str], num_days: int) -> frozenset[int]:
    if not (rule.hard or rule.weight):
        return frozenset()
    match rule:
        case Succession() if any(n and {a, b} == set(pair) for a, b, n in rule.same_day):
            return frozenset(range(num_days))
        case Workload() if rule.limit.sense is Sense.MAX:
            total = rule.offset + sum(value for shift, value in rule.values if shift in pair)
            if total > rule.limit.bound + rule.threshold:
                return frozenset(d for w in rule.windows if rule.hard or len(w) == 1 for d in w)
        case Request(hard=True, unwanted=test):
            held = test.any_of is None or not test.any_of.isdisjoint(pair)
            if held and test.none_of.isdisjoint(pair):
                return frozenset(rule.days) - test.false_on
    return frozenset()

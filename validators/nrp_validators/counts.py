"""Score the rules that add something up: workloads, ratios and patterns."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import floor

from nrp_io.rules import (
    NEVER,
    Number,
    Pattern,
    PatternChoice,
    PatternCount,
    Ratio,
    Rounding,
    Sense,
    Workload,
)
from nrp_validators import words
from nrp_validators.breach import Breach, cost, deviation
from nrp_validators.tour import Tour


def workload(rule: Workload, tour: Tour) -> Iterator[Breach]:
    """Yield each window whose total is out of bounds."""
    values = dict(rule.values)
    for window in rule.windows:
        if len(window) == len(tour.days):  # a contract may hold one such rule for every shift type
            worked = sum(value * tour.totals[shift] for shift, value in values.items())
        else:
            worked = sum(values.get(shift, 0) for day in window for shift in tour.line[day])
        extra = rule.offset
        if rule.credit:
            extra += rule.credit * sum(d in rule.credit_days and not tour.line[d] for d in window)
        amount = _workload_deviation(rule, worked + extra)
        if not amount:
            continue
        penalty = cost(rule.weight, rule.limit, amount)
        if rule.rounding is Rounding.PENALTY:
            penalty = floor(penalty)
        if penalty or rule.hard:
            message = f"{tour.name} works {words.counted(worked, rule.subject)} {tour.when(window)}"
            if extra:
                message += f" ({words.figure(worked + extra)} with carry-over and holiday credit)"
            yield Breach(window, amount, penalty, f"{message}; {words.bound(rule.limit)}.")


def _workload_deviation(rule: Workload, total: Number) -> Number:
    amount = deviation(rule.limit, floor(total) if rule.rounding is Rounding.TOTAL else total)
    if rule.decimals is not None:
        scale = 10**rule.decimals
        amount = Fraction(floor(amount * scale + Fraction(1, 2)), scale)
    if amount <= rule.threshold:
        return 0
    return floor(amount) if rule.rounding is Rounding.DEVIATION else amount


def ratio(rule: Ratio, tour: Tour) -> Iterator[Breach]:
    """Yield a breach if the share of some shifts is out of bounds."""
    shifts = [shift for cell in tour.line for shift in cell]
    count = sum(shift in rule.shifts for shift in shifts)
    percent = 100 * count // len(shifts) if shifts else 0
    if amount := deviation(rule.limit, percent):
        message = (
            f"{tour.name} works {words.counted(count, rule.subject)} out of {len(shifts)}, "
            f"which is {percent}%; {words.bound(rule.limit)}%."
        )
        yield Breach(tour.days, amount, cost(rule.weight, rule.limit, amount), message)


def pattern_count(rule: PatternCount, tour: Tour) -> Iterator[Breach]:
    """Yield each match of a forbidden pattern, or one breach if a count is out of bounds."""
    # Matches on the same days would read alike, so they are reported together.
    matches: Counter[range] = Counter()
    for pattern in rule.patterns:
        for start in tour.matches(pattern):
            matches[_days(pattern, start)] += pattern.amount

    if rule.limit == NEVER and not rule.offset:
        for days in sorted(+matches, key=lambda days: days.start):
            message = f"{tour.name} {rule.subject}: {tour.describe(days)}."
            yield Breach(days, matches[days], rule.weight * matches[days], message)
        return

    count = rule.offset + matches.total()
    amount = deviation(rule.limit, count)
    if not amount:
        return
    scope = sorted({day for p in rule.patterns for start in p.starts for day in _days(p, start)})
    if rule.limit == NEVER and not rule.patterns:
        message = f"{tour.name} {rule.subject}."
    else:
        when = tour.when(scope)
        if rule.offset and scope:
            last = words.date(tour.start, scope[-1])
            when = f"up to {last}, counting {rule.offset} before the period"
        counted = words.counted(count, rule.subject)
        message = f"{tour.name} has {counted} {when}; {words.bound(rule.limit)}."
    matched = sorted({day for days in matches for day in days})
    at_fault = matched if rule.limit.sense is Sense.MAX else scope
    yield Breach(at_fault, amount, cost(rule.weight, rule.limit, amount), message)


def pattern_choice(rule: PatternChoice, tour: Tour) -> Iterator[Breach]:
    """Yield a breach unless the first option that matches is free."""
    matching = (penalty for pattern, penalty in rule.options if tour.matches(pattern))
    penalty = next(matching, None)
    outcome = "does not get" if penalty is None else "gets only a second-best form of"
    penalty = rule.weight if penalty is None else penalty
    if penalty:
        days = sorted({day for p, _ in rule.options for day in _days(p, p.starts[0])})
        when = f" {tour.when(days)}" if days else ""
        yield Breach(days, 1, penalty, f"{tour.name} {outcome} {rule.subject}{when}.")


def _days(pattern: Pattern, start: int) -> range:
    return range(start, start + len(pattern.tests))

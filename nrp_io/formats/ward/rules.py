"""The named rules of a ward file. Each function gives the rules of one entry, with their owners."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import takewhile
from math import ceil, floor
from typing import TypedDict

from nrp_io.formats.parsing.xml import exact
from nrp_io.formats.ward.entry import Entry, unknown
from nrp_io.formats.ward.model import Person, Ward
from nrp_io.formats.ward.period import SATURDAY
from nrp_io.rules import (
    Cover,
    Days,
    DayTest,
    EmployeeRule,
    Growth,
    Limit,
    Number,
    Pairing,
    Pattern,
    PatternCount,
    Qualified,
    Request,
    Run,
    Sense,
    Succession,
    Workload,
)

Rules = Iterator[tuple[Person, EmployeeRule]]


class _Head(TypedDict):
    name: str
    weight: Number
    hard: bool
    line: int | None


def _head(entry: Entry, default: str = "") -> _Head:
    hard = "weight" not in entry
    name = entry.text("name", default or entry.choice("rule", RULES))
    return _Head(
        name=name, weight=1 if hard else entry.number("weight"), hard=hard, line=entry.line()
    )


def _limits(entry: Entry, number: Callable[[str], Number]) -> list[Limit]:
    entry.need_any("min", "max")
    limits = [Limit(sense, number(sense.value)) for sense in Sense if sense.value in entry]
    if limits[0].bound > limits[-1].bound:
        raise entry.error("min is more than max", "min")
    return limits


def _either(ward: Ward, shifts: tuple[str, ...], plural: str, whole: str = "") -> str:
    """Return "L or N shifts", or `whole` if these are all the shifts."""
    return whole or plural if len(shifts) == len(ward.shifts) else f"{' or '.join(shifts)} {plural}"


def _counted(ward: Ward, entry: Entry) -> str:
    """Return "N shifts" or "weekend shifts", so that a total is not taken for all of them."""
    weekdays = {ward.period.weekday(day) for day in ward.period.days(entry)}
    plural = "weekend shifts" if "days" in entry and weekdays == {5, 6} else "shifts"
    return _either(ward, ward.shifts_of(entry), plural)


def _trailing(answers: Iterable[bool]) -> int:
    """Return the length of the run at the end."""
    return len(list(takewhile(bool, reversed(list(answers)))))


def _contracted(person: Person, entry: Entry) -> Number:
    if person.hours is None:
        raise entry.error(f"this rule needs contracted hours, and {person.id!r} has none")
    return person.hours


def cover(ward: Ward, entry: Entry) -> Iterator[Cover]:
    """Yield a limit for each day and shift, and note the demand for `fair_share`."""
    entry.allow("name weight who shift days min max")
    head, limits, names = _head(entry, "cover"), _limits(entry, entry.whole), entry.texts("who")
    staff = frozenset(person.id for person in ward.who(entry)) if names else None
    if staff and ward.staff.keys().isdisjoint(names):
        staff = Qualified(*names, ids=staff)
    days = ward.period.days(entry)
    for shift in ward.shifts_of(entry):
        subject = f"shift {shift} ({' or '.join(names)})" if names else f"shift {shift}"
        for day, limit in ((day, limit) for day in days for limit in limits):
            cell = day, shift
            if limit.sense is Sense.MIN:
                ward.demand[cell] = max(ward.demand.get(cell, 0), int(limit.bound))
            yield Cover(
                **head, subject=subject, day=day, cells=(cell,), employees=staff, limit=limit
            )


def request(ward: Ward, entry: Entry) -> Rules:
    """Ask to work, or not to work, on some days."""
    entry.allow("name weight who shift days off work")
    if entry.flag("off") == entry.flag("work"):
        raise entry.error("a request needs either off = true or work = true")
    shifts = ward.shifts_of(entry)
    which = f" {' or '.join(shifts)}" if "shift" in entry else ""
    if entry.flag("work"):
        test, subject = DayTest(none_of=frozenset(shifts)), f"asked to work{which}"
    else:
        test = DayTest(any_of=frozenset(shifts))
        subject = f"asked not to work{which}" if which else "asked for the day off"
    days = ward.period.days(entry)
    rule = Request(**_head(entry, "request"), subject=subject, days=days, unwanted=test)
    return ((person, rule) for person in ward.who(entry) if days)


def always(ward: Ward, line: int | None) -> Rules:
    """Allow one shift a day, and none on leave. `line` stands for staff from another file."""
    one_a_day = Workload(
        name="one-shift-a-day",
        hard=True,
        subject="shifts",
        windows=ward.period.single_days,
        values=tuple((id, 1) for id in ward.shifts),
        limit=Limit(Sense.MAX, 1),
    )
    worked = DayTest(any_of=frozenset(ward.shifts))
    for person in ward.staff.values():
        yield person, one_a_day
        if person.leave:
            head = _Head(name="leave", weight=1, hard=True, line=line or person.entry.line("leave"))
            yield person, Request(**head, subject="is on leave", days=person.leave, unwanted=worked)


def paid_hours(ward: Ward) -> Workload:
    """Return a rule that every roster keeps. An Instance holds paid hours only in its rules."""
    return Workload(
        name="paid-hours",
        weight=0,
        subject="hours",
        windows=((0,),),
        values=tuple(ward.paid.items()),
        limit=Limit(Sense.MIN, 0),
    )


def contract_hours(ward: Ward, entry: Entry) -> Rules:
    """Keep the period's hours near the contract's."""
    entry.need_any("under", "over")
    period, head, values = ward.period, _head(entry), tuple(ward.paid.items())
    for person in ward.who(entry):
        weekly = _contracted(person, entry)
        due = Fraction(weekly * period.num_days, 7)
        credit = Fraction(weekly, 5) * sum(period.weekday(day) < SATURDAY for day in person.leave)
        for key, sense, sign in (("under", Sense.MIN, -1), ("over", Sense.MAX, 1)):
            if key in entry:
                rule = Workload(
                    **head,
                    subject="hours",
                    windows=(period.all,),
                    values=values,
                    limit=Limit(sense, exact(due + sign * entry.number(key))),
                    offset=exact(credit),
                )
                yield person, rule


def hours(ward: Ward, entry: Entry) -> Rules:
    """Limit the paid hours."""
    return _totals(ward, entry, ward.paid, "hours", _limits(entry, entry.number))


def shifts(ward: Ward, entry: Entry) -> Rules:
    """Limit the number of some shifts."""
    worth: dict[str, Number] = dict.fromkeys(ward.shifts_of(entry), 1)
    return _totals(ward, entry, worth, _counted(ward, entry), _limits(entry, entry.whole))


def _totals(
    ward: Ward, entry: Entry, worth: dict[str, Number], subject: str, limits: list[Limit]
) -> Rules:
    per = entry.choice("per", ("period", "week", "any 7 days"), "period")
    num_days, counted = ward.period.num_days, set(ward.period.days(entry, first=-6))
    length = num_days if per == "period" else 7
    sliding = per == "any 7 days"
    head, values = _head(entry), tuple(worth.items())

    @cache
    def total(starts: range, limit: Limit, offset: Number = 0) -> Workload:
        spans = (range(max(first, 0), min(first + length, num_days)) for first in starts)
        windows = tuple(tuple(day for day in span if day in counted) for span in spans)
        return Workload(
            **head, subject=subject, windows=windows, values=values, limit=limit, offset=offset
        )

    for person, limit in ((person, limit) for person in ward.who(entry) for limit in limits):
        starts = range(0, num_days - length + 1, 1 if sliding else length)
        if limit.sense is Sense.MAX and (not sliding or num_days + len(person.past) < 7):
            starts = range(0, num_days, length)
        if starts:
            yield person, total(starts, limit)
        for first in range(-min(6, len(person.past)), min(0, num_days - 6)) if sliding else ():
            cells = (person.past[day] for day in range(first, 0) if day in counted)
            before = sum(worth.get(shift, 0) for cell in cells for shift in cell)
            # A fault that no roster could now avoid lies wholly in the previous one.
            if limit.sense is Sense.MAX:
                before = min(before, limit.bound)
            else:
                most = max(worth.values()) * len(counted.intersection(range(first + 7)))
                before = max(before, limit.bound - most)
            yield person, total(range(first, first + 1), limit, exact(before))


def consecutive_days(ward: Ward, entry: Entry) -> Rules:
    """Limit the length of runs of some shifts."""
    ids = ward.shifts_of(entry)
    subject = _either(ward, ids, "shifts", "working days")
    return _runs(ward, entry, DayTest(any_of=frozenset(ids)), subject)


def consecutive_days_off(ward: Ward, entry: Entry) -> Rules:
    """Limit the length of runs of days off."""
    return _runs(ward, entry, DayTest(none_of=frozenset(ward.shifts)), "days off")


def _runs(ward: Ward, entry: Entry, test: DayTest, subject: str) -> Rules:
    head, limits = _head(entry), _limits(entry, entry.whole)
    for person in ward.who(entry):
        past = person.past
        carry = _trailing(not test.any_of.isdisjoint(c) if test.any_of else not c for c in past)
        for limit in limits:
            lower = limit.sense is Sense.MIN
            faulty = 0 < carry < limit.bound if lower else carry > limit.bound
            # The last period was spared its open run, so a hard minimum must be met in this one.
            owed = lower and head["hard"] and carry < len(past)
            rule = Run(
                **head,
                subject=subject,
                test=test,
                units=ward.period.single_days,
                limit=limit,
                carry=carry,
                spare_first=lower and not past,
                spare_last=lower,
                excused=frozenset([-1] if faulty and not owed else []),
            )
            yield person, rule


def rest(ward: Ward, entry: Entry) -> Rules:
    """Leave some hours between the shifts of successive days."""
    head, least, every = _head(entry), entry.number("min"), ward.shifts.values()
    pairs = tuple(
        (first.id, second.id, 1)
        for first in every
        for second in every
        if 24 * 60 + (second.start or 0) - (first.end or 0) < 60 * least
    )
    subject = f"leaves less than {float(least):g} hours of rest"
    for person in ward.who(entry):
        last = frozenset(person.past[-1] if person.past else ())
        yield person, Succession(**head, subject=subject, next_day=pairs, previous=last)


def days_off_after(ward: Ward, entry: Entry) -> Rules:
    """Follow each run of some shifts with days off."""
    head, least, num_days = _head(entry), entry.whole("min"), ward.period.num_days
    ids, every = ward.shifts_of(entry), frozenset(ward.shifts)
    own, worked, off = DayTest(frozenset(ids)), DayTest(every), DayTest(none_of=every)
    other = DayTest(every - frozenset(ids), frozenset(ids))
    what = _either(ward, ids, "shifts", "working days")
    subject = f"has less than {least} day{'s' * (least != 1)} off after {what}"

    def returns(taken: int) -> Iterator[tuple[DayTest, ...]]:
        """Yield each way of coming back too soon. They exclude each other, so a run counts once."""
        for gap in range(min(least - taken, num_days)):
            if gap or taken or other.any_of:
                yield (*[off] * gap, worked if gap or taken else other)

    within = [Pattern((own, *t), range(num_days - len(t))) for t in returns(0) if len(t) < num_days]
    for person in ward.who(entry):
        patterns = list(within)
        taken = _trailing(not cell for cell in person.past)
        if taken < len(person.past) and set(ids).intersection(person.past[-1 - taken]):
            patterns += [Pattern(tests, (0,)) for tests in returns(taken)]
        if patterns:
            yield person, PatternCount(**head, subject=subject, patterns=tuple(patterns))


def complete_weekends(ward: Ward, entry: Entry) -> Rules:
    """Work both days of a weekend or neither."""
    worked, off = DayTest(frozenset(ward.shifts)), DayTest(none_of=frozenset(ward.shifts))
    halves = tuple(Pattern(t, ward.period.saturdays) for t in ((worked, off), (off, worked)))
    rule = PatternCount(**_head(entry), subject="works only part of the weekend", patterns=halves)
    return ((person, rule) for person in ward.who(entry) if ward.period.saturdays)


def weekends(ward: Ward, entry: Entry) -> Rules:
    """Limit the weekends with any day worked."""
    worked, off = DayTest(frozenset(ward.shifts)), DayTest(none_of=frozenset(ward.shifts))
    ways = tuple(Pattern(t, ward.period.saturdays) for t in ((worked, DayTest()), (off, worked)))
    limit = Limit(Sense.MAX, entry.whole("max"))
    subject = "weekends worked" if limit.bound else "works at the weekend"
    rule = PatternCount(**_head(entry), subject=subject, patterns=ways, limit=limit)
    return ((person, rule) for person in ward.who(entry) if ward.period.saturdays)


def consecutive_weekends(ward: Ward, entry: Entry) -> Rules:
    """Limit the runs of weekends with any day worked."""
    period, head, most = ward.period, _head(entry), entry.whole("max")
    whole: tuple[Days, ...] = tuple((day, day + 1) for day in period.saturdays)
    for person in ward.who(entry):
        past, units = person.past, whole
        sundays = [day for day in range(-len(past), 1) if period.weekday(day) == SATURDAY + 1]
        worked = [any(past[d] for d in (day - 1, day) if -len(past) <= d < 0) for day in sundays]
        if past and sundays[-1:] == [0] and not worked[-1]:
            # The join splits a weekend, and its Sunday decides whether the run goes on.
            units, worked = ((0,), *whole), worked[:-1]
        carry = _trailing(worked)
        rule = Run(
            **head,
            subject="weekends worked",
            test=DayTest(frozenset(ward.shifts)),
            units=units,
            limit=Limit(Sense.MAX, most),
            carry=carry,
            excused=frozenset([-1] if carry > most else []),
        )
        if units:
            yield person, rule


def fair_share(ward: Ward, entry: Entry) -> Rules:
    """Share the demand for some shifts in proportion to contracted hours."""
    head, ids, days = _head(entry), ward.shifts_of(entry), ward.period.days(entry)
    people, subject = ward.who(entry), _counted(ward, entry)
    demand = sum(ward.demand.get((day, id), 0) for day in days for id in ids)
    if not (total := sum(_contracted(person, entry) for person in people)):
        raise entry.error("the contracted hours add up to 0, so they give no shares")
    if days and not demand:
        message = "no cover has a min for these shifts, so everyone's share is 0"
        entry.source.note(message, entry.line(), warns=True)
    values = tuple((id, 1) for id in ids)
    for person in people if days else ():
        share = Fraction(demand * _contracted(person, entry), total)
        for sense, bound in ((Sense.MIN, floor(share)), (Sense.MAX, ceil(share))):
            limit = Limit(sense, bound, Growth.QUADRATIC)
            rule = Workload(**head, subject=subject, windows=(days,), values=values, limit=limit)
            yield person, rule


def pairing(ward: Ward, entry: Entry) -> Rules:
    """Work the same shifts as a partner, or other ones."""
    if (partner := entry.text("with")) not in ward.staff:
        raise entry.error(unknown("employee", partner, ward.staff), "with")
    rule = Pairing(
        **_head(entry),
        subject=partner,
        partner=partner,
        together=entry.choice("rule", RULES) == "together",
        links=frozenset((id, 0, id) for id in ward.shifts),
    )
    others = [person for person in ward.who(entry) if person.id != partner]
    if not others:
        entry.source.note(f"this rule pairs {partner} with nobody else", entry.line(), warns=True)
    return ((person, rule) for person in others)


RULES: dict[str, tuple[Callable[[Ward, Entry], Rules], str]] = {
    "contract-hours": (contract_hours, "under over"),
    "hours": (hours, "min max per"),
    "shifts": (shifts, "shift days min max per"),
    "consecutive-days": (consecutive_days, "shift min max"),
    "consecutive-days-off": (consecutive_days_off, "min max"),
    "rest": (rest, "min"),
    "days-off-after": (days_off_after, "shift min"),
    "complete-weekends": (complete_weekends, ""),
    "weekends": (weekends, "max"),
    "consecutive-weekends": (consecutive_weekends, "max"),
    "fair-share": (fair_share, "shift days"),
    "together": (pairing, "with"),
    "apart": (pairing, "with"),
}
"""Each rule's function, and the keys that it takes beside those of every rule."""


def named_rule(ward: Ward, entry: Entry) -> Rules:
    """Return the rules of one entry of [[rules]]."""
    if "rule" not in entry:
        entry.allow(" ".join(["rule name weight who", *(keys for _, keys in RULES.values())]))
    build, keys = RULES[entry.choice("rule", RULES)]
    entry.allow(f"rule name weight who {keys}")
    return build(ward, entry)

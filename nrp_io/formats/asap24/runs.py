"""Contract rules on runs of days."""

from collections.abc import Iterator
from dataclasses import replace

from nrp_io.formats.asap24.terms import Heading, Terms
from nrp_io.rules import DayTest, Limit, Run, RunLengths, Sense


def run_rules(terms: Terms) -> Iterator[Run | RunLengths]:
    """Yield the contract's limits on consecutive days."""
    yield from _working_and_free(terms)
    yield from _shift_runs(terms)
    yield from _gaps(terms)
    yield from _permitted_lengths(terms)


def _run(
    terms: Terms, heading: Heading, test: DayTest, limit: Limit, carry: int, subject: str
) -> Run:
    return Run(
        **heading,
        test=test,
        units=terms.ward.single_days,
        limit=limit,
        carry=carry,
        spare_last=limit.sense is Sense.MIN,
        subject=subject,
    )


def _working_and_free(terms: Terms) -> Iterator[Run]:
    history, off = terms.history, terms.ward.off
    for clause in terms.clauses("MaxConsecutiveWorkingDays", "MinConsecutiveWorkingDays"):
        carry = history.integer("PreviousConsecutiveWorkingDays")
        yield _run(terms, clause.heading(), terms.busy, clause.limit(), carry, "working days")
    for clause in terms.clauses("MaxConsecutiveFreeDays"):
        carry = history.integer("PreviousConsecutiveFreeDays")
        run = _run(terms, clause.heading(), off, clause.limit(), carry, "free days")
        yield replace(run, neutral=terms.holidays, cuts=terms.duty)
    for clause in terms.clauses("MinConsecutiveFreeDays"):
        carry = history.integer("PreviousConsecutiveFreeDaysAndHoliday")
        run = _run(terms, clause.heading(), off, clause.limit(), carry, "days off")
        # A run of pure holiday is excused. The flag gives the first run a free day, even one
        # that only begins on day 0; without it the carry counts as holiday.
        if history.flag("PreviousConsecutiveFreeDaysAndHolidayIncludesAtLeastOneNonWorkingDay"):
            yield replace(run, excused=terms.holidays - {0})
        else:
            yield replace(run, excused=terms.holidays | {-1} if carry else terms.holidays)


def _carry(terms: Terms, id: str, is_group: bool) -> int:
    field = "PreviousConsecutiveShiftGroups" if is_group else "PreviousConsecutiveShifts"
    return terms.history.count(field, id) or 0


def _shift_runs(terms: Terms) -> Iterator[Run]:
    for clause in terms.clauses("MaxConsecutiveShiftTypes", "MinConsecutiveShiftTypes"):
        for target in clause.targets(terms.ward):
            if target.limit.bound == 0:
                if clause.sense is Sense.MAX:
                    terms.ward.note(clause.node, f"the limit of 0 on {target.id} forbids nothing")
                continue
            forgets = target.is_group and clause.sense is Sense.MIN
            carry = 0 if forgets else _carry(terms, target.id, target.is_group)
            test = DayTest(any_of=target.shifts)
            yield _run(terms, target.heading, test, target.limit, carry, f"{target.label} shifts")


def _gaps(terms: Terms) -> Iterator[Run]:
    for clause in terms.clauses("MaxDaysBetweenShiftSeries", "MinDaysBetweenShiftSeries"):
        for target in clause.targets(terms.ward):
            if target.is_group or target.limit.bound == 0:
                what = "a group" if target.is_group else "a limit of 0"
                terms.ward.note(clause.node, f"the entry for {target.id} is ignored: it has {what}")
                continue
            since = terms.history.count("DaysSinceShifts", target.id)
            test, subject = DayTest(none_of=target.shifts), f"days without shift {target.id}"
            run = _run(terms, target.heading, test, target.limit, since or 0, subject)
            if clause.sense is Sense.MIN:
                yield replace(run, spare_first=since is None)
            else:
                # A gap that is already too long on day 0 is forgotten.
                yield replace(run, carry=0) if run.carry > target.limit.bound else run


def _permitted_lengths(terms: Terms) -> Iterator[RunLengths]:
    ward = terms.ward
    for clause in terms.clauses("ValidNumConsecutiveShiftTypes", "ValidNumConsecutiveShiftGroups"):
        is_group = clause.node.tag.endswith("Groups")
        targets = ward.groups if is_group else {id: frozenset({id}) for id in ward.shifts}
        # Every target is judged, so one that is not listed has no permitted length.
        lengths: dict[str, set[int]] = {id: set() for id in targets}
        for entry in clause.node.children:
            id = entry.child("ShiftGroup" if is_group else "ShiftType").text
            lengths[id].add(entry.child("Value").integer())
        for id, shifts in targets.items():
            yield RunLengths(
                **clause.heading(clause.node.tag.removeprefix("Valid")),
                shifts=shifts,
                lengths=frozenset(lengths[id]),
                holidays=terms.holidays,
                carry=_carry(terms, id, is_group),
                carry_holidays=terms.history.integer("PreviousConsecutiveHolidayDaysOff"),
                subject=f"{id}-group shifts" if is_group else f"{id} shifts",
            )

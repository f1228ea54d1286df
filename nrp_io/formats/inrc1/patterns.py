"""The rules that charge for a pattern of days: unwanted patterns, and the shape of a weekend."""

from collections.abc import Iterator
from itertools import combinations, product

from nrp_io.formats.inrc1.grammar import ANY, NONE
from nrp_io.formats.inrc1.period import Period, unverified
from nrp_io.formats.xml import Node
from nrp_io.rules import DayTest, Pattern, PatternCount

_ANYTHING = DayTest()
_FRIDAY = 4
_FREE_FRIDAY = [(NONE, "friday"), (ANY, "saturday"), (ANY, "sunday")]


def unwanted_pattern(period: Period, node: Node) -> PatternCount:
    """Return the rule for a <Pattern>, which must have one of the two published shapes."""
    id, entries = node.attributes["ID"], node.all("PatternEntries", "PatternEntry")
    for position, entry in enumerate(entries):
        if entry.attribute("index", str(position)).integer() != position:
            raise entry.error(f"the entries of pattern {id!r} must be numbered 0, 1, ... in order")
    steps = [(entry.child("ShiftType").text, entry.child("Day").text.lower()) for entry in entries]

    patterns: tuple[Pattern, ...]
    if steps == _FREE_FRIDAY:
        # Despite its look, this matches when either of Saturday and Sunday is worked.
        off, worked, fridays = period.off, period.worked, period.weekdays(_FRIDAY, 3)
        patterns = Pattern((off, worked, _ANYTHING), fridays), Pattern((off, off, worked), fridays)
        event = "works at the weekend after a free Friday"
    elif len(steps) > 1 and all(shift not in (ANY, NONE) and day == "any" for shift, day in steps):
        tests = tuple(period.works[shift] for shift, _ in steps)
        patterns = (Pattern(tests, range(len(period.days) - len(tests) + 1)),)
        event = f"works the unwanted pattern {'-'.join(shift for shift, _ in steps)}"
    else:
        shapes = "neither a series of named shifts on any day nor None-Any-Any from Friday"
        raise unverified(node, f"pattern {id!r}, which is {shapes},")
    return PatternCount(
        name="UnwantedPatterns",
        weight=node.attribute("weight").integer(),
        line=node.line,
        patterns=tuple(pattern for pattern in patterns if pattern.starts),
        subject=event,
    )


def partial_weekends(period: Period, starts: range, length: int) -> Iterator[Pattern]:
    """Yield each stretch of work within a weekend, worth the days of the weekend that it lacks."""
    for first, stop in combinations(range(length + 1), 2):
        if lacking := length - (stop - first):
            borders = dict.fromkeys((first - 1, stop), period.off)
            tests = borders | dict.fromkeys(range(first, stop), period.worked)
            yield Pattern(
                tuple(tests.get(day, _ANYTHING) for day in range(length)), starts, lacking
            )


def mixed_weekends(period: Period, starts: range, length: int) -> Iterator[Pattern]:
    """Yield each way to work a shift type on part of a weekend, worth the days without it."""
    for id, works in period.works.items():
        without = DayTest(none_of=frozenset({id}))
        for tests in product((works, without), repeat=length):
            if 0 < (lacking := tests.count(without)) < length:
                yield Pattern(tests, starts, lacking)

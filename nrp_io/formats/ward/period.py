"""The days of a ward's period, and the words that pick some of them."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cached_property

from nrp_io.formats.parsing.limits import check_size
from nrp_io.formats.parsing.xml import WEEKDAYS
from nrp_io.formats.ward.entry import DASHES, Entry, date_in, unknown

SATURDAY = 5
_WORDS = {
    **{name[:length]: [n] for length in (3, 9) for n, name in enumerate(WEEKDAYS)},
    "Weekdays": [0, 1, 2, 3, 4],
    "Weekends": [5, 6],
}
_RANGE = re.compile(r"(.{8,10}?) ?(?:\.\.|\u2026|-| to ) ?([0-9]{4}.{4,6})")


@dataclass(frozen=True)
class Period:
    """The planning period. Day 0 is `start`, and the days before it are negative."""

    start: dt.date
    num_days: int

    @cached_property
    def all(self) -> range:
        return range(self.num_days)

    @cached_property
    def single_days(self) -> tuple[tuple[int], ...]:
        return tuple((day,) for day in self.all)

    @cached_property
    def saturdays(self) -> range:
        """Those whose Sunday is in the period too."""
        return range((SATURDAY - self.start.weekday()) % 7, self.num_days - 1, 7)

    def weekday(self, day: int) -> int:
        """Return 0 for a Monday, and so on."""
        return (self.start.weekday() + day) % 7

    def days(self, entry: Entry, key: str = "days", first: int = 0) -> tuple[int, ...]:
        """Return the days that a key picks. Weekdays reach back to `first`, and dates never do."""
        span = range(first, self.num_days)
        if key not in entry:
            return tuple(span)
        found: set[int] = set()
        for text in dict.fromkeys(entry.texts(key)):
            if weekdays := _WORDS.get(text.capitalize()):
                found.update(day for day in span if self.weekday(day) in weekdays)
            else:
                found.update(self._dated(text, entry, key))
        return tuple(sorted(found))

    def _dated(self, text: str, entry: Entry, key: str) -> range:
        ends = _RANGE.fullmatch(text.translate(DASHES))
        first, last = map(date_in, ends.groups() if ends else (text, text))
        if first is None or last is None:
            cause = (
                f"{text!r:.60} is no date; write YYYY-MM-DD, or a range as 2027-03-08..2027-03-14"
                if text[:1].isdigit()
                else unknown("day", text, _WORDS)
            )
            raise entry.error(cause, key)
        if last < first:
            raise entry.error(f"the range {text} ends before it starts", key)
        given = range((first - self.start).days, (last - self.start).days + 1)
        kept = range(max(given.start, 0), min(given.stop, self.num_days))
        if len(kept) < len(given):
            end = self.start + dt.timedelta(self.num_days - 1)
            what = f"part of {text}" if kept else text
            message = f"{what} lies outside the period, {self.start} to {end}, and is dropped"
            entry.source.note(message, entry.line(key))
        return kept


def read_period(top: Entry) -> Period:
    """Return the period that the top of a file gives."""
    start = date_in(top.text("start"))
    if start is None:
        raise top.error(f"start takes a date as YYYY-MM-DD, not {top.text('start')!r:.60}", "start")
    if ("weeks" in top) == ("days" in top):
        raise top.error("give the period's length as either weeks or days", "days")
    key = "weeks" if "weeks" in top else "days"
    num_days = top.whole(key) * (7 if key == "weeks" else 1)
    check_size(lambda cause: top.error(cause, key), days=num_days)
    if not 0 < num_days <= (dt.date.max - start).days:
        raise top.error("the period must have a day or more, and end before the year 10000", key)
    return Period(start, num_days)

"""Numbers, plurals, lists and dates as they appear in a sentence."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from nrp_io.rules import Limit, Number, Sense

# Not strftime, whose names follow the locale while the rest of the sentence would not.
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_PLURAL = re.compile(
    r"\b(shift|day|hour|minute|weekend|week|night|holiday|violation|time|unit|tour|period)s\b"
)


def figure(value: Number | float) -> str:
    """Write a number with at most four decimals."""
    if not isinstance(value, float) and value.denominator == 1:
        return str(value.numerator)
    return f"{float(value):.4f}".rstrip("0").rstrip(".")


def counted(value: Number, plural: str) -> str:
    """Write "3 days off" or "1 day off"."""
    noun = _PLURAL.sub(r"\1", plural, count=1) if value == 1 else plural
    return f"{figure(value)} {noun}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Write "a, b and c"."""
    *most, last = items
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def bound(limit: Limit) -> str:
    """Write "the maximum is 5"."""
    return f"the {'maximum' if limit.sense is Sense.MAX else 'minimum'} is {figure(limit.bound)}"


@lru_cache(maxsize=1024)
def date(start: dt.date, day: int) -> str:
    """Write "Mon 2 Jan" for a day counted from `start`."""
    when = start + dt.timedelta(days=day)
    return f"{_WEEKDAYS[when.weekday()]} {when.day} {_MONTHS[when.month - 1]}"


def dates(start: dt.date, days: Sequence[int]) -> str:
    """Write ascending days as "on Sat 7 Jan and Sun 8 Jan" or "from Mon 2 Jan to Fri 6 Jan"."""
    if not days:
        return "before the period starts"
    first, last = date(start, days[0]), date(start, days[-1])
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"from {first} to {last}"
    if len(days) > 4:
        return f"between {first} and {last}"
    return "on " + listed(date(start, day) for day in days)

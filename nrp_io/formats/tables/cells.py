"""What a table's cells and column names stand for."""

import bisect
import functools
import re
from collections.abc import Callable, Iterable, Sequence

from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.tables import days
from nrp_io.instance import Instance, assignment_id

ROLES = EMPLOYEE, DAY, SHIFT = "employee", "day", "shift"

_DAY_OFF = {
    *("", "-", "--", "---", ".", "..", "...", "_", "__", "0", "/", "()", "[]"),
    *("\N{EN DASH}", "\N{EM DASH}", "\N{MIDDLE DOT}", "\N{MINUS SIGN}"),
    "leave",
    *("off", "day off", "dayoff", "day_off", "free", "rest", "none", "null", "nan", "n/a"),
}
_TOTALS = ("total", "sum", "cover", "demand", "required", "assigned", "count", "cost", "penalty")
_SUFFIX = "(?:id|name|no|nr|num|number|index|idx|code|label)?"
_WEEKDAY_NAME = re.compile(f"(?:(?:iso)?weekday|day(?:of|in)(?:the)?week|dow){_SUFFIX}")
_WEEK_NAME = re.compile(
    f"(?:(?:iso|calendar|planning|roster)?week|wk|stage|semaine|semana|woche|settimana){_SUFFIX}"
    "|week(?:of|start|starting|startdate|commencing|beginning)"
)
_ROLE_NAMES = {
    EMPLOYEE: re.compile(
        f"(?:employee|emp|nurse|staff|staffmember|worker|person|agent|doctor)s?{_SUFFIX}|id|name"
    ),
    DAY: re.compile(f"(?:shift|work)?(?:day|date)s?{_SUFFIX}|{_WEEKDAY_NAME.pattern}"),
    SHIFT: re.compile(f"(?:assigned)?(?:shift|duty|assignment)s?(?:type)?{_SUFFIX}"),
}
_HEADING = re.compile(r"[\W_]*+week[ _]*+([0-9]{1,3})(?: *+[(:].*|[\W_]*+)", re.IGNORECASE)
_SKILL_NAME = re.compile(f"(?:assigned)?(?:skill|qualification|role){_SUFFIX}")


@functools.lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """Return a column's name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name[:80]).casefold()


@functools.lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """Return which of `ROLES` a column or a key of this name holds."""
    word = plain(name)
    return next((role for role, names in _ROLE_NAMES.items() if names.fullmatch(word)), None)


def names_week(name: str) -> bool:
    """Tell whether a column or a key of this name holds a week."""
    return bool(_WEEK_NAME.fullmatch(plain(name)))


def names_weekday(name: str) -> bool:
    """Tell whether a column or a key of this name holds a day within its week."""
    return bool(_WEEKDAY_NAME.fullmatch(plain(name)))


def cell_splitter(instance: Instance) -> Callable[[str], tuple[str, ...]]:
    """Return a function that splits a cell at each "+" that is not part of a shift's ID."""
    shifts = set(instance.assignments)
    # Beside a shift called OFF, "off" could mean either.
    day_off = _DAY_OFF - {shift.casefold() for shift in shifts}
    if any(shift[:1].isdigit() for shift in shifts):
        day_off.discard("0")  # it may be a shift's place in the list, or the ID 00
    widest = 1 + max((shift.count("+") for shift in shifts), default=0)

    @functools.cache
    def split(cell: str) -> tuple[str, ...]:
        if cell in shifts:
            return (cell,)
        if cell.casefold() in day_off:
            return ()
        pieces = cell.split("+")
        found = []
        start = 0
        while start < len(pieces):
            joined = ("+".join(pieces[start : start + n]).strip() for n in range(widest, 0, -1))
            shift = next((id for id in joined if id in shifts), pieces[start].strip())
            found.append(shift)
            start += 1 + shift.count("+")
        return tuple(found)

    return split


class Vocabulary:
    """Tells which texts are an instance's employees, days and shifts.

    `lines` are the file's numbered lines, among which headings such as "Week 2" may stand.
    """

    def __init__(self, assembler: Assembler, lines: Iterable[tuple[int, str]] = ()) -> None:
        self.headings = [(n, found[1]) for n, text in lines if (found := _HEADING.fullmatch(text))]
        self.assembler = assembler
        self.num_days = assembler.instance.num_days
        self.split = cell_splitter(assembler.instance)
        self.is_employee = assembler.is_employee
        self._assignments = assembler.instance.assignments

    def week_at(self, line: int | None) -> str:
        """Return the number of the week under whose heading a line stands, or nothing."""
        above = bisect.bisect(self.headings, line or 0, key=lambda heading: heading[0])
        return self.headings[above - 1][1] if above else ""

    def names_skill(self, name: str) -> bool:
        """Tell whether a column or a key of this name holds the skill of an assignment."""
        return bool(
            self.assembler.instance.assignment_skills and _SKILL_NAME.fullmatch(plain(name))
        )

    def in_skill(self, cell: str, skill: str) -> str:
        """Return a cell with the skill that stands beside it joined to each of its shifts."""
        if not skill:
            return cell
        known = self._assignments
        return "+".join(
            id if id in known and known[id].skill == skill else assignment_id(id, skill)
            for id in self.split(cell)
        )

    def is_cell(self, text: str) -> bool:
        """Tell whether a text is a day off or known shifts."""
        return all(map(self.assembler.is_shift, self.split(text)))

    def is_worked(self, text: str) -> bool:
        """Tell whether a text holds a known shift."""
        return any(map(self.assembler.is_shift, self.split(text)))

    def share(self, role: str, texts: Iterable[str]) -> float:
        """Return the share of the different texts that can have a role."""
        test = {EMPLOYEE: self.is_employee, DAY: self._is_day, SHIFT: self.is_cell}[role]
        different = set(texts)
        return sum(map(test, different)) / max(1, len(different))

    def _is_day(self, text: str) -> bool:
        number = days.number(text)
        if number is None:
            return days.is_date(text) or (len(text) > 2 and days.is_weekday(text))
        return 0 <= number <= self.num_days


def is_total(cells: Sequence[str], words: Vocabulary) -> bool:
    """Tell whether a row gives totals: it says so, and has figures for shifts."""
    first, *rest = cells
    return (
        plain(first).startswith(_TOTALS)
        and not words.is_employee(first)
        and not any(words.is_worked(cell) and not cell.isdigit() for cell in rest)
    )

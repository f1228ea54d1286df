"""What a ward's entries refer to: its period, shifts and staff."""

from dataclasses import dataclass, field

from nrp_io.formats.ward.entry import Entry, unknown
from nrp_io.formats.ward.period import Period
from nrp_io.instance import Shift
from nrp_io.roster import Line
from nrp_io.rules import Number


@dataclass
class Person:
    """An employee. `hours` are a week's, and `past` is their line in the previous roster."""

    id: str
    name: str
    hours: Number | None
    skills: frozenset[str]
    leave: tuple[int, ...]
    entry: Entry
    past: Line = ()


@dataclass
class Ward:
    """`paid` holds each shift's hours, and `demand` the largest cover minimum by day and shift."""

    period: Period
    shifts: dict[str, Shift]
    paid: dict[str, Number]
    staff: dict[str, Person]
    demand: dict[tuple[int, str], int] = field(default_factory=dict)

    def shifts_of(self, entry: Entry) -> tuple[str, ...]:
        """Return the shifts that an entry is about, in the ward's order."""
        ids = _listed(entry, "shift")
        for id in ids:
            if id not in self.shifts:
                named = [s.id for s in self.shifts.values() if s.name.casefold() == id.casefold()]
                cause = f"unknown shift {id!r}; did you mean its ID, {named[0]!r}?" if named else ""
                raise entry.error(cause or unknown("shift", id, self.shifts), "shift")
        return tuple(id for id in self.shifts if id in ids or not ids)

    def who(self, entry: Entry) -> list[Person]:
        """Return the employees that an entry is about, each once."""
        names, everyone = _listed(entry, "who"), self.staff.values()
        skills = {skill for person in everyone for skill in person.skills}
        for name in names:
            if name in self.staff and name in skills:
                raise entry.error(f"{name!r} is both an employee and a skill; rename one", "who")
            if name not in self.staff and name not in skills:
                known = [*sorted(skills), *self.staff]
                raise entry.error(unknown("employee or skill", name, known), "who")
        return [p for p in everyone if not names or p.id in names or not p.skills.isdisjoint(names)]


def _listed(entry: Entry, key: str) -> dict[str, None]:
    if key in entry and not entry.texts(key):
        raise entry.error(f"{key} is an empty list; leave it out to mean all", key)
    return dict.fromkeys(entry.texts(key))

"""Each employee's shifts as events, which replace those of an earlier roster when imported."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from icalendar import Calendar, Event, FreeBusy

from nrp_io.errors import InputError
from nrp_io.formats.calendar.names import digest, file_stems
from nrp_io.formats.common.hand_out import span
from nrp_io.formats.common.metadata import printable
from nrp_io.formats.parsing.source import StrPath, read_bytes
from nrp_io.instance import Employee
from nrp_io.roster import Roster

_PRODUCT = "-//nrp-toolkit//Roster 1//EN"
_EPOCH = dt.datetime(2025, 1, 1, tzinfo=dt.UTC)
_CONTENT = ("SUMMARY", "DTSTART", "DTEND", "STATUS")


def render_files(roster: Roster, folder: StrPath) -> dict[str, bytes]:
    """Return each employee's file, as an update of the one that the folder already has."""
    employees = roster.instance.employees
    stems = file_stems([employee.id for employee in employees])
    now = dt.datetime.now(dt.UTC).replace(microsecond=0)
    files = {}
    for employee in employees:
        name = f"{stems[employee.id]}.ics"
        files[name] = _calendar(roster, employee, _earlier_events(Path(folder, name)), now)
    return files


def _calendar(
    roster: Roster, employee: Employee, earlier: dict[str, Any], now: dt.datetime
) -> bytes:
    instance = roster.instance
    owner = f"{digest(instance.organisation, instance.name, employee.id)}@nrp-toolkit"
    current = {str(event["UID"]): event for event in _events(roster, employee, owner)}
    dates = {instance.date(day).isoformat() for day in range(instance.num_days)}
    for uid, old in earlier.items():
        # An import never deletes, so a shift that is gone has to be called off.
        if uid not in current and uid.endswith(owner) and uid[:10] in dates:
            summary = f"Cancelled: {str(old.get('SUMMARY', '')).removeprefix('Cancelled: ')}"
            current[uid] = _event(uid, summary, old["DTSTART"].dt, old["DTEND"].dt, "CANCELLED")
    events = dict(earlier)
    for uid, event in current.items():
        old = earlier.get(uid, {})
        if any(key not in old or old[key].to_ical() != event[key].to_ical() for key in _CONTENT):
            # The higher number wins. Taken from the clock, it also rises in a new folder.
            seconds = int((now - _EPOCH).total_seconds())
            event.add("sequence", max(seconds, int(old.get("SEQUENCE", -1)) + 1))
            event.add("dtstamp", now)
            events[uid] = event

    calendar: Any = Calendar()
    calendar.add("prodid", _PRODUCT)
    calendar.add("version", "2.0")
    title = ", ".join(filter(None, (employee.name or employee.id, instance.name)))
    calendar.add("x-wr-calname", printable(title))
    for uid in sorted(events):
        calendar.add_component(events[uid])
    if not events:
        # A calendar needs a component, and this one says that no time is taken.
        free: Any = FreeBusy()
        free.add("uid", f"free-{owner}")
        free.add("dtstamp", now)
        calendar.add_component(free)
    return bytes(calendar.to_ical())


def _events(roster: Roster, employee: Employee, owner: str) -> Iterator[Any]:
    """Yield an event for each shift. Its UID omits the shift, so another can take its place."""
    instance = roster.instance
    shifts, assignments = {shift.id: shift for shift in instance.shifts}, instance.assignments
    for day, cell in enumerate(roster.lines[employee.id]):
        date = instance.date(day)
        midnight = dt.datetime.combine(date, dt.time())
        for number, id in enumerate(sorted(cell), 1):
            shift, skill = shifts[assignments[id].shift], assignments[id].skill
            summary = (shift.name or shift.id) + (f" as {skill}" if skill else "")
            summary += f" ({instance.name})" if instance.name else ""
            start, end = date, date + dt.timedelta(days=1)
            if times := span(shift):
                start, end = (midnight + dt.timedelta(minutes=minutes) for minutes in times)
            yield _event(f"{date}-{number}-{owner}", printable(summary), start, end, "CONFIRMED")


def _event(uid: str, summary: str, start: dt.date, end: dt.date, status: str) -> Any:
    event: Any = Event()
    for key, value in zip(("UID", *_CONTENT), (uid, summary, start, end, status), strict=True):
        event.add(key, value)
    return event


def _earlier_events(path: Path) -> dict[str, Any]:
    """Return the events of a calendar that we wrote, by UID. Any other file is not replaced."""
    if not path.is_file():
        return {}
    try:
        calendar: Any = Calendar.from_ical(read_bytes(path))
        events = calendar.walk("VEVENT")
        whole = all(event["DTSTART"].dt and event["DTEND"].dt for event in events)
        if whole and calendar.get("PRODID") == _PRODUCT:
            return {str(event["UID"]): event for event in events}
    except (ValueError, LookupError, AttributeError, TypeError):
        pass
    raise InputError("this is not a calendar as nrp wrote it; move it, or use another folder", path)

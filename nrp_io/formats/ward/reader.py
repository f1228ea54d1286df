"""Read a ward file, or the same content as a dict, into an Instance."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.parsing import toml
from nrp_io.formats.parsing.findings import Reading
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.limits import MAX_HINTS, MAX_ITEMS, check_size
from nrp_io.formats.parsing.xml import exact
from nrp_io.formats.ward import VERSION, WORD, rules, staff
from nrp_io.formats.ward.entry import DASHES, Entry, Source
from nrp_io.formats.ward.model import Ward
from nrp_io.formats.ward.period import read_period
from nrp_io.formats.ward.previous import read_previous
from nrp_io.instance import READER, Employee, Instance, Shift
from nrp_io.rules import Cover, EmployeeRule, Number

_CLOCK = r"([01]?[0-9]|2[0-3]|24(?=[:.]00))[:.]([0-5][0-9])"
_TIME = re.compile(f"{_CLOCK} ?(?:-|to) ?{_CLOCK}")


def read(file: InputFile) -> Reading:
    """Read a ward file. The files that it names are sought beside it."""
    content, lines = toml.parse(file.plain_text(), file.path)
    return _reading(content, Source(str(file.path), lines))


def from_dict(content: object) -> Reading:
    """Read the content of a ward file."""
    return _reading(content, Source())


def _reading(content: object, source: Source) -> Reading:
    """Return the instance that the content describes, or else the fault of each faulty entry."""
    errors: list[InputError] = []
    instance = None
    try:
        top = Entry(content, source)
        _check_format(top)
        top.allow("format version name start weeks days previous shifts staff cover requests rules")
        ward = _ward(top, errors)
        instance = None if errors else _instance(top, ward, errors)
    except InputError as error:
        errors.append(error)
    notes = [replace(n, file=None) if n.file == source.file else n for n in source.notes]
    return Reading(None if errors else instance, errors, list(dict.fromkeys(notes)))


@contextmanager
def _collecting(errors: list[InputError]) -> Iterator[None]:
    """Note an entry's fault and go on to the next entry, unless there are too many."""
    try:
        yield
    except InputError as error:
        if len(errors) >= MAX_HINTS:
            raise
        errors.append(error)


def _check_format(top: Entry) -> None:
    top.choice("format", [WORD], WORD)
    if "version" in top and (version := top.whole("version")) != VERSION:
        advice = "; upgrade nrp-toolkit" if version > VERSION else ""
        cause = f"this ward file is of version {version}, and only {VERSION} can be read{advice}"
        raise UnsupportedError(cause, top.source.file, top.line("version"))


def _named_file(top: Entry, key: str) -> tuple[InputFile, Source]:
    given = top.get(key)
    if not isinstance(given, str | Path) or "\0" in str(given):
        raise top.error(f"{key} takes a file's name in quotes", key)
    path = Path(top.source.file or "").parent / given
    try:
        found = path.is_file()
    except OSError:
        found = False
    if not found:
        raise top.error(f"there is no file {path!s:.300}", key)
    return InputFile(path), Source(str(path), notes=top.source.notes)


def _ward(top: Entry, errors: list[InputError]) -> Ward:
    ward = Ward(read_period(top), {}, {}, {})
    shifts = top.tables("shifts")
    in_sheet = isinstance(top.get("staff"), str | Path)
    people = staff.read_sheet(*_named_file(top, "staff")) if in_sheet else top.tables("staff")
    check_size(top.error, days=ward.period.num_days, employees=len(people), shifts=len(shifts))
    for id, entry in shifts.items():
        with _collecting(errors):
            ward.shifts[id], ward.paid[id] = _shift(id, entry)
    for id, entry in people.items():
        with _collecting(errors):
            ward.staff[id] = staff.person(id, entry, ward.period)
    _check_skills(ward)
    if "previous" in top and not errors:
        with _collecting(errors):
            file, source = _named_file(top, "previous")
            for id, line in read_previous(file, ward, source).items():
                ward.staff[id].past = line
    return ward


def _check_skills(ward: Ward) -> None:
    """Refuse "senior" beside "Senior", which would leave somebody out of the seniors' rules."""
    spellings: dict[str, str] = {}
    for person in ward.staff.values():
        for skill in sorted(person.skills):
            if (first := spellings.setdefault(skill.casefold(), skill)) != skill:
                cause = f"the skill {skill!r} is spelt {first!r} above; spell them alike"
                raise person.entry.error(cause, "skills")


def _shift(id: str, entry: Entry) -> tuple[Shift, Number]:
    entry.allow("time hours name")
    found = _TIME.fullmatch(entry.text("time").translate(DASHES).lower())
    if found is None:
        cause = (
            f'time takes a start and an end, as in "21:00-07:30", not {entry.text("time")!r:.60}'
        )
        raise entry.error(cause, "time")
    start, end = (60 * int(found[at]) + int(found[at + 1]) for at in (1, 3))
    minutes = (end - start) % (24 * 60) or 24 * 60
    paid = entry.number("hours") if "hours" in entry else exact(Fraction(minutes, 60))
    return Shift(id, start, start + minutes, name=entry.text("name", id)), paid


def _instance(top: Entry, ward: Ward, errors: list[InputError]) -> Instance:
    cover: list[Cover] = []
    own: dict[str, list[EmployeeRule]] = {id: [] for id in ward.staff}
    sheet_line = top.line("staff") if isinstance(top.get("staff"), str | Path) else None
    for person, rule in rules.always(ward, sheet_line):
        own[person.id].append(rule)
    for key, build in (("cover", None), ("rules", rules.named_rule), ("requests", rules.request)):
        for entry in top.entries(key):
            with _collecting(errors):
                if build is None:
                    cover += rules.cover(ward, entry)
                else:
                    for person, rule in build(ward, entry):
                        own[person.id].append(rule)
            if len(cover) + sum(map(len, own.values())) > MAX_ITEMS:
                raise entry.error(f"the instance is too large: the limit is {MAX_ITEMS:,} rules")
    is_paid_whole = all(
        60 * ward.paid[s.id] == (s.end or 0) - (s.start or 0) for s in ward.shifts.values()
    )
    if not is_paid_whole and all(r.subject != "hours" for each in own.values() for r in each):
        paid = rules.paid_hours(ward)
        own = {id: [*each, paid] for id, each in own.items()}
    return Instance(
        ward.period.start,
        ward.period.num_days,
        tuple(ward.shifts.values()),
        tuple(Employee(p.id, tuple(own[p.id]), p.skills, name=p.name) for p in ward.staff.values()),
        tuple(sorted(cover, key=lambda rule: rule.day)),
        name=top.text("name", "" if top.source.file else "Unnamed ward"),
        format=WORD,
        _origin=READER,
    )

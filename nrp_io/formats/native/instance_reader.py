"""Read instance JSON. See docs/reference/instance-json.md."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nrp_io import rules
from nrp_io.formats.native import INSTANCE_VERSION, INSTANCE_WORD
from nrp_io.formats.native.instance_values import TABLES, Decoder, located, members
from nrp_io.formats.parsing import limits
from nrp_io.formats.parsing.findings import Reading
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.strict_json import Value, parse
from nrp_io.instance import READER, Employee, Instance, shapes
from nrp_io.instance.checker import Checker
from nrp_io.instance.shapes import Atom, FixedTuple, Many, Record

_REQUIRED = "format", "version", "start", "num_days", "shifts", "employees", "cover", "rules"
_DESCRIPTIONS = {
    "name": "name",
    "organisation": "organisation",
    "source_format": "format",
    "reading": "reading",
}
_TYPES = {"cover": shapes.COVER, **shapes.EMPLOYEE_RULE.records}
_RELATIVE_CELLS = Many(FixedTuple("days later, shift", (Atom.INTEGER, Atom.SHIFT_OR_ASSIGNMENT)))


class _Definition(NamedTuple):
    """An entry of "rules". `rule` is None if it takes its day from the place where it is used."""

    shape: Record
    fields: dict[str, Any]
    rule: rules.Rule | None
    size: int


def read(file: InputFile) -> Reading:
    """Read an instance, or raise an InputError that names the first fault, its line and key."""
    root = parse(file.text.rstrip(), file.path, INSTANCE_WORD, INSTANCE_VERSION)
    keys = root.members(_REQUIRED, [*_DESCRIPTIONS, *TABLES, "assignment_skills", "$schema"])
    num_days = keys["num_days"].whole(1, limits.MAX_DAYS)
    listed = keys["shifts"].items(0, limits.MAX_SHIFTS)
    staff = keys["employees"].items(0, limits.MAX_EMPLOYEES)
    limits.check_size(root.error, days=num_days, employees=len(staff), shifts=len(listed))

    plain = Decoder(Checker(), {})
    shifts = tuple(plain.decode(shapes.SHIFT, item) for item in listed)
    named = keys.get("assignment_skills")
    skills = () if named is None else plain.decode(shapes.ASSIGNMENT_SKILLS, named)
    pairs = len(shifts) * len(skills)
    limits.check_size(root.error, days=num_days, employees=len(staff), shifts=pairs)
    with located(named or root):
        checker = Checker(num_days, _ids(plain, listed, "shift"), skills)
    people = [members(shapes.EMPLOYEE, item) for item in staff]
    checker.skills = {
        id: plain.decode(shapes.SKILLS, person["skills"]) if "skills" in person else frozenset()
        for id, person in zip(_ids(plain, staff, "employee"), people, strict=True)
    }
    decoder = Decoder(checker, keys)
    entries = zip(keys["rules"].items(0, limits.MAX_ITEMS), keys["rules"].lines(), strict=True)
    placer = _Placer(decoder, [_definition(decoder, *entry) for entry in entries])
    employees = []
    for person in people:
        own = tuple(placer.place(person.pop("rules"), cover=False)) if "rules" in person else ()
        employees.append(Employee(rules=own, **decoder.fields(shapes.EMPLOYEE, person)))
    cover = tuple(placer.place(keys["cover"], cover=True))
    decoder.check_tables()
    texts = {f: plain.decode(Atom.TEXT, keys[k]) for k, f in _DESCRIPTIONS.items() if k in keys}
    start = _start(keys["start"], num_days)
    instance = Instance(
        start,
        num_days,
        shifts,
        tuple(employees),
        cover,
        **texts,
        assignment_skills=skills,
        _origin=READER,
    )
    return Reading(instance)


def _start(value: Value, num_days: int) -> dt.date:
    try:
        start = dt.date.fromisoformat(value.data)
    except (TypeError, ValueError):
        raise value.expected('a date such as "2025-01-06"') from None
    if num_days - 1 > (dt.date.max - start).days:
        raise value.error("the horizon ends after the year 9999")
    return start


def _ids(decoder: Decoder, items: Sequence[Value], what: str) -> list[str]:
    ids: dict[str, None] = {}
    for item in items:
        if (id := decoder.decode(Atom.ID, item.child("id"))) in ids:
            raise item.child("id").error(f"duplicate {what} ID {id!r:.60}")
        ids[id] = None
    return list(ids)


def _definition(decoder: Decoder, value: Value, line: int) -> _Definition:
    if not isinstance(value.data, dict) or "type" not in value.data:
        raise value.expected('an object with a "type"')
    if not isinstance(word := value.data["type"], str) or word not in _TYPES:
        raise value.child("type").expected(f"one of {', '.join(_TYPES)}")
    shape, before = _TYPES[word], decoder.size
    undated = shape is shapes.REQUEST and "days" not in value.data
    without = "day" if shape is shapes.COVER else "days" if undated else ""
    keys = members(shape, value, "type", without=without)
    del keys["type"]
    fields: dict[str, Any] = {"line": line}
    if shape is shapes.COVER:
        fields["cells"] = decoder.decode(_RELATIVE_CELLS, keys.pop("cells"))
    fields |= decoder.fields(shape, keys)
    rule = None
    if shape is not shapes.COVER:
        rule = shape.kind(**fields, **({"days": ()} if undated else {}))
        with located(value):
            decoder.checker.check_whole(rule)
    return _Definition(shape, fields, None if without else rule, decoder.size - before)


class _Placer:
    """Turns the lists of an employee's rules and of the cover into rules."""

    def __init__(self, decoder: Decoder, definitions: Sequence[_Definition]) -> None:
        self._decoder, self._definitions = decoder, definitions
        self._days = range(decoder.checker.num_days)
        self._made = 0

    def place(self, value: Value, *, cover: bool) -> Iterator[Any]:
        for place in value.items(0, limits.MAX_ITEMS):
            if isinstance(place.data, list):
                first, *numbers = place.items(2, limits.MAX_ITEMS)
                day = first.whole(0, self._days[-1])
                yield from (self._on(day, number, cover) for number in numbers)
            elif (rule := self._find(place, cover).rule) is None:
                raise place.error(f"rule {place.data} needs a day: write [day, {place.data}]")
            else:
                yield rule

    def _find(self, number: Value, cover: bool) -> _Definition:
        if type(number.data) not in (int, float) or number.data not in range(
            len(self._definitions)
        ):
            raise number.expected(f"the number of one of the {len(self._definitions):,} rules")
        found = self._definitions[int(number.data)]
        if (found.shape is shapes.COVER) != cover:
            wrong = "is not a cover rule" if cover else 'is cover, and belongs in "cover"'
            raise number.error(f"rule {number.data} {wrong}")
        self._decoder.grow(found.size, number)
        return found

    def _on(self, day: int, number: Value, cover: bool) -> rules.Rule:
        _, fields, rule, _ = self._find(number, cover)
        if rule is not None:
            raise number.error(f"rule {number.data} takes no day: write its number alone")
        self._made += 1 + len(fields.get("cells", ()))
        if self._made > limits.MAX_ITEMS:
            limit = f"the limit is {limits.MAX_ITEMS:,} dated rules and their cells"
            raise number.error(f"the instance is too large: {limit}")
        if not cover:
            return rules.Request(**fields, days=(day,))
        cells = tuple((day + later, shift) for later, shift in fields["cells"])
        if any(each not in self._days for each, _ in cells):
            raise number.error(f"on day {day}, rule {number.data} has a cell outside the horizon")
        fields = fields | {"cells": cells}
        return rules.Cover(**fields, day=day)

"""Rosters in JSON, nested by employee, day and shift in whichever order."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from nrp_io.errors import InputError
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.json_text import Document
from nrp_io.formats.tables import days
from nrp_io.formats.tables.cells import (
    DAY,
    EMPLOYEE,
    ROLES,
    SHIFT,
    Vocabulary,
    names_week,
    names_weekday,
    plain,
    role_of,
)
from nrp_io.formats.tables.placing import PLACE, Beside, Entry, best_day

ROSTER_KEY = re.compile("schedul|roster|assign|solution|rota|shifts|days|lines")
_OTHER_KEY = re.compile(
    "request|prefer|wish|violat|cover|demand|require|forbid|avail|history|constraint|fixed|"
    "preassign|unassign|daysoff|rules"
)
_VAGUE_KEYS = ("id", "name")
_FLAG_KEYS = ("assigned", "isassigned", "value", "works", "working", "selected")


class _ShapeError(Exception):
    """A value is not nested as a roster is."""


class Reader:
    """Reads the values of a document as rosters."""

    def __init__(self, document: Document, words: Vocabulary) -> None:
        self._words = words
        self._file = words.assembler.file
        self.line = document.line
        self._root = document.root
        self._num_weeks = -(-words.num_days // 7)
        self.misfits: list[tuple[str, int, int]] = []
        """The employee, length and line of each list of the wrong length in the last walk."""
        self._weekly: list[tuple[str, int, int]] = []
        """The same for each list of one week, whose lengths must add up to the horizon."""

    def members(self, value: Any) -> Iterator[tuple[str, Any]]:
        """Yield the parts of a value in which to look for the roster."""
        if isinstance(value, dict):
            yield from ((k, v) for k, v in value.items() if not _OTHER_KEY.search(plain(k)))
        elif isinstance(value, list):
            yield from ((str(n), v) for n, v in enumerate(value) if isinstance(v, dict))

    def check_parts(self, value: Any) -> None:
        """Refuse a list of which some items assign shifts and others cannot be read."""
        items = value if isinstance(value, list) else []
        if any(isinstance(item, dict) and EMPLOYEE in map(role_of, item) for item in items):
            parts = [self.entries(item, ROLES) for item in items]
            if None in parts and any(self._words.is_worked(e.cell) for p in parts for e in p or ()):
                at = parts.index(None)
                cause = f"item {at + 1} of the list needs an employee, a day and a shift"
                raise InputError(cause, self._file, self.line(items[at]) or self.line(value))

    def rows(self, value: Any, parent: Any) -> list[Row] | None:
        """Return a list of lists as a table, with the IDs that stand beside it."""
        if not (isinstance(value, list) and value and all(isinstance(v, list) for v in value)):
            return None
        try:
            rows: list[Row] = [(self.line(row), [_cell(cell) for cell in row]) for row in value]
            if not isinstance(parent, dict) or len(value[0]) != self._words.num_days:
                return rows
            for key, listed in parent.items():
                if isinstance(listed, list) and listed is not value and len(listed) == len(rows):
                    ids = [_id_of(item) for item in listed]
                    named = EMPLOYEE in (role_of(key), role_of(key.removesuffix("s")))
                    known = len(set(filter(self._words.is_employee, ids))) == len(ids)
                    if named or known:
                        return [(n, [id, *cells]) for id, (n, cells) in zip(ids, rows, strict=True)]
        except _ShapeError:
            return None
        return rows

    def entries(self, value: Any, order: Sequence[str]) -> list[Entry] | None:
        """Return what a value assigns, or None. A key has the first role of `order` that fits."""
        self.misfits, self._weekly = [], []
        try:
            entries = list(self._walk(value, {}, order, 0, ()))
        except (_ShapeError, RecursionError):
            return None
        lengths: Counter[str] = Counter()
        for id, length, _ in self._weekly:
            lengths[id] += length
        self.misfits += [
            (id, lengths[id], line)
            for id, _, line in self._weekly
            if lengths[id] != self._words.num_days
        ]
        return entries

    def _walk(
        self, value: Any, known: dict[str, str], order: Sequence[str], line: int, beside: Beside
    ) -> Iterator[Entry]:
        line = self.line(value) if isinstance(value, dict | list) else line
        if isinstance(value, dict):
            yield from self._walk_object(value, known, order, line, beside)
        elif list(known) == [EMPLOYEE] and self._lists_weeks(value) and not _has_week(beside):
            for week, item in enumerate(value):
                yield from self._walk(item, known, order, line, (*beside, ("week", str(week))))
        elif _holds_objects(value):
            by_day = list(known) == [EMPLOYEE] and self._lists_days(value, beside)
            for at, item in enumerate(value):
                if by_day:
                    yield from self._walk(item, known | {DAY: str(at)}, order, line, beside)
                else:
                    yield from self._walk(item, known, order, line, _at(beside, str(at)))
            if by_day:
                self._check_length(value, known[EMPLOYEE], line, beside)
        elif EMPLOYEE in known and DAY in known and SHIFT not in known:
            yield Entry(line, known[EMPLOYEE], known[DAY], _cell(value), beside)
        elif len(known) == 2:
            (missing,) = set(ROLES) - set(known)
            for item in value if isinstance(value, list) else [value]:
                if item is not None:
                    full = known | {missing: _cell(item)}
                    yield Entry(line, full[EMPLOYEE], full[DAY], full[SHIFT], beside)
        elif len(known) == len(ROLES) and value in (0, 1):
            if value:
                yield Entry(line, known[EMPLOYEE], known[DAY], known[SHIFT], beside)
        elif list(known) == [EMPLOYEE] and isinstance(value, list):
            yield from self._walk_line(value, known[EMPLOYEE], line, beside)
        elif list(known) == [EMPLOYEE] and (cells := self._spelled(value, beside)):
            yield from self._walk_line(cells, known[EMPLOYEE], line, beside)
        elif not ((known or _has_week(beside)) and value == []):
            raise _ShapeError

    def _lists_weeks(self, value: Any) -> bool:
        """Tell whether an employee's list has seven cells, or the weekdays, for each week."""
        if not (isinstance(value, list) and len(value) == self._num_weeks):
            return False
        if all(isinstance(item, dict) for item in value):
            return any(value) and all(days.is_weekday_name(key) for item in value for key in item)
        return all(isinstance(item, list) for item in value) and len(value[0]) == 7

    def _lists_days(self, items: list[Any], beside: Beside) -> bool:
        """Tell whether only its place in an employee's list gives an object's day."""
        keys = list(items[0]) if isinstance(items[0], dict) else [DAY]
        if any(role_of(key) == DAY and not names_weekday(key) for key in keys):
            return False
        whole = len(items) == self._words.num_days
        return whole or not any(names_week(key) or names_weekday(key) for key in keys)

    def _is_whole(self, length: int, beside: Beside) -> bool:
        """Tell whether so many cells fill the horizon, or the week in which they stand."""
        num_days = self._words.num_days
        weekly = num_days > 7 and any(names_week(name) or name == PLACE for name, _ in beside)
        return length == num_days or (
            weekly and length in (7, num_days % 7 or 7) and (length == 7 or _has_week(beside))
        )

    def _spelled(self, value: Any, beside: Beside) -> list[str]:
        """Return the cells of a text that spells a whole line, such as ``D D - N`` or ``DD-N``."""
        if not isinstance(value, str):
            return []
        cells = value.split(",") if "," in value else value.split()
        cells = [cell.strip() for cell in (value if len(cells) == 1 else cells)]
        whole = self._is_whole(len(cells), beside)
        return cells if whole and self._words.share(SHIFT, cells) >= 0.5 else []

    def _walk_line(self, items: list[Any], id: str, line: int, beside: Beside) -> Iterator[Entry]:
        """Read an employee's list: a cell for each day, or pairs of a day and a shift."""
        if all(isinstance(item, list) and len(item) == 2 for item in items):
            pairs = [(_cell(day), _cell(shift)) for day, shift in items]
            cells = len(items) == self._words.num_days and all(
                self._words.is_cell(day) for day, _ in pairs
            )
            if not cells and all(days.is_day(day) for day, _ in pairs):
                yield from (Entry(line, id, day, shift, beside) for day, shift in pairs)
                return
        yield from (Entry(line, id, str(d), _cell(item), beside) for d, item in enumerate(items))
        self._check_length(items, id, line, beside)

    def _check_length(self, items: list[Any], id: str, line: int, beside: Beside) -> None:
        if len(items) != self._words.num_days:
            short = self._weekly if self._is_whole(len(items), beside) else self.misfits
            short.append((id, len(items), line))

    def _weeks(self, rest: dict[str, Any]) -> list[tuple[str, Any]]:
        """Return each week and its value, under keys such as "week1" or in a value "weeks"."""
        for key, item in rest.items():
            if names_week(key.removesuffix("s")) and not self._words.is_employee(key):
                if isinstance(item, dict):
                    return list(item.items())
                if isinstance(item, list):
                    return [(str(week), part) for week, part in enumerate(item)]
        weeks = [k for k in rest if k[:1].isalpha() and days.week_number(k) is not None]
        if any(self._words.is_employee(key) or self._words.is_worked(key) for key in weeks):
            return []
        return [(key, rest[key]) for key in weeks]

    def _within_week(self, entry: Entry) -> Entry:
        """Pass an entry of a list's part, unless it shows that the parts are whole rosters."""
        if self._num_weeks == 1 or days.is_date(entry.day) or (days.number(entry.day) or 0) > 7:
            raise _ShapeError
        return entry

    def _numbers_weeks(self, rest: dict[str, Any]) -> bool:
        """Tell whether an object's keys may be the weeks' bare numbers."""
        count = self._num_weeks
        return (
            len(rest) == count > 1
            and any(set(rest) == set(map(str, range(n, n + count))) for n in (0, 1))
            and all(isinstance(v, dict) or _holds_objects(v) or _is_flat(v) for v in rest.values())
        )

    def _walk_object(
        self,
        value: dict[str, Any],
        known: dict[str, str],
        order: Sequence[str],
        line: int,
        beside: Beside,
    ) -> Iterator[Entry]:
        words = self._words
        flat = {
            key: item
            for key, item in value.items()
            if (role_of(key) or names_week(key))
            and not (isinstance(item, dict | list) or words.is_employee(key))
            and not (names_week(key) and words.is_worked(key))
        }
        rest = {key: item for key, item in value.items() if key not in flat}
        fields = self._fields({key: item for key, item in flat.items() if role_of(key)}, known)
        if value is self._root and not fields.keys() >= {DAY}:
            fields = {}  # the ID or name of the whole roster
        dated = [(key, _cell(item)) for key, item in flat.items() if role_of(key) == DAY]
        beside += _notes({key: item for key, item in flat.items() if names_week(key)})
        if fields or known:
            beside += tuple(dated)
        for overridden in (role for role in fields if role in known):
            beside = _at(beside, known[overridden])
        if fields:
            known = known | {
                role: best_day(dated) if role == DAY else self._best(role, texts)
                for role, texts in fields.items()
            }
            for key in filter(words.names_skill, rest if SHIFT in fields else ()):
                known[SHIFT] = words.in_skill(known[SHIFT], _cell(rest[key]))
            if len(known) == len(ROLES):
                flags = [item for key, item in rest.items() if plain(key) in _FLAG_KEYS]
                beside += _notes(rest)
                yield from self._walk(flags[0] if flags else 1, known, order, line, beside)
                return
        nested = [
            key
            for key, item in rest.items()
            if isinstance(item, dict | list)
            and (ROSTER_KEY.search(plain(key)) or role_of(key))
            and not _OTHER_KEY.search(plain(key))
            and not (words.is_employee(key) or days.is_weekday(key))
        ]
        scalars = {k: v for k, v in rest.items() if not isinstance(v, dict | list)}
        if len(nested) == 1 and (known or (beside and value is not self._root)):
            inner = self._walk(rest[nested[0]], known, order, line, beside + _notes(scalars))
            yield from inner if known or _has_week(beside) else map(self._within_week, inner)
            return
        if not nested and DAY not in known and (weeks := self._weeks(rest)):
            for week, item in weeks:
                yield from self._walk(item, known, order, line, (*beside, ("week", week.strip())))
            return
        if not known:  # figures such as the penalty may stand among the employees
            rest = {
                k: v
                for k, v in rest.items()
                if isinstance(v, dict | list) or words.is_employee(k) or self._spelled(v, beside)
            }
        elif fields and EMPLOYEE in fields:
            rest = {k: v for k, v in rest.items() if days.is_day(k)}
        beside += _notes({k: v for k, v in scalars.items() if k not in rest})
        if not value and (known or _has_week(beside)):
            return
        if (
            DAY not in known
            and self._numbers_weeks(rest)
            and (
                EMPLOYEE in known
                or words.share(EMPLOYEE, rest) < 1
                or all(map(_names_employees, rest.values()))
            )
        ):
            misfits = len(self.misfits)
            with contextlib.suppress(_ShapeError):
                yield from [
                    entry
                    for key, item in rest.items()
                    for entry in self._walk(item, known, order, line, (*beside, (PLACE, key)))
                ]
                return
            del self.misfits[misfits:]
        open_roles = [role for role in order if role not in known]
        role = next((r for r in open_roles if words.share(r, rest) >= 0.5), None)
        if role is None and not known and all(_is_flat(item) for item in rest.values()):
            role = EMPLOYEE  # of another instance, perhaps
        if role is None or not rest:
            raise _ShapeError
        for key, item in rest.items():
            yield from self._walk(item, known | {role: key.strip()}, order, line, beside)

    def _fields(self, flat: dict[str, Any], known: dict[str, str]) -> dict[str, list[str]]:
        """Return the texts for each role. They outrank a key above, which may be a row number."""
        fields: dict[str, list[str]] = {}
        for key in sorted(flat, key=lambda key: plain(key) in _VAGUE_KEYS):
            role, text = role_of(key) or "", _cell(flat[key])
            if plain(key) in _VAGUE_KEYS:
                named = any(role_of(k) == role and plain(k) not in _VAGUE_KEYS for k in flat)
                if role in known or (named and self._words.share(role, fields.get(role, ()))):
                    continue
            elif (
                role == DAY
                and DAY in known
                and (days.is_date(known[DAY]) or text.isalpha() or names_weekday(key))
            ):
                continue
            fields.setdefault(role, []).append(text)
        return fields

    def _best(self, role: str, texts: list[str]) -> str:
        """Choose between fields such as ``id`` and ``name``."""
        fitting = [text for text in texts if self._words.share(role, [text])] or texts[:1]
        if len(set(fitting)) > 1:
            either = " or ".join(map(repr, fitting))
            raise InputError(f"one object's {role} may be {either}; keep one field", self._file)
        return fitting[0]


def _holds_objects(value: Any) -> bool:
    """Tell whether a value is a list of objects, or a list of such lists."""
    if not (isinstance(value, list) and value):
        return False
    if all(isinstance(item, dict) for item in value):
        return True
    return any(value) and all(item == [] or _holds_objects(item) for item in value)


def _names_employees(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(item, dict) and _id_of(item) for item in value
    )


def _has_week(beside: Beside) -> bool:
    return any(names_week(name) for name, _ in beside)


def _at(beside: Beside, place: str) -> Beside:
    """Add the number of a part of the file, unless a larger part has given its own."""
    return beside if any(name == PLACE for name, _ in beside) else (*beside, (PLACE, place))


def _notes(members: dict[str, Any]) -> Beside:
    """Return the keys and texts of an object's members, and of the objects among them."""
    found: Beside = ()
    for key, item in members.items():
        if isinstance(item, dict):
            inner = _notes(item)
            found += tuple((k if names_week(k) else f"{key}.{k}", text) for k, text in inner)
        else:
            found += ((key, str(item) if isinstance(item, bool | list) else _cell(item)),)
    return found


def _id_of(value: Any) -> str:
    if isinstance(value, dict):
        value = next((item for key, item in value.items() if role_of(key) == EMPLOYEE), "")
    return "" if isinstance(value, dict | list) else _cell(value)


def _is_flat(value: Any) -> bool:
    return (
        isinstance(value, list) and len(value) > 6 and not any(isinstance(v, dict) for v in value)
    )


def _cell(value: Any) -> str:
    """Return a value as the text of a table's cell."""
    if isinstance(value, list) and not any(isinstance(item, list) for item in value):
        return "+".join(filter(None, map(_cell, value)))
    if isinstance(value, dict | list):
        raise _ShapeError
    if value is None or value is False:
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()

"""Find the roster in a JSON document, however it is nested."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

from nrp_io.errors import InputError
from nrp_io.formats.parsing import json_text
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.tables import json, long
from nrp_io.formats.tables.cells import DAY, EMPLOYEE, SHIFT, Vocabulary, plain
from nrp_io.formats.tables.placing import Entry, week_of
from nrp_io.formats.tables.shapes import Candidate, from_rows, is_long_table, read_the_one
from nrp_io.roster import Roster

_DEEPEST = 6
_NESTINGS = ((EMPLOYEE, DAY, SHIFT), (DAY, EMPLOYEE, SHIFT), (SHIFT, EMPLOYEE, DAY))


def from_json(document: json_text.Document, words: Vocabulary) -> Roster:
    """Read the one value that is a roster. A key such as "roster" decides between several."""
    root = document.root
    if isinstance(root, dict):
        names = (v for k, v in root.items() if plain(k) in ("instance", "instancename"))
        words.assembler.stated = next((name for name in names if isinstance(name, str)), "")
    candidates = list(_candidates(json.Reader(document, words), root, None, (), words))
    candidates = [each for each in candidates if each.has_shifts] or candidates
    named = [each for each in candidates if json.ROSTER_KEY.search(each.place.lower())]
    if not candidates:
        cause = (
            'not a roster: expected JSON such as {"A": ["D", null, ...]} or '
            '[{"employee": "A", "day": 0, "shift": "D"}, ...]'
        )
        raise InputError(cause, words.assembler.file)
    return read_the_one(named or candidates, words)


def _candidates(
    reader: json.Reader, value: Any, parent: Any, path: tuple[str, ...], words: Vocabulary
) -> Iterator[Candidate]:
    """Yield the candidates of a value, or else those of the values inside it."""
    place = repr(".".join(path)) if path else "the whole file"
    if rows := reader.rows(value, parent):
        if any(words.is_worked(cell) for _, cells in rows for cell in cells):
            yield Candidate(place, [c for _, c in rows], True, lambda: _from_matrix(rows, words))
        return
    fitting: list[Candidate] = []
    misfitting: list[Candidate] = []
    for nesting in _NESTINGS:
        if not (entries := reader.entries(value, nesting)):
            continue
        candidate = Candidate(
            f"{place} by {nesting[0]}",
            {(e.employee, e.day, s, week_of(e)) for e in entries for s in words.split(e.cell)},
            any(words.is_employee(e.employee) and words.is_worked(e.cell) for e in entries),
            functools.partial(_from_entries, entries, reader.misfits, words),
        )
        fits = not reader.misfits and _fits(entries, words)
        (fitting if fits else misfitting).append(candidate)
        if fits and not misfitting and not _ids_are_ambiguous(words):
            break
    candidates = fitting or misfitting[:1]
    if not candidates:
        reader.check_parts(value)
    settled = any(each.has_shifts for each in candidates) or (
        candidates and isinstance(value, list)
    )
    if not settled and len(path) < _DEEPEST:
        for key, member in reader.members(value):
            yield from _candidates(reader, member, value, (*path, key), words)
    yield from candidates


def _ids_are_ambiguous(words: Vocabulary) -> bool:
    """Tell whether an employee's ID could also be a day or a shift."""
    employees = words.assembler.instance.employees
    return any(words.share(role, [each.id]) for role in (DAY, SHIFT) for each in employees)


def _fits(entries: Sequence[Entry], words: Vocabulary) -> bool:
    _, *columns, _ = zip(*entries, strict=True)
    roles = zip((EMPLOYEE, DAY, SHIFT), columns, strict=True)
    return all(words.share(role, column) == 1 for role, column in roles)


def _from_entries(
    entries: Sequence[Entry], misfits: Sequence[tuple[str, int, int]], words: Vocabulary
) -> Roster:
    for id, length, line in misfits:
        words.assembler.num_columns = length
        words.assembler.fault(f"employee {id!r} has {length} days, not {words.num_days}", line)
    return long.from_entries(entries, words)


def _from_matrix(rows: Sequence[Row], words: Vocabulary) -> Roster:
    """Read lists of lists, which unlike a spreadsheet's rows never lose their last cells."""
    if len({len(cells) for _, cells in rows}) > 1 or (
        len(rows[0][1]) < words.num_days and not is_long_table(rows, words)
    ):
        line, cells = min(rows, key=lambda row: len(row[1]))
        cause = f"a list has {len(cells)} cells, but each needs one for all {words.num_days} days"
        raise InputError(cause, words.assembler.file, line)
    return from_rows(rows, words)

"""A ward's staff, from its own section or from a sheet with a row for each employee."""

import csv
import io
import re
from collections.abc import Sequence

from nrp_io.errors import InputError
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.toml import Place
from nrp_io.formats.parsing.workbook import read_sheets
from nrp_io.formats.ward.entry import Entry, Source, nearest, tidy, unknown
from nrp_io.formats.ward.model import Person
from nrp_io.formats.ward.period import Period

_COLUMNS = {
    "id": re.compile("(?:employee|staff|nurse)?id|employee|staff|nurse"),
    "hours": re.compile("(?:contract|contracted|weekly)?hours(?:a|per)?(?:week)?"),
    "skills": re.compile("skills?"),
    "leave": re.compile("(?:annual)?leave"),
    "name": re.compile("(?:full|employee|staff)?name"),
}


def person(id: str, entry: Entry, period: Period) -> Person:
    """Return the employee that an entry or a row describes."""
    entry.allow("hours skills leave name")
    return Person(
        id,
        entry.text("name", id),
        entry.number("hours") if "hours" in entry else None,
        frozenset(filter(None, entry.texts("skills"))),
        period.days(entry, "leave") if "leave" in entry else (),
        entry,
    )


def read_sheet(file: InputFile, source: Source) -> dict[str, Entry]:
    """Return an entry for each row, by ID. What stands above the header is a title."""
    (top, header), *body = _table(file)
    columns = _columns(header, top, source)
    key = "id" if "id" in columns else "name"
    lines: dict[Place, int] = {}
    source.lines, found = lines, {}
    for line, cells in body:
        if not any(cells) or cells == header:
            continue
        if any(cell for at, cell in enumerate(cells) if at >= len(header) or not header[at]):
            cause = (
                "a cell has no heading; if it is part of a list or a decimal, put that in quotes"
            )
            raise InputError(cause, file.path, line)
        row = {name: cells[at] for name, at in columns.items() if at < len(cells) and cells[at]}
        id = tidy(row.get(key, ""))
        if not id or id in found:
            cause = f"{id!r:.60} already has a row" if id else f"this row has no {key}"
            raise InputError(cause, file.path, line)
        if id.casefold().rstrip(":") in ("total", "totals", "sum"):
            source.note(f"the row {id!r} is taken for a total, not an employee", line, warns=True)
            continue
        lines[id,] = line
        content: dict[str, object] = {**row, "id": None}
        content |= {name: _items(row[name]) for name in row.keys() & {"skills", "leave"}}
        found[id] = Entry(content, source, (id,))
        found[id].as_text(id, key)
    if not found:
        raise InputError("no employee has a row under the header", file.path, top)
    return found


def _items(cell: str) -> list[str]:
    return [item for item in map(tidy, re.split("[,;|\n]", cell)) if item.strip("-")]


def _column(label: str) -> str | None:
    word = re.sub(r"\(.*\)|[\W_]", "", label[:80]).casefold()
    return next((name for name, words in _COLUMNS.items() if words.fullmatch(word)), None)


def _columns(header: Sequence[str], line: int, source: Source) -> dict[str, int]:
    columns: dict[str, int] = {}
    for at, label in enumerate(header):
        if name := _column(label):
            if columns.setdefault(name, at) != at:
                raise InputError(f"two columns give the {name}", source.file, line)
        elif nearest(label, _COLUMNS, 0.7):
            raise InputError(unknown("column", label, _COLUMNS), source.file, line)
        elif label:
            message = f"the column {label!r:.60} is not read; those read are {', '.join(_COLUMNS)}"
            source.note(message, line, warns=True)
    return columns


def _from_header(rows: list[Row]) -> tuple[int, list[Row]]:
    """Return how many columns the likeliest header names, and the rows from there on."""
    named = [set(map(_column, cells)) - {None} for _, cells in rows[:100]]
    counts = [len(names) if names & {"id", "name"} else 0 for names in named]
    best = max(counts, default=0)
    return best, rows[counts.index(best) :] if best else []


def _table(file: InputFile) -> list[Row]:
    if file.is_workbook:
        sheets = [(*_from_header(s.rows), s) for s in read_sheets(file.data, str(file.path))]
        best = max((count for count, _, _ in sheets), default=0)
        tables = [(rows, sheet) for count, rows, sheet in sheets if count == best > 0]
        if tables[1:]:
            raise InputError("several sheets hold a list of staff; hide all but one", file.path)
        for rows, sheet in tables:
            for line, cell in sheet.unsolved:
                if line >= rows[0][0]:
                    cause = f"cell {cell} holds a formula without a result; open and save the file"
                    raise InputError(cause, file.path, line)
            return rows
    elif rows := max((_from_header(_split(file, d)) for d in ",;\t|"), key=lambda t: t[0])[1]:
        return rows
    cause = "no row is a header such as 'id, hours, skills, leave, name'"
    raise InputError(cause, file.path, 1)


def _split(file: InputFile, delimiter: str) -> list[Row]:
    text = file.plain_text()
    if text.count(delimiter) + text.count("\n") > MAX_ITEMS:
        raise InputError(f"the table is too large: the limit is {MAX_ITEMS:,} cells", file.path)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}", file.path, reader.line_num) from None

"""Rosters as NSPLib's users print them: a matrix of shift numbers, or one of 0 and 1."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.nsplib import INSTANCE
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Limit, Sense, Workload

_WORD = re.compile(r"""[^\s,;:|\[\]()"'`]+""")
_TITLE = re.compile(r"\b(?:nurse|day) +(?=\d)", re.IGNORECASE)
_WHOLE = re.compile(r"(-?\d{1,9})(?:\.0*)?(?:e\+?0+)?", re.ASCII | re.IGNORECASE)
_LABEL = re.compile(r"\D*(\d{1,9})", re.ASCII)
_LAST_NUMBER = re.compile(r"(\d{1,9})$", re.ASCII)

_Cell = tuple[int, int]
"""A number and its line."""
_Lines = tuple[tuple[int | None, ...], ...]
"""Each nurse's shift on each day, counted from 0, or None for the day off."""


class _Matrix(NamedTuple):
    """A row for each nurse, with `width` numbers for each day."""

    rows: Sequence[Sequence[_Cell]]
    width: int
    may_be_turned: bool = False


def fits(file: InputFile, instance: Instance) -> bool:
    """Tell whether a file is a matrix for an NSPLib instance, though perhaps a damaged one."""
    if instance.format != INSTANCE.name:
        return False
    return _matrix(file.text, instance) is not None or any(
        all(map(_WHOLE.fullmatch, words[1:]))
        and ("-1" in words or (len(words) > 2 * instance.num_days and {*words[1:]} == {"0", "1"}))
        for _, words in _lines(file.text)
    )


def read(file: InputFile, instance: Instance) -> Roster:
    """Read a file that `fits`."""
    matrix, assembler = _matrix(file.text, instance), Assembler(instance, file.path)
    if matrix is None:
        raise _damaged(file, instance)
    if matrix.may_be_turned:
        cause = "the matrix is square, so its rows may be nurses or days; label them n1, n2, ..."
        raise InputError(cause, file.path, matrix.rows[0][0][1])
    if matrix.width == 1:
        for employee, line in zip(instance.employees, _numbered(matrix, assembler), strict=True):
            for day, shift in enumerate(line):
                if shift is not None:
                    assembler.assign(employee.id, day, instance.shifts[shift].id)
    else:
        _binary(matrix, assembler)
    return assembler.roster()


def _lines(text: str) -> list[tuple[int, list[str]]]:
    """Return the number and the words of each line that is neither blank nor a rule."""
    joined = _TITLE.sub(lambda title: title[0].strip(), text)
    lines = enumerate(map(_WORD.findall, joined.split("\n")), 1)
    return [(n, words) for n, words in lines if any(map(str.isalnum, "".join(words)))]


def _damaged(file: InputFile, instance: Instance) -> InputError:
    """Return the error for a matrix that cannot be read, with its first odd row if it has one."""
    nurses, days, shifts = len(instance.employees), instance.num_days, len(instance.shifts) + 1
    rows = [(n, w) for n, w in _lines(file.text) if sum(map(bool, map(_WHOLE.fullmatch, w))) > 2]
    length = Counter(len(words) for _, words in rows).most_common(1)[0][0] if rows else 0
    for line, words in rows:
        if odd := [word for word in words[1:] if not _WHOLE.fullmatch(word)]:
            return InputError(f"a matrix holds whole numbers, not {odd[0][:30]!r}", file.path, line)
        if len(words) != length:
            cause = f"this row of the matrix has {len(words)} cells, and others have {length}"
            return InputError(cause, file.path, line)
    cause = (
        f"not a roster: a matrix needs {nurses} rows of {days} shifts, or of {days * shifts} zeros "
        f"and ones, day by day, with any labels in order; this has {len(rows)} rows of {length}"
    )
    return InputError(cause, file.path)


def _matrix(text: str, instance: Instance) -> _Matrix | None:
    nurses, days, shifts = len(instance.employees), instance.num_days, len(instance.shifts) + 1
    lines = _lines(text)
    numeric = [(n, w) for n, w in lines if w[1:] and all(map(_WHOLE.fullmatch, w[1:]))]
    if not numeric:
        return None
    length = Counter(len(words) for _, words in numeric).most_common(1)[0][0]
    body = [(n, words) for n, words in numeric if len(words) == length]
    # A numbered header looks like a row, so the rows are tried with and without their first.
    for rows in filter(None, (body, body[1:])):
        taken = {n for n, _ in rows}
        above = [words for n, words in lines if n < rows[0][0]]
        header = above.pop() if above and len(above[-1]) >= length - 1 else []
        rest = [*above, *(words for n, words in lines if n > rows[0][0] and n not in taken)]
        # A title, the sizes or the cost may stand beside the matrix, but no other row.
        if any(sum(map(bool, map(_WHOLE.fullmatch, words))) > 3 for words in rest):
            continue
        for labelled in (False, True):
            cells = _cells(rows, labelled=labelled)
            if cells is None:
                continue
            size, turned = (len(cells), len(cells[0])), list(zip(*cells, strict=True))
            label = rows[0][1][0][0].lower() if labelled else ""
            labels = header[-size[1] :] if len(header) >= size[1] else []
            if rows is not body and not _counts(labels, size[1]):
                continue
            if size in ((nurses, days), (days, nurses)) and _counts(labels, size[1]):
                by_nurse = size[0] == nurses and not (nurses == days and label == "d")
                unclear = nurses == days and label not in ("n", "d")
                return _Matrix(cells if by_nurse else turned, 1, unclear)
            # The column of the day off may be left out.
            for width in range(shifts, max(1, shifts - 2), -1):
                if size == (nurses, days * width) and _counts(labels, width):
                    return _Matrix(cells, width)
            if size == (days * shifts, nurses):
                return _Matrix(turned, shifts)
    return None


def _cells(rows: Sequence[tuple[int, list[str]]], *, labelled: bool) -> list[list[_Cell]] | None:
    """Return the rows' numbers. Labels such as n1, n2 give their order, from 0 or from 1."""
    if labelled and any(char.isdigit() for _, words in rows for char in words[0]):
        numbers = [int(m[1]) if (m := _LABEL.fullmatch(words[0])) else -1 for _, words in rows]
        if sorted(numbers) not in ([*range(len(rows))], [*range(1, len(rows) + 1)]):
            return None
        rows = [row for _, row in sorted(zip(numbers, rows, strict=True))]
    elif labelled or not all(_WHOLE.fullmatch(words[0]) for _, words in rows):
        return None
    return [[(int(float(word)), n) for word in words[labelled:]] for n, words in rows]


def _counts(labels: Sequence[str], period: int) -> bool:
    """Tell whether a header's numbers, if it has them, count up and start again after `period`."""
    found = [match for label in labels if (match := _LAST_NUMBER.search(label))]
    numbers = [int(match[1]) for match in found]
    return len(numbers) < max(1, len(labels)) or any(
        numbers == [first + at % every for at in range(len(numbers))]
        for first in (0, 1)
        for every in (period, len(numbers))
    )


def _binary(matrix: _Matrix, assembler: Assembler) -> None:
    instance, width = assembler.instance, matrix.width
    for employee, row in zip(instance.employees, matrix.rows, strict=True):
        for day in range(instance.num_days):
            marks, lines = zip(*row[day * width : (day + 1) * width], strict=True)
            worked = [s.id for s, mark in zip(instance.shifts, marks, strict=False) if mark]
            if wrong := set(marks) - {0, 1}:
                cause = f"a matrix with a column for each shift holds 0 and 1, not {min(wrong)}"
                assembler.fault(cause, lines[0])
            elif width > len(instance.shifts) and bool(worked) == bool(marks[-1]):
                state = "both works and is off" if worked else "neither works nor is off"
                assembler.fault(f"nurse {employee.id} {state} on day {day}", lines[0])
            for shift in worked:
                assembler.assign(employee.id, day, shift)


def _numbered(matrix: _Matrix, assembler: Assembler) -> _Lines:
    """Return the lines under the one numbering of shifts that fits."""
    instance, count = assembler.instance, len(assembler.instance.shifts)
    used = {number for row in matrix.rows for number, _ in row}
    readings: dict[_Lines, str] = {}
    for first, off in ((0, -1), (1, count + 1), (0, count), (1, 0), (1, -1)):
        if used <= {off, *range(first, first + count)}:
            lines = tuple(tuple(None if n == off else n - first for n, _ in r) for r in matrix.rows)
            readings.setdefault(lines, f"shifts from {first} and {off} for the day off")
    if not readings:
        number, line = max((c for row in matrix.rows for c in row), key=lambda c: abs(c[0]))
        cause = (
            f"the numbers run from {min(used)} to {max(used)}, which does not fit {count} shifts "
            f"and a day off; look at the {number} on this line"
        )
        raise InputError(cause, assembler.file, line)
    if len(readings) == 1:
        return next(iter(readings))
    left = list(readings)
    for keeps, what in ((_keeps_working_days, "the limits on working days"), (_covers, "cover")):
        left = [lines for lines in left if keeps(lines, instance)]
        if len(left) == 1:
            cause = f"the matrix was read with {readings[left[0]]}; no other numbering meets {what}"
            assembler.warn(cause)
            return left[0]
    cause = f"the matrix may have {', or '.join(readings.values())}"
    raise InputError(f"{cause}; write -1 for the day off, or save it as CSV", assembler.file)


def _within(limit: Limit, amount: int) -> bool:
    return amount >= limit.bound if limit.sense is Sense.MIN else amount <= limit.bound


def _keeps_working_days(lines: _Lines, instance: Instance) -> bool:
    return all(
        _within(rule.limit, len(line) - line.count(None))
        for employee, line in zip(instance.employees, lines, strict=True)
        for rule in employee.rules
        if isinstance(rule, Workload) and rule.name.endswith("WorkingDays")
    )


def _covers(lines: _Lines, instance: Instance) -> bool:
    staffed = Counter(
        (day, instance.shifts[shift].id)
        for line in lines
        for day, shift in enumerate(line)
        if shift is not None
    )
    return all(_within(row.limit, staffed[row.cells[0]]) for row in instance.cover)

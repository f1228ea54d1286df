"""Split the text into sections of rows, undoing what a spreadsheet does to it."""

import csv
import re
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_io.formats.parsing.findings import Finding
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.parsing.xml import hint

_REQUIRED = ("SECTION_HORIZON", "SECTION_SHIFTS", "SECTION_STAFF", "SECTION_COVER")
_OPTIONAL = ("SECTION_DAYS_OFF", "SECTION_SHIFT_ON_REQUESTS", "SECTION_SHIFT_OFF_REQUESTS")
_PADDING = ",; \t\xa0"
_IGNORED = re.compile(r'["\s,;]*+(#|$)|"?sep=')


class SectionLine(NamedTuple):
    """The trimmed cells of a line, without empty ones at the end."""

    line: int
    cells: list[str]


def split_sections(text: str, path: StrPath) -> tuple[dict[str, list[SectionLine]], list[Finding]]:
    """Return the rows of every known section, and the faults in how the sections are laid out."""
    if sum(map(text.count, "\n,;\t|")) > 2 * MAX_ITEMS:
        raise InputError(f"the file is too large: the limit is {2 * MAX_ITEMS:,} values", path)
    lines = [
        (number, line.strip().rstrip(_PADDING))
        for number, line in enumerate(text.split("\n"), 1)
        if not _IGNORED.match(line)
    ]
    separator = max(",;\t", key=lambda mark: sum(mark in line for _, line in lines))
    sections: dict[str, list[SectionLine]] = {name: [] for name in _REQUIRED + _OPTIONAL}
    opened: dict[str, int] = {}
    faults: list[Finding] = []
    rows: list[SectionLine] | None = None
    for number, line in lines:
        cells = _cells(line, separator)
        name = cells[0].upper()
        if len(cells) == 1 and name.startswith("SECTION_"):
            rows = sections.get(name, [])
            if name not in sections:
                faults.append(Finding(number, f"unknown {cells[0][:60]}{hint(name, sections)}"))
            elif opened.setdefault(name, number) != number:
                faults.append(Finding(number, f"{name} already began on line {opened[name]}"))
        elif rows is None:
            cause = f"{line[:60]!r} stands before the first section; start a comment with #"
            faults.append(Finding(number, cause))
        else:
            rows.append(SectionLine(number, cells))
    # A faulty heading is most likely the missing one, and its own line is the better guide.
    if not faults:
        end = text.rstrip().count("\n") + 1
        faults += [Finding(end, f"the file has no {n}") for n in _REQUIRED if n not in opened]
    if not faults and not sections["SECTION_HORIZON"]:
        faults.append(Finding(opened["SECTION_HORIZON"], "SECTION_HORIZON needs a number of days"))
    return sections, faults


def _cells(line: str, separator: str) -> list[str]:
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # an enormous cell, which is reported when it is read
            return [line]
        if len(cells) == 1:  # the spreadsheet held the whole row in one cell
            cells = cells[0].split(separator)
    cells = [cell.strip() for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells

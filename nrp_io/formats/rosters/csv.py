"""The CSV roster."""

import csv
import io
from os import PathLike

from nrp_io.errors import InputError
from nrp_io.formats.rosters import grid
from nrp_io.formats.rosters.assemble import Assembler
from nrp_io.instance import Instance
from nrp_io.roster import Roster

# A spreadsheet would run a cell that starts with one of the first four as a formula.
_GUARDED = ("=", "+", "-", "@", "'")


def parse(text: str, instance: Instance, file: str | PathLike[str] | None = None) -> Roster:
    """Read a roster whose cells are parted by commas, semicolons, tabs or bars."""
    stream = io.StringIO(text, newline=None)
    delimiter = _find_delimiter(stream)
    stream.seek(0)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_unguard(cell.strip()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}", file, reader.line_num) from error
    return grid.from_rows(rows, Assembler(instance, file))


def render(roster: Roster) -> bytes:
    """Return the content of the file."""
    stream = io.StringIO()
    rows = ([_guard(cell) for cell in row] for row in grid.to_rows(roster))
    csv.writer(stream, lineterminator="\n").writerows(rows)
    text = stream.getvalue()
    # Excel takes a file without a byte-order mark to be in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _find_delimiter(lines: io.StringIO) -> str:
    for line in lines:
        for delimiter in ",;\t|":
            if grid.is_header([cell.strip().strip('"') for cell in line.split(delimiter, 9)]):
                return delimiter
    return ","


def _guard(cell: str) -> str:
    return f"'{cell}" if cell.startswith(_GUARDED) else cell


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell.startswith(_GUARDED, 1) else cell

"""Reading a roster from a workbook, be it ours or anybody's."""

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.common.metadata import Provenance, printable
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import OLD_OFFICE
from nrp_io.formats.parsing.workbook import Sheet, read_sheets
from nrp_io.formats.tables import long, shapes, table
from nrp_io.formats.tables.cells import Vocabulary
from nrp_io.instance import Instance
from nrp_io.roster import Roster

NAME = "Full name"
TOTALS = ("Hours", "Nights", "Weekends")
FOOT = "Totals and cover are as written, and do not follow edits."
"""The line under the last employee, by which a hand-out of ours is known."""
PROVENANCE_LABELS = {
    "Found by": "found_by",
    "Date": "date",
    "Algorithm": "algorithm",
    "System": "system",
    "CPU": "cpu",
    "CPU time": "cpu_time",
}


def read(source: InputFile, instance: Instance) -> Roster:
    """Read the one visible sheet that holds a roster for these employees."""
    file = str(source.path)
    if source.data.startswith(OLD_OFFICE):
        cause = "this is an old or password-protected workbook; save it as plain XLSX or CSV"
        raise UnsupportedError(cause, file)
    sheets = [_without_extras(sheet) for sheet in read_sheets(source.data, file)]
    words = Vocabulary(Assembler(instance, file))
    tables = [sheet for sheet in sheets if _header_line(sheet, words)]
    if len(tables) > 1:
        days = [sheet for sheet in tables if _is_roster(sheet, words)]
        tables = days or tables
    if not tables:
        cause = "not a roster: no visible sheet has a row that starts 'employee', 0, 1, ..."
        raise InputError(cause, file)
    if any(sheet.rows != tables[0].rows for sheet in tables):
        names = ", ".join(repr(sheet.name) for sheet in tables)
        raise InputError(f"several sheets hold a roster ({names}); hide all but one", file)
    sheet = tables[0]
    assembler = Assembler(instance, file if len(sheets) == 1 else f"{file}[{sheet.name}]")
    top = _header_line(sheet, words)
    if unsolved := [(line, cell) for line, cell in sheet.unsolved if line >= top]:
        line, cell = unsolved[0]
        cause = (
            f"cell {cell} holds a formula without a saved result; "
            "open the workbook in a spreadsheet and save it"
        )
        raise InputError(cause, assembler.file, line)
    lines = ((line, ",".join(cells)) for line, cells in sheet.rows)
    return shapes.from_rows(sheet.rows, Vocabulary(assembler, lines))


def read_provenance(file: InputFile) -> Provenance:
    """Return what the sheet "About" says of who found the roster, when and how."""
    about = (sheet for sheet in read_sheets(file.data, str(file.path)) if sheet.name == "About")
    told = {cells[0]: cells[1] for sheet in about for _, cells in sheet.rows if cells[1:]}
    labels = PROVENANCE_LABELS.items()
    return Provenance(**{field: printable(told.get(label, "")) for label, field in labels})


def _without_extras(sheet: Sheet) -> Sheet:
    """Cut a hand-out down to its roster, as its figures could pass for days or shifts."""
    foot = next((line for line, cells in reversed(sheet.rows) if FOOT in cells), 0)
    header = next((cells for _, cells in sheet.rows if "employee" in cells), None)
    if not foot or header is None:
        return sheet
    kept = [at for at, label in enumerate(header) if label not in (NAME, *TOTALS)]
    rows: list[Row] = [(n, [cells[at] for at in kept]) for n, cells in sheet.rows if n < foot]
    return Sheet(sheet.name, rows, [each for each in sheet.unsolved if each[0] < foot])


def _header_line(sheet: Sheet, words: Vocabulary) -> int:
    return next((line for line, cells in sheet.rows if shapes.is_header(cells, words)), 0)


def _is_roster(sheet: Sheet, words: Vocabulary) -> bool:
    """Tell a roster from a staff list or a table of cover: it has both days and employees."""
    top = _header_line(sheet, words)
    rows = [list(filter(None, cells)) for line, cells in sheet.rows if line >= top]
    if long.is_header(rows[0]) or long.is_by_week(rows[0], words):
        return True
    if table.lists_employees(rows[0], words):
        return True
    wide = len(rows[0]) >= words.num_days
    return wide and any(words.is_employee(cells[0]) for cells in rows[1:])

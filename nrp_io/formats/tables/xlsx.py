"""The XLSX roster: the table of the CSV roster, in the shifts' colours."""

import datetime as dt
import io
from typing import Any

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.common.colours import ink_on, shift_colours
from nrp_io.formats.common.markup import check_text
from nrp_io.formats.common.metadata import Metadata, Provenance, figure, printable
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import OLD_OFFICE
from nrp_io.formats.parsing.workbook import Sheet, read_sheets
from nrp_io.formats.tables import long, shapes, table
from nrp_io.formats.tables.cells import Vocabulary
from nrp_io.instance import Instance
from nrp_io.roster import Roster

_WHITE, _WEEKEND, _WEEKEND_HEAD = "FFFFFF", "E7E7E7", "595959"
_LABELS = {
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
    sheets = read_sheets(source.data, file)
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
    return Provenance(**{field: printable(told.get(label, "")) for label, field in _LABELS.items()})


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


class _Writer:
    """A workbook being written, with one named style for each look."""

    def __init__(self) -> None:
        import openpyxl  # slow to import, and only writing needs it

        self._openpyxl: Any = openpyxl
        self.book: Any = self._openpyxl.Workbook()
        self._looks: dict[tuple[str, str], str] = {}

    def put(
        self, sheet: Any, row: int, column: int, value: str | dt.date, role: str, fill: str = _WHITE
    ) -> None:
        cell = sheet.cell(
            row, column, check_text(value) or None if isinstance(value, str) else value
        )
        cell.style = self._looks.get((role, fill)) or self._add_look(role, fill)
        if isinstance(value, str) and value:
            cell.data_type = "s"  # or else "=A1" would be a formula, and "#N/A" an error

    def _add_look(self, role: str, fill: str) -> str:
        styles = self._openpyxl.styles
        # The text format keeps what people type later, such as 001 or =A, as they typed it.
        look = styles.NamedStyle(f"{role} {fill}", number_format="@")
        bold = role in ("date", "label")
        look.font = styles.Font(name="Calibri", size=10, bold=bold, color=f"FF{ink_on(fill)}")
        if fill != _WHITE:
            look.fill = styles.PatternFill("solid", fgColor=f"FF{fill}")
        if role == "date":
            look.number_format = "yyyy-mm-dd"
            look.alignment = styles.Alignment(horizontal="center", textRotation=90)
        elif role == "shift":
            edge = styles.Side("thin", color="FFD0D0D0")
            look.border = styles.Border(edge, edge, edge, edge)
            look.alignment = styles.Alignment(horizontal="center")
        self.book.add_named_style(look)
        return self._looks.setdefault((role, fill), look.name)


def render(roster: Roster, metadata: Metadata) -> bytes:
    """Return a workbook with the roster on one sheet, and its key and origin on another."""
    writer = _Writer()
    colours = shift_colours(roster.instance)
    _write_roster(writer, roster, colours)
    _write_about(writer, roster.instance, metadata, colours)
    writer.book.properties.creator = printable(metadata.provenance.found_by) or "nrp-toolkit"
    stream = io.BytesIO()
    writer.book.save(stream)
    return stream.getvalue()


def _write_roster(writer: _Writer, roster: Roster, colours: dict[str, str]) -> None:
    instance = roster.instance
    sheet = writer.book.active
    sheet.title = "Roster"
    (corner, *_), *rows = table.to_rows(roster)
    dates = [instance.date(day) for day in range(instance.num_days)]
    fills = {id: colours[each.shift] for id, each in instance.assignments.items()}
    width = 3 + max((len(cell) for _, *cells in rows for cell in cells), default=1)
    writer.put(sheet, 1, 1, corner, "label")
    for column, date in enumerate(dates, 2):
        fill = _WEEKEND_HEAD if date.weekday() >= 5 else _WHITE
        # Spreadsheets have no sound dates before March 1900.
        writer.put(sheet, 1, column, date if date.year > 1900 else str(date), "date", fill)
        sheet.column_dimensions[sheet.cell(1, column).column_letter].width = min(width, 40)
    for row, (id, *texts) in enumerate(rows, 2):
        writer.put(sheet, row, 1, id, "label")
        for day, (text, cell) in enumerate(zip(texts, roster.lines[id], strict=True)):
            blank = _WEEKEND if dates[day].weekday() >= 5 else _WHITE
            writer.put(sheet, row, day + 2, text, "shift", fills[cell[0]] if cell else blank)
    sheet.column_dimensions["A"].width = min(40, 3 + max([8, *map(len, roster.lines)]))
    sheet.row_dimensions[1].height = 66
    sheet.freeze_panes = "B2"
    sheet.page_setup.orientation = "landscape"
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"


def _write_about(
    writer: _Writer, instance: Instance, metadata: Metadata, colours: dict[str, str]
) -> None:
    sheet = writer.book.create_sheet("About")
    broken = sum(violation.source.hard for violation in metadata.violations or ())
    facts = {
        "Instance": instance.name,
        "Penalty when written": "" if metadata.penalty is None else figure(metadata.penalty),
        "Hard violations": "" if metadata.violations is None else str(broken),
        **{label: getattr(metadata.provenance, field) for label, field in _LABELS.items()},
    }
    told = [(label, text) for label, text in facts.items() if text]
    for row, (label, text) in enumerate(told, 1):
        writer.put(sheet, row, 1, label, "label")
        writer.put(sheet, row, 2, printable(text), "text")
    writer.put(sheet, len(told) + 2, 1, "Shifts", "label")
    for row, shift in enumerate(instance.shifts, len(told) + 3):
        writer.put(sheet, row, 2, shift.id, "shift", colours[shift.id])
        writer.put(sheet, row, 3, printable(shift.name), "text")
    for letter in "ABC":
        sheet.column_dimensions[letter].width = 24

"""The workbook to hand out: the roster in colour, with totals, cover and a key, set to print."""

import datetime as dt
import io
from typing import Any

from nrp_io.formats.common.colours import ink_on, shift_colours
from nrp_io.formats.common.cover import cover_rows
from nrp_io.formats.common.hand_out import describe, leave_days, totals
from nrp_io.formats.common.markup import check_text
from nrp_io.formats.common.metadata import Metadata, figure, printable
from nrp_io.formats.tables import table
from nrp_io.formats.tables.cells import cell_splitter
from nrp_io.formats.tables.xlsx import FOOT, NAME, PROVENANCE_LABELS, TOTALS
from nrp_io.instance import Instance
from nrp_io.roster import Roster

_WHITE, _WEEKEND, _WEEKEND_HEAD, _LEAVE = "FFFFFF", "E7E7E7", "595959", "FFF8E1"
_MOST_DAYS_UNCUT, _DAYS_ON_PAGE = 42, 28


class _Writer:
    """A workbook being written, with one named style for each look."""

    def __init__(self) -> None:
        import openpyxl  # slow to import, and only writing needs it

        self._openpyxl: Any = openpyxl
        self.book: Any = self._openpyxl.Workbook()
        self._looks: dict[tuple[str, str], str] = {}

    def put(
        self,
        sheet: Any,
        row: int,
        column: int,
        value: str | float | dt.date,
        role: str,
        fill: str = _WHITE,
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
        look.font = styles.Font(
            name="Calibri",
            size=8 if role in ("leave", "note") else 10,
            bold=role in ("date", "label", "heading", "fault"),
            italic=role == "leave",
            underline="single" if role == "fault" else None,
            color=f"FF{ink_on(fill)}",
        )
        if fill != _WHITE:
            look.fill = styles.PatternFill("solid", fgColor=f"FF{fill}")
        if role in ("date", "heading"):
            look.number_format = "ddd d mmm yyyy" if role == "date" else "@"
            look.alignment = styles.Alignment(horizontal="center", textRotation=90)
        elif role in ("shift", "leave", "number", "fault"):
            edge = styles.Side("thin", color="FFA0A0A0")
            look.border = styles.Border(edge, edge, edge, edge)
            look.alignment = styles.Alignment(horizontal="center", vertical="center")
        if role in ("number", "fault"):
            look.number_format = "General"
        self.book.add_named_style(look)
        return self._looks.setdefault((role, fill), look.name)


def render(roster: Roster, metadata: Metadata) -> bytes:
    """Return a workbook with the roster on one sheet, and its score and origin on another."""
    writer = _Writer()
    colours = shift_colours(roster.instance)
    sheet = writer.book.active
    sheet.title = "Roster"
    named = any(each.name not in ("", each.id) for each in roster.instance.employees)
    left = 3 if named else 2
    _write_roster(writer, roster, metadata, colours, left)
    _write_foot(writer, roster, metadata, colours, left)
    _set_page(sheet, roster.instance, left)
    _write_about(writer, roster.instance, metadata)
    writer.book.properties.creator = printable(metadata.provenance.found_by) or "nrp-toolkit"
    stream = io.BytesIO()
    writer.book.save(stream)
    return stream.getvalue()


def _write_roster(
    writer: _Writer, roster: Roster, metadata: Metadata, colours: dict[str, str], left: int
) -> None:
    """Write the header and each employee's row, with day 0 in the column `left`."""
    instance, sheet = roster.instance, writer.book.active
    (corner, *_), *rows = table.to_rows(roster)
    dates = [instance.date(day) for day in range(instance.num_days)]
    fills = {id: colours[each.shift] for id, each in instance.assignments.items()}
    right, worked, leave_text = left + len(dates), totals(roster), _leave_text(instance)

    def head(column: int, label: str | dt.date, role: str, width: int, fill: str = _WHITE) -> None:
        writer.put(sheet, 1, column, label, role, fill)
        sheet.column_dimensions[sheet.cell(1, column).column_letter].width = min(width, 40)

    labels = [f"{each.id}: {describe(each)}" for each in instance.shifts]
    labels += [*roster.lines, *(f"Cover: {label}" for label, _ in cover_rows(roster))]
    head(1, corner, "label", 2 + max([9, *map(len, labels)]))
    if left > 2:
        head(2, NAME, "label", 2 + max(9, *(len(each.name) for each in instance.employees)))
    width = 3 + max([2, *(len(cell) for _, *cells in rows for cell in cells)])
    for column, date in enumerate(dates, left):
        fill = _WEEKEND_HEAD if date.weekday() >= 5 else _WHITE
        # Spreadsheets have no sound dates before March 1900.
        head(column, date if date.year > 1900 else str(date), "date", width, fill)
    for column, label in enumerate(TOTALS, right):
        head(column, label, "heading", 7 if column == right else 5)

    for row, (employee, (_, *texts)) in enumerate(zip(instance.employees, rows, strict=True), 2):
        writer.put(sheet, row, 1, employee.id, "label")
        if left > 2:
            writer.put(sheet, row, 2, printable(employee.name), "text")
        leave = leave_days(instance, employee)
        for day, (text, cell) in enumerate(zip(texts, roster.lines[employee.id], strict=True)):
            if cell:
                look = text, "shift", fills[cell[0]]
            elif day in leave or (employee.id, day) in metadata.absences:
                look = leave_text, "leave", _LEAVE
            else:
                look = "", "shift", _WEEKEND if dates[day].weekday() >= 5 else _WHITE
            writer.put(sheet, row, left + day, *look)
        for column, total in enumerate(worked[employee.id], right):
            writer.put(
                sheet, row, column, "" if total is None else round(float(total), 2), "number"
            )
        sheet.row_dimensions[row].height = 19
    sheet.row_dimensions[1].height = 105


def _leave_text(instance: Instance) -> str:
    """Return a mark for leave that reads back as a day off, whatever the shifts are called."""
    split = cell_splitter(instance)
    return next((text for text in ("leave", "---") if not split(text)), "")


def _write_foot(
    writer: _Writer, roster: Roster, metadata: Metadata, colours: dict[str, str], left: int
) -> None:
    """Write the rows of cover and the key under the last employee."""
    instance, sheet = roster.instance, writer.book.active
    broken = {id(violation.source) for violation in metadata.violations or ()}
    row = len(instance.employees) + 2
    writer.put(sheet, row, 1, FOOT, "note")
    for label, demands in cover_rows(roster):
        row += 1
        writer.put(sheet, row, 1, printable(f"Cover: {label}"), "text")
        for day, demand in demands.items():
            role = "number" if broken.isdisjoint(map(id, demand.rules)) else "fault"
            fill = _WEEKEND if instance.date(day).weekday() >= 5 else _WHITE
            writer.put(sheet, row, left + day, demand.supply, role, fill)
    # Each entry is one cell with a colon, which a sheet saved as CSV passes over as a remark.
    key = [
        (f"{each.id}: {describe(each) or 'shift'}", colours[each.id]) for each in instance.shifts
    ]
    key += [("leave: may not work", _LEAVE), ("Underlined cover: too few or too many", _WHITE)]
    for line, (text, fill) in enumerate(key, row + 2):
        writer.put(sheet, line, 1, printable(text), "text", fill)


def _set_page(sheet: Any, instance: Instance, left: int) -> None:
    """Fit up to six weeks across a landscape page, and repeat the dates and names on each page."""
    days = instance.num_days
    sheet.freeze_panes = sheet.cell(2, left).coordinate
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:B" if left > 2 else "A:A"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    page = sheet.page_setup
    page.orientation, page.paperSize, page.fitToHeight = "landscape", sheet.PAPERSIZE_A4, 0
    page.fitToWidth = 1 if days <= _MOST_DAYS_UNCUT else -(-days // _DAYS_ON_PAGE)
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    # In a page's header, & starts a code, and 255 characters is the limit.
    name = printable(instance.name)[:100].replace("&", "&&")
    sheet.oddHeader.left.text = f"Roster {name}".strip()
    sheet.oddHeader.right.text = f"{instance.start} to {instance.date(days - 1)}"
    sheet.oddFooter.right.text = "Page &P of &N"


def _write_about(writer: _Writer, instance: Instance, metadata: Metadata) -> None:
    sheet = writer.book.create_sheet("About")
    broken = sum(violation.source.hard for violation in metadata.violations or ())
    facts = {
        "Instance": instance.name,
        "Penalty when written": "" if metadata.penalty is None else figure(metadata.penalty),
        "Hard violations": "" if metadata.violations is None else str(broken),
        **{
            label: getattr(metadata.provenance, field) for label, field in PROVENANCE_LABELS.items()
        },
    }
    told = [(label, text) for label, text in facts.items() if text]
    for row, (label, text) in enumerate(told, 1):
        writer.put(sheet, row, 1, label, "label")
        writer.put(sheet, row, 2, printable(text), "text")
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for letter, width in (("A", 24), ("B", 60)):
        sheet.column_dimensions[letter].width = width

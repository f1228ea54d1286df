"""Rosters as CSV, XLSX, Markdown, JSON and text."""

from nrp_io.formats.spec import CERTAIN, RosterFormat, lazy

# One reader takes every table in plain text, and tells its shape by the instance's IDs.
_read_text = lazy("tables.reader.read")

CSV = RosterFormat(
    name="csv",
    extensions=(".csv",),
    recognise=lazy("tables.csv.recognise"),
    read=_read_text,
    render=lazy("tables.csv.render"),
)
GRID = RosterFormat(
    name="grid", extensions=(".tsv", ".txt"), read=_read_text, render=lazy("tables.grid.render")
)
XLSX = RosterFormat(
    name="xlsx",
    extensions=(".xlsx",),
    recognise=lambda file: CERTAIN if file.is_workbook else file.is_archive,
    read=lazy("tables.xlsx.read"),
    render=lazy("tables.xlsx_writer.render"),
    read_provenance=lazy("tables.xlsx.read_provenance"),
)

"""iCalendar (RFC 5545), written only: a folder with a calendar for each employee."""

from nrp_io.formats.spec import RosterFormat, lazy

ICS = RosterFormat(name="ics", render_files=lazy("calendar.writer.render_files"))

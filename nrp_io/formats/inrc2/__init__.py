"""INRC-II, the Second International Nurse Rostering Competition: its instances and solutions.

`model` holds the four kinds of file as data, `files` reads and writes them, and `instance` and
`solutions` make an Instance and a Roster of them.
"""

from functools import partial

from nrp_io.formats.spec import InstanceFormat, RosterFormat, lazy

EDITIONS = {"inrc2": "txt", "inrc2-json": "json", "inrc2-xml": "xml"}
"""The name of each format, and the extension of its files."""

INSTANCE = InstanceFormat(
    name="inrc2",
    title="INRC-II",
    several=True,
    recognise=lambda file: file.is_several and lazy("inrc2.reader.recognise")(file),
    read=lazy("inrc2.reader.read"),
    has_dates=False,
    has_stages=True,
    roster_format="inrc2",
)
SOLUTIONS = tuple(
    RosterFormat(
        name=name,
        several=True,
        recognise=lazy("inrc2.solutions.recognise"),
        read=lazy("inrc2.solutions.read"),
        render_files=partial(lazy("inrc2.solutions.render_files"), edition),
        check_folder=partial(lazy("inrc2.solutions.check_folder"), edition),
    )
    for name, edition in EDITIONS.items()
)

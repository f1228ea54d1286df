"""The table of file formats.

Each folder's ``__init__`` declares its formats: name, extensions, how to recognise a file, reader
and writer, as `spec` describes them. Readers and writers are imported when first called.
`instances`, `rosters` and `check` work through this table. To add a format, add its folder and a
line here.

Formats are asked in this order whether a file is theirs.
"""

from nrp_io.formats import (
    asap24,
    asap30,
    calendar,
    curtois_qu,
    inrc1,
    inrc2,
    mip,
    native,
    nsplib,
    tables,
    tours,
    ward,
)
from nrp_io.formats.spec import InstanceFormat, RosterFormat, folder_formats, writable

__all__ = ["INSTANCE_FORMATS", "ROSTER_FORMATS", "folder_formats", "instance_format", "writable"]

INSTANCE_FORMATS: tuple[InstanceFormat, ...] = (
    ward.INSTANCE,
    # ASAP 3.0 wins a tie: without MasterWeights a 2.4 file has no cover to meet.
    asap30.INSTANCE,
    asap24.INSTANCE,
    inrc1.INSTANCE,
    inrc2.INSTANCE,
    curtois_qu.INSTANCE,
    nsplib.INSTANCE,
    tours.INSTANCE,
    # The first with an extension is the one that it stands for.
    native.PROBLEM,
    native.INSTANCE,
    mip.MPS,
    mip.LP,
)

ROSTER_FORMATS: tuple[RosterFormat, ...] = (
    asap30.ROSTER,
    asap30.FIXED_ASSIGNMENTS,
    asap24.SCHEDULE,
    # Both competitions have a <Solution>, and only the second names a scenario in it.
    *inrc2.SOLUTIONS,
    inrc1.SOLUTION,
    tables.CSV,
    tables.GRID,
    tables.XLSX,
    calendar.ICS,
    nsplib.MATRIX,
    tours.CSV,
    tours.JSON,
)


def instance_format(name: str) -> InstanceFormat:
    """Return the format with this name. An unknown name gives one with every default."""
    return next((each for each in INSTANCE_FORMATS if each.name == name), InstanceFormat(name=name))

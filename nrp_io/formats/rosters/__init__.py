"""Roster files: told by content when read, and by extension or name when written."""

import dataclasses
import warnings
from collections.abc import Callable
from pathlib import Path

from nrp_io.atomic import write_bytes
from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.rosters import csv, inrc1, markup, schedule, viewer
from nrp_io.formats.rosters.annex import Annex, Provenance
from nrp_io.formats.rosters.assemble import Assembler
from nrp_io.formats.source import StrPath, read_text
from nrp_io.formats.xml import parse_tree
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number


@dataclasses.dataclass(frozen=True, slots=True)
class RosterFormat:
    """A format that can be written.

    Attributes
    ----------
    implies_preassigned
        Whether its readers add the instance's pre-assignments to what the file says.
    """

    name: str
    extensions: tuple[str, ...]
    render: Callable[[Roster, Annex], bytes]
    implies_preassigned: bool = False


FORMATS = (
    RosterFormat("schedule", (".xml", ".roster"), schedule.render, implies_preassigned=True),
    RosterFormat("csv", (".csv",), lambda roster, _: csv.render(roster)),
)
_XML_READERS = {"Roster": viewer.parse, "Schedule": schedule.parse, "Solution": inrc1.parse}


def read_roster(path: StrPath, instance: Instance) -> Roster:
    """Read a roster for an instance, in whichever format the file is.

    Raises
    ------
    InputError
        If the file is no roster, or names employees, shifts or days that the instance lacks.
        One error lists them all, with their lines.
    """
    text = read_text(path)
    if inrc1.named_in_text(text) is not None:
        return inrc1.parse_text(text, Assembler(instance, path))
    if not text.lstrip().startswith("<"):
        return csv.parse(text, instance, path)
    root = parse_tree(text, path)
    tag = markup.tag_of(root)
    if tag == "SchedulingPeriod":
        raise InputError("this is an instance, not a roster", path)
    if tag not in _XML_READERS:
        raise InputError(f"not a known roster format: the root is <{tag}>", path)
    return _XML_READERS[tag](root, Assembler(instance, path))


def write_roster(
    roster: Roster, path: StrPath, format: str | None = None, *, penalty: Number | None = None
) -> None:
    """Write a roster in one step, stating `penalty` if it is given and the format has a place.

    Raises
    ------
    InputError
        If the format is unknown or the file cannot be written.
    """
    chosen = choose_format(path, format)
    write_bytes(path, chosen.render(roster, Annex(penalty, None, Provenance(), "")))
    if chosen.implies_preassigned and _lacks_preassigned(roster):
        warnings.warn(
            f"{path}: the roster leaves out pre-assigned shifts, which every reader of this "
            "format adds back; write CSV to keep it as it is",
            NrpWarning,
            stacklevel=2,
        )


def choose_format(path: StrPath, format: str | None = None) -> RosterFormat:
    """Return the format with this name, or else the one that the path's extension stands for."""
    extension = Path(path).suffix.lower()
    for known in FORMATS:
        if (known.name == format.lower()) if format else (extension in known.extensions):
            return known
    choices = ", ".join(f"{known.name} ({' or '.join(known.extensions)})" for known in FORMATS)
    cause = f"unknown roster format {format!r}" if format else "the extension names no format"
    raise InputError(f"{cause}; the formats are {choices}", path)


def _lacks_preassigned(roster: Roster) -> bool:
    return any(
        shift not in roster.lines[employee.id][day]
        for employee in roster.instance.employees
        for day, shift in employee.preassigned
    )

"""Reading and writing a roster, or a schedule of tours, in any format of the table."""

import contextlib
import os
import warnings
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import overload

from nrp_io.atomic import check_writable, check_writable_folder, write_bytes, write_folder
from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats import INSTANCE_FORMATS, ROSTER_FORMATS, foreign
from nrp_io.formats.common.metadata import Metadata, Provenance, Violation
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.source import StrPath, instance_files, named_in, read_bytes, split_paths
from nrp_io.formats.spec import (
    RosterFormat,
    best_match,
    choose_format,
    folder_formats,
    listed,
    writable,
)
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.instance import Instance
from nrp_io.kinds import NURSE_ROSTERING, TOUR_SCHEDULING, KindName
from nrp_io.roster import Roster
from nrp_io.rules import Number

__all__ = [
    "Provenance",
    "check_roster_path",
    "instance_hint",
    "is_roster_file",
    "read_provenance",
    "read_roster",
    "render_roster",
    "roster_format",
    "write_roster",
]


@overload
def read_roster(path: StrPath, instance: Instance) -> Roster: ...
@overload
def read_roster(path: StrPath, instance: TourInstance) -> Schedule: ...
def read_roster(path: StrPath, instance: Instance | TourInstance) -> Roster | Schedule:
    """Read a roster for an instance, in whichever format the file is.

    Raises
    ------
    InputError
        If the file is no roster, or names employees, shifts or days that the instance lacks.
        For a nurse roster one error lists them all, with their lines.

    Warns
    -----
    NrpWarning
        If the reading rests on an assumption, such as that the ID ``1`` stands for ``001``.
    """
    file = _RosterFile(path, instance) if isinstance(instance, Instance) else InputFile(path)
    formats = _of_kind(_kind(instance))
    format, certain = best_match(formats, file)
    if not certain:
        foreign.refuse_as_roster(file)
    if format is None or format.read is None:
        raise foreign.no_roster(file)
    try:
        roster: Roster | Schedule = format.read(file, instance)
    except InputError:
        if file.is_several:
            raise
        foreign.refuse_report(file)
        format = next((each for each in formats if each.fits(file, instance)), None)
        if format is None or format.read is None:
            raise
        roster = format.read(file, instance)
    return roster


def write_roster(
    roster: Roster | Schedule,
    path: StrPath,
    format: str | None = None,
    *,
    penalty: Number | float | None = None,
    violations: Sequence[Violation] | None = None,
    provenance: Provenance | None = None,
    instance_file: str | None = None,
    absences: frozenset[tuple[str, int]] = frozenset(),
) -> None:
    """Write a roster in one step, with whichever of the keywords the format has a place for.

    `instance_file` is by default the way from the roster's folder to the instance's file.

    Raises
    ------
    InputError
        If the format is unknown or cannot hold the roster, or the file cannot be written.
    """
    chosen = roster_format(roster.instance, path, format)
    if chosen.render_files:
        chosen.check_folder(roster.instance, path)
        write_folder(path, chosen.render_files(roster, path))
        return
    instance_file = instance_file or _way_to(roster.instance, path)
    metadata = Metadata(penalty, violations, provenance or Provenance(), instance_file, absences)
    assert chosen.render is not None
    write_bytes(path, chosen.render(roster, metadata))
    if chosen.implies_preassigned and isinstance(roster, Roster) and _lacks_preassigned(roster):
        warnings.warn(
            f"{path}: the roster leaves out pre-assigned shifts, which every reader of this "
            "format adds back; write CSV to keep it as it is",
            NrpWarning,
            stacklevel=2,
        )


def check_roster_path(
    instance: Instance | TourInstance, path: StrPath, format: str | None = None
) -> None:
    """Raise the InputError that `write_roster` would, or one if the instance would be lost."""
    try:
        chosen = roster_format(instance, path, format)
    except InputError:
        _check_file(instance, path)
        raise
    if chosen.render_files:
        check_writable_folder(path)
        chosen.check_folder(instance, path)
    else:
        _check_file(instance, path)


def _check_file(instance: Instance | TourInstance, path: StrPath) -> None:
    check_writable(path)
    if Path(path).exists() and any(file.samefile(path) for file in instance_files(instance.path)):
        is_named = any(file.samefile(path) for file in named_in(Path(instance.path or "")))
        what = "the ward's staff sheet or previous roster" if is_named else "the instance itself"
        raise InputError(f"this is {what}; write the roster to another file", path)


def render_roster(
    roster: Roster | Schedule, format: str, *, penalty: Number | float | None = None
) -> bytes:
    """Return the content of a roster's file in the format with this name."""
    render = roster_format(roster.instance, name=format).render
    if render is None:
        raise InputError(f"a roster in the format {format} is a folder, not one file")
    return render(roster, Metadata(penalty, None, Provenance(), ""))


def roster_format(
    instance: Instance | TourInstance, path: StrPath | None = None, name: str | None = None
) -> RosterFormat:
    """Return the format in which to write a roster for an instance.

    The name decides, or else the path's extension. With neither, or where formats share an
    extension, it is the format in which rosters for such instances are published.

    Raises
    ------
    InputError
        If the name or the extension stands for no format.
    """
    formats = writable(ROSTER_FORMATS, _kind(instance))
    source = instance.format if isinstance(instance, Instance) else None
    published = [known.roster_format for known in INSTANCE_FORMATS if known.name == source]
    every_folder = folder_formats(_of_kind(_kind(instance)))
    # A folder that is only written is a hand-out, which suits any instance.
    formats += [format for format in every_folder if format.read is None]
    folders = [format for format in folder_formats(ROSTER_FORMATS) if format.read]
    if any(format.name in published for format in folders):
        formats += folders
        if path is not None and not name and (not Path(path).suffix or InputFile(path).is_folder):
            name = published[0]
    elif name and choose_format(folders, "", name):
        raise InputError(f"the format {name} holds only rosters for INRC-II instances", path)
    preferred = sorted(formats, key=lambda format: format.name not in published)
    chosen = (
        preferred[0] if path is None and not name else choose_format(preferred, path or "", name)
    )
    if chosen is not None:
        return chosen
    if isinstance(instance, TourInstance):
        extensions = " or ".join(format.extensions[0] for format in formats)
        raise InputError(f"a schedule of tours is written as {extensions}", path)
    cause = f"unknown roster format {name!r}" if name else "the extension names no format"
    raise InputError(f"{cause}; the formats are {listed(formats)}", path)


def is_roster_file(path: StrPath) -> bool:
    """Tell whether a file shows that it is a nurse roster, without an instance to read it by."""
    return _evident_format(InputFile(path)) is not None


def instance_hint(path: StrPath) -> str | None:
    """Return the instance's file or name as a roster file gives it, perhaps as a Windows path.

    The answer is None if the file names none, or is no roster that can be read.
    """
    file = InputFile(path)
    format = _evident_format(file)
    return format.read_hint(file) if format else None


def read_provenance(path: StrPath) -> Provenance:
    """Return what the file states, which is nothing if it is a table or cannot be read."""
    file = InputFile(path)
    with contextlib.suppress(InputError):
        if format := _evident_format(file):
            return format.read_provenance(file) or Provenance()
    return Provenance()


class _RosterFile(InputFile):
    """A nurse roster's file, which as a table may look empty or look like XML."""

    def __init__(self, path: StrPath, instance: Instance) -> None:
        super().__init__(path)
        self._shifts = instance.shifts

    @cached_property
    def data(self) -> bytes:
        """Tabs alone are no empty file, but a grid in which nobody works."""
        file = Path(self.path)
        with contextlib.suppress(OSError):
            if file.is_file() and file.stat().st_size <= MAX_ITEMS:
                data = file.read_bytes()
                if data.isspace() and b"\t" in data:
                    return data
        return read_bytes(self.path)

    @cached_property
    def is_xml(self) -> bool:
        """A table starts with "<" too, if its corner or its first shift does."""
        opening = self.text.lstrip()[:2000]
        if opening.startswith(("<?xml", *(f"<{tag}" for tag in foreign.ROSTER_ROOTS))):
            return True
        # Imported here so that a roster in XML never waits for the readers of tables.
        from nrp_io.formats.tables.csv import header_delimiter

        return opening.startswith("<") and not (
            any(shift.id.startswith("<") for shift in self._shifts)
            or header_delimiter(opening.partition("\n")[0])
        )


def _kind(instance: Instance | TourInstance) -> KindName:
    return TOUR_SCHEDULING if isinstance(instance, TourInstance) else NURSE_ROSTERING


def _of_kind(kind: KindName) -> list[RosterFormat]:
    return [format for format in ROSTER_FORMATS if format.kind == kind]


def _evident_format(file: InputFile) -> RosterFormat | None:
    try:
        format, certain = best_match(_of_kind(NURSE_ROSTERING), file)
    except InputError:
        return None
    return format if certain else None


def _way_to(instance: Instance | TourInstance, roster_path: StrPath) -> str:
    if instance.path is None:
        return instance.name
    first, *others = split_paths(instance.path)
    # A later part that is no file is an option.
    rest = (_relative(part, roster_path) if part.exists() else str(part) for part in others)
    return ":".join([_relative(first, roster_path), *rest])


def _relative(path: Path, roster_path: StrPath) -> str:
    target = os.path.realpath(path)
    try:
        return Path(os.path.relpath(target, Path(os.path.realpath(roster_path)).parent)).as_posix()
    except ValueError:  # on another drive
        return target


def _lacks_preassigned(roster: Roster) -> bool:
    return any(
        shift not in roster.lines[employee.id][day]
        for employee in roster.instance.employees
        for day, shift in employee.preassigned
    )

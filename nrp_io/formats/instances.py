"""Reading and writing an instance in any format of the table."""

import dataclasses
import warnings
from pathlib import Path

from nrp_io.atomic import write_bytes
from nrp_io.collector import collector_paused
from nrp_io.errors import InputError, NrpWarning, UnsupportedError
from nrp_io.formats import INSTANCE_FORMATS, foreign, native
from nrp_io.formats.parsing.findings import Reading
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.spec import InstanceFormat, best_match, choose_format, listed, writable
from nrp_io.hourly.instance import TourInstance
from nrp_io.instance import READER, Instance
from nrp_io.instance.overlaps import unguarded_overlap


def read_instance(path: StrPath) -> Instance | TourInstance:
    """Read an instance, telling its format by its content.

    Raises
    ------
    InputError
        If the file is missing, faulty or too large. The error names the first fault and its line.
    UnsupportedError
        If the format is recognised but cannot be read, or the file uses a feature that cannot.

    Warns
    -----
    NrpWarning
        For each part of the file that looks like a mistake, or whose meaning is inferred.
    """
    file = InputFile(path)
    return accepted(read_as(format_of(file), file), path)


def accepted(reading: Reading, path: StrPath) -> Instance | TourInstance:
    """Return the instance that was read and warn of its notes, or raise the first error."""
    instance, errors, notes = reading
    if instance is None:
        raise errors[0]
    for note in notes:
        if note.warns:
            place = f"{note.file or path}:{note.line}" if note.line else note.file or path
            warnings.warn(f"{place}: {note.message}", NrpWarning, stacklevel=3)
    return instance


def overlap_warning(instance: Instance | TourInstance | None) -> str | None:
    """Return a warning if an instance that was built by hand lets shifts overlap."""
    # The other formats say for themselves what a day may hold.
    settled = {each.name for each in INSTANCE_FORMATS if each.read and each is not native.INSTANCE}
    if not isinstance(instance, Instance) or instance.format in settled:
        return None
    return unguarded_overlap(instance.shifts, instance.employees, instance.num_days)


def write_instance(
    instance: Instance | TourInstance, path: StrPath, format: str | None = None
) -> None:
    """Write an instance in one step, in the format with this name or else the path's extension.

    Raises
    ------
    UnsupportedError
        If the instance is one of tour scheduling, or a rule has no exact form in the format.
    InputError
        If the format is unknown or the file cannot be written.
    """
    if isinstance(instance, TourInstance):
        raise UnsupportedError(
            f"{instance.name} is a tour-scheduling instance, which no format but its own JSON can "
            "hold; `nrp generate NAME -o FILE.json` writes one of the thesis's"
        )
    formats = writable(INSTANCE_FORMATS)
    chosen = choose_format(formats, path, format)
    if chosen is None or chosen.render is None:
        cause = f"{format!r} is no" if format else "the extension names no"
        raise InputError(
            f"{cause} instance format; an instance can be written as {listed(formats)}", path
        )
    write_bytes(path, chosen.render(instance))


def format_of(file: InputFile) -> InstanceFormat:
    """Return an instance file's format, or raise an InputError that says what the file is."""
    format, certain = best_match(INSTANCE_FORMATS, file)
    if not certain:
        foreign.refuse_as_instance(file)
    if format is None:
        raise foreign.no_instance(file)
    return format


@collector_paused()
def read_as(format: InstanceFormat, file: InputFile) -> Reading:
    """Run a format's reader. The name, format and path that it leaves open are the file's."""
    assert format.read is not None
    try:
        reading = format.read(file)
    except InputError as error:
        return Reading(None, [error])
    if not isinstance(instance := reading.instance, Instance):
        return reading
    path = instance.path or Path(file.path)
    named = dataclasses.replace(
        instance,
        name=instance.name or path.stem,
        format=instance.format or format.name,
        path=path,
        _origin=READER,
    )
    return reading._replace(instance=named)

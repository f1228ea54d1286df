"""What a format declares about itself, and how one is chosen for a file."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from nrp_io.kinds import NURSE_ROSTERING, KindName

if TYPE_CHECKING:
    from nrp_io.formats.common.metadata import Metadata, Provenance
    from nrp_io.formats.parsing.findings import Reading
    from nrp_io.formats.parsing.input_file import InputFile
    from nrp_io.formats.parsing.source import StrPath

CERTAIN = sys.maxsize
"""The evidence that settles a file's format."""


def lazy(function: str) -> Callable[..., Any]:
    """Return a function of this package, such as ``inrc1.reader.read``, without importing it."""
    module, _, name = function.rpartition(".")
    return lambda *arguments: getattr(import_module(f"nrp_io.formats.{module}"), name)(*arguments)


@dataclass(frozen=True, kw_only=True)
class Format:
    """What instance and roster formats both declare.

    Attributes
    ----------
    extensions
        Those that stand for the format when writing, the usual one first.
    kind
        Nurse rostering or tour scheduling.
    recognise
        The evidence that a file is in this format, from 0 for none up to `CERTAIN`.
    render
        The writer, which returns a file's content. None if the format is only read.
    several
        Whether it is made of several files. Only then is it asked about a folder or a joined path.
    """

    name: str
    extensions: tuple[str, ...] = ()
    kind: KindName = NURSE_ROSTERING
    recognise: Callable[[InputFile], int] = lambda _: 0
    render: Callable[..., bytes] | None = None
    several: bool = False


@dataclass(frozen=True, kw_only=True)
class InstanceFormat(Format):
    """A format of instances.

    Attributes
    ----------
    title
        What messages call the format, if not by its name.
    read
        The reader. None if the format is only written.
    roster_format
        The name of the format in which rosters for these instances are published.
    has_dates
        Whether its files say on which date the horizon starts.
    has_stages
        Whether its instances can be posed week by week, in multi-stage mode.
    schema
        The file name of the official XSD.
    schema_extensions
        Paths of elements that the XSD lacks, with what the reader does: "read" or "scored".
    """

    title: str = ""
    read: Callable[[InputFile], Reading] | None = None
    render: Callable[[Any], bytes] | None = None
    roster_format: str = ""
    has_dates: bool = True
    has_stages: bool = False
    schema: str | None = None
    schema_extensions: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, kw_only=True)
class RosterFormat(Format):
    """A format of rosters, or of schedules of tours.

    Attributes
    ----------
    read
        The reader, which takes the file and the instance. None if the format is only written.
    fits
        For a layout that only the instance can tell, whether a file has it. It is asked once the
        recognised format has refused the file.
    read_hint
        The instance's name or file, as the roster gives it.
    implies_preassigned
        Whether its readers add the instance's pre-assignments to what the file says.
    viewer_format
        The name of the format in which its viewer needs the instance, if it has a viewer.
    render_files
        In place of `render`, the writer of a folder. It takes the roster and the folder, and
        returns each file's name and content.
    check_folder
        Takes the instance and a folder, and raises an InputError if the roster does not go there.
    """

    read: Callable[[InputFile, Any], Any] | None = None
    render: Callable[[Any, Metadata], bytes] | None = None
    fits: Callable[[InputFile, Any], bool] = lambda *_: False
    read_hint: Callable[[InputFile], str | None] = lambda _: None
    read_provenance: Callable[[InputFile], Provenance | None] = lambda _: None
    implies_preassigned: bool = False
    viewer_format: str = ""
    render_files: Callable[[Any, StrPath], dict[str, bytes]] | None = None
    check_folder: Callable[[Any, StrPath], None] = lambda *_: None


F = TypeVar("F", bound=Format)


def best_match(formats: Iterable[F], file: InputFile) -> tuple[F | None, bool]:
    """Return the first format with the most evidence, if any, and whether it is certain."""
    best, most = None, 0
    for format in formats:
        if file.is_several and not format.several:
            continue
        evidence = format.recognise(file)
        if evidence == CERTAIN:
            return format, True
        if evidence > most:
            best, most = format, evidence
    return best, False


def writable(formats: Iterable[F], kind: KindName = NURSE_ROSTERING) -> list[F]:
    """Return the formats of one kind that are written as one file."""
    return [format for format in formats if format.render and format.kind == kind]


def folder_formats(formats: Iterable[RosterFormat]) -> list[RosterFormat]:
    """Return the formats that are written as a folder."""
    return [format for format in formats if format.render_files]


def choose_format(formats: Iterable[F], path: StrPath, name: str | None) -> F | None:
    """Return the format with this name or, without a name, the first with the path's extension."""
    if name:
        return next((format for format in formats if format.name == name.lower()), None)
    extension = Path(path).suffix.lower()
    return next((format for format in formats if extension in format.extensions), None)


def listed(formats: Iterable[Format]) -> str:
    """Return the formats' names and extensions, for a message."""
    return ", ".join(
        f"{format.name} ({' or '.join(format.extensions) or 'a folder'})" for format in formats
    )

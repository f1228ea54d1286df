"""Resolving an instance's name to its file.

Each family of names has one function in `_RESOLVERS`. It returns None for a name that is not its
own; otherwise it finds, downloads or makes the file, or raises an InputError that says why not.
"""

import os
from contextlib import suppress
from os import PathLike
from pathlib import Path

from nrp_datasets.catalogue import Part, Record, edition_named, records_named
from nrp_datasets.catalogue.parts import combination_named
from nrp_datasets.close_names import close_names_hint
from nrp_datasets.folders import cache_folder, file_of
from nrp_datasets.generators import GENERATED_SUITES, generated_named, range_hint
from nrp_datasets.suites import SUITES
from nrp_io.errors import InputError
from nrp_io.formats.parsing.source import instance_files, is_joined, join_paths, split_paths

EXAMPLE_NAME = "ward"
EXAMPLE_FILE = Path(__file__).parent / "data" / "ward.ros"


def locate_instance(name: str | PathLike[str]) -> Path:
    """Return the file for a path, a catalogue name, a generated name or ``ward``.

    An existing file wins. A name is looked for in ``$NRP_DATA``, then in the user's cache, and
    is otherwise downloaded into that. ``Instance7`` is the text file, or its ASAP 3.0 twin if
    only that is at hand. A generated instance, such as ``nurse-S1-P1-C1``, is made afresh.
    For an instance of several files, the path is their folder, or joins them with colons.

    Raises
    ------
    InputError
        If the name is unknown, or its file is not at hand and cannot be downloaded.
    """
    text = os.fspath(name)
    if not text:
        raise InputError("the name of the instance is empty")
    # Unlike pathlib's, these tests do not raise on a name that is too long or out of reach.
    exists, is_folder = os.path.exists(text), os.path.isdir(text)  # noqa: PTH110, PTH112
    if (exists and not is_folder) or is_joined(text):
        return Path(text)
    # A folder called GPost, of results say, must not hide the instance.
    for resolve in _RESOLVERS:
        try:
            if found := resolve(text):
                return found
        except InputError:
            # A folder that has the name of a data set, or of an instance, may hold its files.
            if not (is_folder and resolve is _combined and any(Path(text).glob("Sc-*"))):
                raise
    if text.casefold() in (*SUITES, *GENERATED_SUITES):
        raise InputError("this is a suite of instances; name one of them", text)
    if is_folder:
        return Path(text)
    _refuse_missing_part(text)
    raise InputError(f"no such file, and no instance of that name{suggestions(text)}", text)


def name_of_files(name: str, path: Path | None) -> str | None:
    """Return `name` if it is one such as ``N30/27:9``, and stands for just the files of `path`."""
    with suppress(InputError):
        if combination := combination_named(name):
            files = [file.resolve() for part in combination.parts if (file := file_of(part))]
            if files and files == [file.resolve() for file in instance_files(path)]:
                return name
    return None


def _refuse_missing_part(text: str) -> None:
    """Name the file that a joined path lacks. The readers do so if the first one exists."""
    first, *others = parts = split_paths(text)
    if others and any(part.suffix.lower() in (".nsp", ".gen") for part in parts):
        raise InputError("no such file (it was given as the NSPLib problem)", first)
    if any(map(os.path.isfile, others)):
        raise InputError("no such file (it was given as a part of an INRC-II instance)", first)


def suggestions(text: str) -> str:
    """Return the end of a message about an unknown name, with the names that come close."""
    return range_hint(text) or close_names_hint(text, EXAMPLE_NAME)


def _example(name: str) -> Path | None:
    return EXAMPLE_FILE if name.casefold() == EXAMPLE_NAME else None


def _generated(name: str) -> Path | None:
    instance = generated_named(name)
    return instance.file_in(cache_folder() / "generated") if instance else None


def _published(name: str) -> Path | None:
    if not (named := records_named(name)):
        return None
    # As a rule no other edition will do, since two editions of an instance can differ in rules.
    for record in named if edition_named(named[0].edition).has_equal_twins else named[:1]:
        if found := file_of(record):
            return found
    return _downloaded(named[0])


def _combined(name: str) -> Path | None:
    if not (combination := combination_named(name)):
        return None
    files = [file_of(part) or _downloaded(part) for part in combination.parts]
    return join_paths([*files, *map(Path, combination.options)])


_RESOLVERS = (_example, _generated, _combined, _published)


def _downloaded(record: Record | Part) -> Path:
    from nrp_datasets.download.mirrors import download

    target = cache_folder() / record.path
    try:
        download(record, target)
    except InputError as error:
        if found := file_of(record):  # another process has downloaded it meanwhile
            return found
        chosen = os.environ.get("NRP_DATA")
        state = f"It is not under NRP_DATA ({chosen})" if chosen else "NRP_DATA is not set"
        others = records_named(record.name) if isinstance(record, Record) else []
        at_hand = [other.full_name for other in others if file_of(other)]
        instead = f" Another edition is at hand as {at_hand[0]}." if at_hand else ""
        raise InputError(f"{error}\n{state}.{instead}") from error
    return target

"""Finding the file that an instance's name stands for."""

import difflib
import os
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from nrp_datasets.catalogue import EDITIONS, Record, record_named, records
from nrp_io.errors import InputError

EXAMPLE_NAME = "ward"
EXAMPLE_FILE = Path(__file__).parent / "data" / "ward.ros"


def cache_folder() -> Path:
    """Return the user's own store of benchmark files, which need not exist."""
    import platformdirs

    return platformdirs.user_cache_path("nrp-toolkit", appauthor=False) / "data"


def locate_instance(name: str | PathLike[str]) -> Path:
    """Return the file for a path, a catalogue name or ``ward``.

    An existing file wins. A name is looked for in ``$NRP_DATA``, then in the user's cache.

    Raises
    ------
    InputError
        If the name is unknown, or its file is not at hand.
    """
    text = os.fspath(name)
    if not text:
        raise InputError("the name of the instance is empty")
    # Unlike pathlib's, these tests do not raise on a name that is too long or out of reach.
    exists, is_folder = os.path.exists(text), os.path.isdir(text)  # noqa: PTH110, PTH112
    if exists and not is_folder:
        return Path(text)
    # A folder called GPost, of results say, must not hide the instance.
    if text.casefold() == EXAMPLE_NAME:
        return EXAMPLE_FILE
    record = record_named(text)
    if record is None:
        if is_folder:
            raise InputError("this is a folder, not an instance file", text)
        raise InputError(f"no such file, and no instance of that name{_suggestions(text)}", text)
    found = _find(record.edition, "instances", record.file)
    if found is None:
        raise InputError(_how_to_get(record))
    return found


def locate_schema(file: str) -> Path | None:
    """Return the official XSD with this file name, if a data folder holds it."""
    return next(filter(None, (_find(edition.name, "schema", file) for edition in EDITIONS)), None)


def _data_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NRP_DATA"):
        yield Path(os.path.expanduser(chosen))  # noqa: PTH111 (pathlib raises on "~nobody")
    yield cache_folder()


def _find(edition: str, kind: str, file: str) -> Path | None:
    for root in _data_folders():
        for folder in (root / edition / kind, root / edition, root / kind, root):
            if os.path.isfile(folder / file):  # noqa: PTH113
                return folder / file
    return None


def _suggestions(text: str) -> str:
    names = {EXAMPLE_NAME: EXAMPLE_NAME}
    for record in records():
        names.setdefault(record.name.casefold(), record.name)
    wanted = Path(text).name.casefold().removesuffix(".ros").removesuffix(".xml")
    close = [name for name in names if len(wanted) > 2 and name.startswith(wanted)]
    close = close[:4] or difflib.get_close_matches(wanted, names, n=3, cutoff=0.7)
    if not close:
        return f". The built-in example is called {EXAMPLE_NAME}"
    return f". Did you mean {' or '.join(names[name] for name in close)}?"


def _how_to_get(record: Record) -> str:
    origin = next(edition.origin for edition in EDITIONS if edition.name == record.edition)
    chosen = os.environ.get("NRP_DATA")
    state = f"it is not under NRP_DATA ({chosen})" if chosen else "NRP_DATA is not set"
    return (
        f"{record.name} is a published instance that does not come with the toolkit, and {state}. "
        f"Get {record.file} from {origin}. Then set NRP_DATA to its folder, or put it in "
        f"{cache_folder() / record.edition / 'instances'}"
    )

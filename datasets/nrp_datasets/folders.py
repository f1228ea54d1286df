"""The folders that hold published files: ``$NRP_DATA``, and then the user's cache."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from nrp_datasets.catalogue import EDITIONS, Entry, Part, Record, Schema, edition_named, records
from nrp_datasets.catalogue.parts import parts_of
from nrp_io.errors import NrpError
from nrp_io.formats.parsing.source import join_paths
from nrp_io.instance import Instance


def cache_folder() -> Path:
    """Return the user's own store of benchmark files, which need not exist."""
    if chosen := os.environ.get("NRP_CACHE"):
        return Path(os.path.expanduser(chosen))  # noqa: PTH111
    import platformdirs

    return platformdirs.user_cache_path("nrp-toolkit", appauthor=False) / "data"


def locate_schema(file: str) -> Path | None:
    """Return the official XSD with this file name, if a data folder holds it."""
    for edition in EDITIONS:
        for kind in ("schema", "xsd"):
            for path, _ in _candidates(edition, kind, file):
                return path
    return None


def _data_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NRP_DATA"):
        yield Path(os.path.expanduser(chosen))  # noqa: PTH111 (pathlib raises on "~nobody")
    yield cache_folder()


def _candidates(edition: str, kind: str, file: str) -> Iterator[tuple[Path, bool]]:
    """Yield each file of this name, and whether it lies in the edition's own folder."""
    for root in _data_folders():
        for base in (root / edition, root):
            for path in (base / kind / file, base / file):
                if os.path.isfile(path):  # noqa: PTH113
                    yield path, base != root


def file_of(record: Entry) -> Path | None:
    """Return the file that is at hand for a catalogue entry. It never downloads."""
    if isinstance(record, Schema):
        return locate_schema(record.file)
    if isinstance(record, Part):
        needs_folder = edition_named(record.edition).parts_need_folder
        for place in (record.place,) if needs_folder else (record.place, record.file):
            for path, _ in _candidates(record.edition, "instances", place):
                return path
        return None
    if parts := parts_of(record):
        found = [file for part in parts if (file := file_of(part))]
        return join_paths(found) if len(found) == len(parts) else None
    namesakes = [other for other in records() if other.file == record.file]
    for path, is_filed in _candidates(record.edition, "instances", record.file):
        if is_filed or len(namesakes) == 1 or _edition_of(path, namesakes) in (record.edition, ""):
            return path
    return None


def _edition_of(path: Path, namesakes: list[Record]) -> str:
    """Return the edition of a file whose name several editions use; nothing if it is faulty."""
    from nrp_io.formats.instances import read_instance

    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        for record in namesakes:
            if record.sha256 == digest:
                return record.edition
        with warnings.catch_warnings(action="ignore"):
            instance = read_instance(path)
    except (OSError, NrpError):
        return ""
    return instance.format if isinstance(instance, Instance) else ""

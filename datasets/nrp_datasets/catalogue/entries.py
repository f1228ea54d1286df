"""The published instances that the toolkit knows, with their best-known values."""

import dataclasses
import json
import re
from collections.abc import Iterable
from functools import cache

from nrp_datasets.catalogue import nsplib
from nrp_datasets.catalogue.editions import EDITIONS
from nrp_datasets.catalogue.record import CATALOGUE_FILE, Record
from nrp_io.atomic import write_bytes
from nrp_io.fingerprint import fingerprint
from nrp_io.instance import Instance
from nrp_io.mode import Mode


@cache
def records() -> tuple[Record, ...]:
    """Return the catalogue in the order of `EDITIONS`, with Instance2 before Instance10.

    INRC-II's records are the static ones. NSPLib's are too many: ask for them by name or suite.
    """
    return tuple(record for record in stored_records() if record.mode != Mode.MULTI_STAGE)


def in_mode(record: Record, mode: Mode) -> Record:
    """Return the same instance's record for a mode, or this record if the instance has no modes."""
    if record.mode is None:
        return record
    return next(r for r in stored_records() if (r.name, r.mode) == (record.name, mode))


def write_catalogue(stored: Iterable[Record]) -> None:
    """Replace the catalogue's file, leaving out the fields that are at their defaults."""
    fields = dataclasses.fields(Record)
    rows = [
        {f.name: value for f in fields if (value := getattr(record, f.name)) != f.default}
        for record in stored
    ]
    write_bytes(CATALOGUE_FILE, (json.dumps(rows, indent=1) + "\n").encode())


@cache
def stored_records() -> tuple[Record, ...]:
    """Return the records in the catalogue's file, where INRC-II has one for each mode."""
    rank = {edition: index for index, edition in enumerate(EDITIONS)}
    found = (Record(**row) for row in json.loads(CATALOGUE_FILE.read_bytes()))
    return tuple(sorted(found, key=lambda record: (rank[record.edition], _natural(record.name))))


def _natural(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def records_named(name: str) -> list[Record]:
    """Return each record that a name can stand for, starting with the one that it means."""
    if record := nsplib.record_named(name):
        return [record]
    wanted = name.casefold().replace("\\", "/")
    return [r for r in records() if wanted in (r.name.casefold(), r.full_name.casefold())]


def record_named(name: str) -> Record | None:
    """Return the record for ``GPost`` or ``asap-3.0/GPost``, in any letter case."""
    return next(iter(records_named(name)), None)


def record_of(instance: Instance) -> Record | None:
    """Return the record of the published instance that has this content, if there is one.

    File name and ID prove nothing, since edited copies tend to keep both. Format and name only
    choose between records of the same content, such as sprint_late10 and sprint_hint02.
    """
    if record := nsplib.record_of(instance):
        return record
    size = (len(instance.employees), instance.num_days, len(instance.shifts))
    alike = [r for r in records() if (r.num_employees, r.num_days, r.num_shifts) == size]
    if not alike:
        return None
    digest = fingerprint(instance)
    same = (record for record in alike if record.fingerprint == digest)
    return max(
        same, key=lambda r: (r.edition == instance.format, r.name == instance.name), default=None
    )

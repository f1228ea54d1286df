"""The published instances that the toolkit knows, with their best-known values."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from nrp_io.fingerprint import fingerprint
from nrp_io.instance import Instance

CATALOGUE_FILE = Path(__file__).parent / "data" / "catalogue.json"


@dataclass(frozen=True, slots=True)
class Edition:
    """A collection of instance files in one format.

    Attributes
    ----------
    name
        Also the `format` of its instances, and the name of its part of a data folder.
    origin
        Where its files are published, in words that follow "from".
    """

    name: str
    origin: str


EDITIONS = (
    Edition(
        "asap-2.4",
        "the folder hyflex/src/main/resources/data of https://github.com/seage/hyflex "
        "(commit 3d4ce3710d3e)",
    ),
    Edition("curtois-qu", "https://www.schedulingbenchmarks.org/nrp/data/instances1_24.zip"),
    Edition("asap-3.0", "https://www.schedulingbenchmarks.org/nrp/"),
    Edition(
        "inrc1",
        "instance.rar in https://github.com/zzrnature/simple-nurse (commit be6bc5f14080)",
    ),
)
"""A bare name means the first edition that has it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """What is known about one published instance.

    Attributes
    ----------
    path
        Where the file lies inside a data folder, with forward slashes.
    fingerprint, sha256
        Digests of the parsed content, and of the bytes of the published file.
    lower_bound
        A proved bound, if there is one.
    proved
        Whether `best_known` is optimal.
    second_hand
        Whether `best_known` is only quoted, by a source that shows no roster.
    better_roster
        The penalty of a roster that shows `best_known` to be wrong.
    thesis_penalty, thesis_seconds
        The result of improved CHAIR in Crowe (2012), and the time that it took.
    """

    edition: str
    name: str
    path: str
    fingerprint: str
    sha256: str
    num_employees: int
    num_days: int
    num_shifts: int
    best_known: int | None
    lower_bound: int | None
    proved: bool
    second_hand: bool
    better_roster: int | None
    thesis_penalty: int | None
    thesis_seconds: int | None
    source: str
    note: str

    @property
    def file(self) -> str:
        """The name of the published file."""
        return self.path.rpartition("/")[2]

    @property
    def full_name(self) -> str:
        """The name with its edition, such as ``asap-2.4/GPost``."""
        return f"{self.edition}/{self.name}"

    @property
    def standing(self) -> str:
        """How far `best_known` can be trusted, in a few words."""
        if self.better_roster is not None:
            return f"second-hand and known to be wrong: a roster of {self.better_roster} exists"
        if self.second_hand:
            return "second-hand, reported optimal" if self.proved else "second-hand"
        return "proved optimal" if self.proved else "not proved optimal"


@cache
def records() -> tuple[Record, ...]:
    """Return the whole catalogue in the order of `EDITIONS`, with Instance2 before Instance10."""
    rank = {edition.name: index for index, edition in enumerate(EDITIONS)}
    found = (Record(**row) for row in json.loads(CATALOGUE_FILE.read_bytes()))
    return tuple(sorted(found, key=lambda record: (rank[record.edition], _natural(record.name))))


def _natural(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def records_named(name: str) -> list[Record]:
    """Return each record that a name can stand for, the one that it means first."""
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
    size = (len(instance.employees), instance.num_days, len(instance.shifts))
    alike = [r for r in records() if (r.num_employees, r.num_days, r.num_shifts) == size]
    if not alike:
        return None
    digest = fingerprint(instance)
    same = (record for record in alike if record.fingerprint == digest)
    return max(
        same, key=lambda r: (r.edition == instance.format, r.name == instance.name), default=None
    )

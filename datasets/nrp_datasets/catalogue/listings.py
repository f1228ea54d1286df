"""The ASAP 3.0 editions that the benchmark site serves and the catalogue does not hold."""

from dataclasses import dataclass

from nrp_datasets.catalogue.editions import edition_named
from nrp_datasets.catalogue.entries import record_named, record_of
from nrp_io.instance import Instance

_EDITION = "asap-3.0"
# Values quoted for the site's own files; docs/reference/datasets.md gives the sources. Any other
# name takes the value of its 2.4 edition.
_QUOTED = {
    "BCV-3.46.1": 3275,
    "CHILD": None,
    "ERMGH": 779,
    "ERRVH": None,
    "HED01": None,
    "MER": 7080,
}


@dataclass(frozen=True, slots=True)
class Listing:
    """The value listed under a name. Only the name ties it to a file, so it gives no verdict."""

    name: str
    value: int | None
    edition: str = _EDITION

    @property
    def caveat(self) -> str:
        """Why the value cannot be trusted, as a clause."""
        absent = f"this edition ({self.edition}) is not in the catalogue"
        if self.value is None:
            return f"{absent}, and no value is listed under the name {self.name}"
        return f"listed under the name {self.name}, but {absent}"

    def __str__(self) -> str:
        if self.value is None:
            return f"none: {self.caveat}"
        return f"{self.value} (unverified: {self.caveat})"


def listing_named(name: str) -> Listing | None:
    """Return the listing of a classic whose 3.0 edition is not catalogued, in any letter case."""
    if record_named(f"{_EDITION}/{name}"):
        return None
    for quoted, value in _QUOTED.items():
        if quoted.casefold() == name.casefold():
            return Listing(quoted, value)
    older = record_named(f"asap-2.4/{name}")
    return Listing(older.name, older.best_known) if older else None


def why_unlisted(instance: Instance) -> str:
    """Say why an instance has no record, in a few words."""
    namesake = record_named(instance.name)
    if namesake and namesake.sha256:  # without a checksum, the published content is unknown
        return f"the content differs from that of the published {namesake.name}"
    return edition_named(instance.format).unlisted or "not a published instance in the catalogue"


def listing_of(instance: Instance) -> Listing | None:
    """Return the listing of a 3.0 file that has a classic's name and no record of its own."""
    listing = listing_named(instance.name)
    is_listed = listing and listing.edition == instance.format and record_of(instance) is None
    return listing if is_listed else None

"""What is known about the published instances: their sizes, digests and best-known values.

A `Record` is found by name, or by an instance's content. Nothing here needs the files themselves.
"""

from nrp_datasets.catalogue.editions import EDITIONS, edition_named
from nrp_datasets.catalogue.entries import in_mode, record_named, record_of, records, records_named
from nrp_datasets.catalogue.record import CATALOGUE_FILE, SCHEMAS, Entry, Part, Record, Schema

__all__ = [
    "CATALOGUE_FILE",
    "EDITIONS",
    "SCHEMAS",
    "Entry",
    "Part",
    "Record",
    "Schema",
    "edition_named",
    "in_mode",
    "record_named",
    "record_of",
    "records",
    "records_named",
]

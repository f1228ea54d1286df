"""The catalogue of published instances, their best-known values, and the built-in example."""

from nrp_datasets.catalogue import Record, record_named, record_of, records
from nrp_datasets.comparison import Comparison, Verdict, compare
from nrp_datasets.locate import cache_folder, locate_instance, locate_schema
from nrp_datasets.suites import SUITES, suite_named

__all__ = [
    "SUITES",
    "Comparison",
    "Record",
    "Verdict",
    "cache_folder",
    "compare",
    "locate_instance",
    "locate_schema",
    "record_named",
    "record_of",
    "records",
    "suite_named",
]

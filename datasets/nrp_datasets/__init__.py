"""Published instances with their best-known values, generated ones, and the built-in example."""

from nrp_datasets.catalogue import Record, record_named, record_of, records
from nrp_datasets.comparison import Comparison, Verdict, compare
from nrp_datasets.generated import GENERATED_SUITES
from nrp_datasets.locate import cache_folder, locate_instance, locate_schema
from nrp_datasets.suites import SUITES, suite_members, suite_named

__all__ = [
    "GENERATED_SUITES",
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
    "suite_members",
    "suite_named",
]

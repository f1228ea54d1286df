"""The gaps and means that the tables and plots share. None stands for a missing figure."""

import statistics
from collections.abc import Iterable

from nrp_datasets.comparison import gap_percent
from nrp_toolkit.bench.runs import same


def finite_gap_percent(penalty: float | None, reference: float | None) -> float | None:
    """Return the gap in percent, counting each unit of penalty over a reference of 0 as 100%.

    A mean over instances needs that number, or it would leave out a solver's misses.
    """
    if penalty is None or reference is None:
        return None
    gap = 0.0 if same(penalty, reference) else gap_percent(penalty, reference)
    return 100.0 * penalty if gap is None else gap


def present(values: Iterable[float | None]) -> list[float]:
    """Return the values that are not missing."""
    return [value for value in values if value is not None]


def mean_of_all(values: Iterable[float | None]) -> float | None:
    """Return the mean, or None if a value is missing: leaving it out would reward a failure."""
    listed = list(values)
    return statistics.fmean(present(listed)) if listed and None not in listed else None

"""The TourInstance: a demand curve to be covered by any number of anonymous tours."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Limit:
    """A soft limit, and the penalty for each unit beyond it."""

    limit: int
    weight: float


@dataclass(frozen=True, slots=True)
class Gap:
    """The penalty of a period whose supply misses its demand: ``weight * gap ** exponent``."""

    weight: float
    exponent: float


@dataclass(frozen=True, slots=True)
class Capacity:
    """The most supply that each period of the horizon can take, and the penalty a unit above."""

    limits: tuple[float, ...]
    weight: float


@dataclass(frozen=True, slots=True)
class Times:
    """Periods of the day to avoid, and the penalty for each shift that does not."""

    periods: frozenset[int]
    weight: float


@dataclass(frozen=True, slots=True)
class TourType:
    """A kind of tour: so many shifts, all of one length.

    Attributes
    ----------
    break_periods, break_window
        The length of a shift's break, and the periods of the shift, from 0, that share it evenly.
    """

    id: str
    num_shifts: int
    shift_periods: int
    break_periods: float = 0.0
    break_window: range = range(0)
    max_tours: Limit | None = None
    max_days_on: Limit | None = None
    min_days_off: Limit | None = None


@dataclass(frozen=True, repr=False)
class TourInstance:
    """A tour-scheduling instance. Its horizon is a cycle: the first day follows the last.

    Attributes
    ----------
    demand
        The staff wanted in each period of the horizon.
    budget
        The limit on the number of tours.
    rotation_weight
        The penalty for each period by which a shift starts earlier than on the day before.
    """

    name: str
    num_days: int
    periods_per_day: int
    demand: tuple[float, ...]
    tour_types: tuple[TourType, ...]
    undercoverage: Gap = Gap(1.0, 2.0)
    overcoverage: Gap = Gap(1.0, 1.5)
    capacity: Capacity | None = None
    budget: Limit | None = None
    rotation_weight: float = 0.0
    forbidden_starts: Times | None = None
    forbidden_ends: Times | None = None
    description: str = field(default="", compare=False)
    path: Path | None = field(default=None, compare=False)

    @property
    def num_periods(self) -> int:
        return self.num_days * self.periods_per_day

    def clock(self, period: int) -> str:
        """Return the time of day at which a period begins, as HH:MM."""
        minutes = period % self.periods_per_day * 1440 // self.periods_per_day
        return f"{minutes // 60:02}:{minutes % 60:02}"

    def __repr__(self) -> str:
        return (
            f"<TourInstance {self.name}: {self.num_days} days of {self.periods_per_day} periods, "
            f"{len(self.tour_types)} tour types>"
        )

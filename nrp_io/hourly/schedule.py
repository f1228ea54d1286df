"""The Schedule: the anonymous tours that answer a TourInstance."""

from dataclasses import dataclass, field

from nrp_io.errors import InputError
from nrp_io.hourly.instance import TourInstance


@dataclass(frozen=True, slots=True)
class Tour:
    """A tour type's ID and, for each day, the period in which its shift starts or None."""

    type: str
    starts: tuple[int | None, ...]


@dataclass(frozen=True, repr=False)
class Schedule:
    """Any number of tours.

    Attributes
    ----------
    claimed_penalty
        The penalty that the schedule's file states, if it does. A claim to check, not to trust.

    Raises
    ------
    InputError
        If a tour does not fit the instance.
    """

    instance: TourInstance = field(compare=False)
    tours: tuple[Tour, ...]
    claimed_penalty: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for number, tour in enumerate(self.tours, 1):
            if fault := misfit(self.instance, tour):
                raise InputError(f"tour {number} does not fit {self.instance.name}: {fault}")

    def __repr__(self) -> str:
        return f"<Schedule for {self.instance.name}: {len(self.tours)} tours>"


def misfit(instance: TourInstance, tour: Tour) -> str | None:
    """Say why a tour cannot be scored on an instance, if it cannot."""
    ids = [tour_type.id for tour_type in instance.tour_types]
    if tour.type not in ids:
        return f"unknown tour type {tour.type!r}; the instance has {', '.join(map(repr, ids))}"
    if len(tour.starts) != instance.num_days:
        return f"it has {len(tour.starts)} days, not {instance.num_days}"
    periods = range(instance.periods_per_day)
    for day, start in enumerate(tour.starts):
        if start is not None and (type(start) is not int or start not in periods):
            return f"the start {start!r} on day {day} is not a period from 0 to {periods[-1]}"
    return None

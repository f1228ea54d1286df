"""The parts from which a TourInstance is built. Periods and days count from 0."""

from nrp_io.hourly.instance import Capacity, Gap, Limit, Times, TourType

__all__ = ["Capacity", "Gap", "Limit", "Times", "TourType"]

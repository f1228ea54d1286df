"""Hourly tour scheduling: as many tours as a demand curve calls for, with free start times."""

from os import PathLike

import nrp_io
from nrp_datasets import thesis
from nrp_io.hourly.fingerprint import fingerprint
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.kinds import TOUR_SCHEDULING
from nrp_solvers import hourly
from nrp_toolkit.kinds.base import Kind
from nrp_toolkit.result import TourResult
from nrp_validators.hourly import TourReport, validate_schedule


class TourScheduling(Kind[TourInstance, Schedule, TourResult]):
    """The problem of chapters 3 and 4 of Crowe (2012)."""

    name = TOUR_SCHEDULING
    instance_type, roster_type, result_type = TourInstance, Schedule, TourResult
    default_solver = hourly.DEFAULT
    max_history = 200  # a real-valued penalty can fall in thousands of steps

    def validate(self, instance: TourInstance, roster: Schedule) -> TourReport:
        return validate_schedule(instance, roster)

    def read_roster(self, path: str | PathLike[str], instance: TourInstance) -> Schedule:
        return nrp_io.read_roster(path, instance)

    def page(self, roster: Schedule, result: TourResult | None) -> str:
        # Imported here so that reading and validating never wait for the template engine.
        from nrp_toolkit.report.schedule_page import schedule_page

        return schedule_page(roster, result)

    def digest(self, instance: TourInstance) -> str:
        return fingerprint(instance)

    def thesis(self, instance: TourInstance) -> tuple[float | None, float | None]:
        best = thesis.thesis_best(instance)
        return (best.penalty, best.seconds) if best else (None, None)

    def framework_name(self, instance: TourInstance) -> str | None:
        return thesis.framework_name(instance)

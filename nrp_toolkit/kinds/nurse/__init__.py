"""Nurse rostering: named employees, each given a shift or a day off on each day."""

from collections.abc import Mapping
from os import PathLike

import nrp_io
from nrp_datasets import Record, record_of
from nrp_io.errors import MisfitError
from nrp_io.fingerprint import fingerprint
from nrp_io.instance import Instance
from nrp_io.kinds import NURSE_ROSTERING
from nrp_io.roster import Roster
from nrp_toolkit.kinds.base import Kind
from nrp_toolkit.kinds.nurse.other_instance import warn_of_other_name, with_instance_named
from nrp_toolkit.result import Result
from nrp_validators import Report, validate


class NurseRostering(Kind[Instance, Roster, Result]):
    """The kind of every published benchmark, whatever its format."""

    name = NURSE_ROSTERING
    instance_type, roster_type, result_type = Instance, Roster, Result
    default_solver = "chair-bp"
    takes_plug_ins = True
    catalogued = True

    def validate(self, instance: Instance, roster: Roster) -> Report:
        return validate(instance, roster)

    def read_roster(self, path: str | PathLike[str], instance: Instance) -> Roster:
        try:
            roster = nrp_io.read_roster(path, instance)
        except MisfitError as error:
            raise with_instance_named(error, path, instance) from None
        warn_of_other_name(path, instance)
        return roster

    def roster_from(self, instance: Instance, data: object) -> Roster | None:
        return Roster(instance, data) if isinstance(data, Mapping) else None

    def page(self, roster: Roster, result: Result | None) -> str:
        # Imported here so that reading and validating never wait for the template engine.
        from nrp_toolkit.report.roster_page import roster_page

        return roster_page(roster, result)

    def digest(self, instance: Instance) -> str:
        return fingerprint(instance)

    def thesis(self, instance: Instance) -> tuple[float | None, float | None]:
        record = record_of(instance)
        return (record.thesis_penalty, record.thesis_seconds) if record else (None, None)

    def record(self, instance: Instance) -> Record | None:
        return record_of(instance)

"""ASAP 3.0: its instances, read and written, and the ``<Roster>`` of its viewer."""

from nrp_io.formats.common.scheduling_period import CONTRACT, ROOT, SHIFT, by_signs
from nrp_io.formats.spec import CERTAIN, InstanceFormat, RosterFormat, lazy

_SCHEMA = "SchedulingPeriod-3.0.xsd"
_SIGNS = {
    "": "CoverWeights FixedAssignments Rules EmployeePairings ShiftBlocks",
    SHIFT: "Duration Color TimeUnits Resources",
    CONTRACT: """Patterns Workload MaxSeq MinSeq MaxTot MinTot MinRestTime ValidShifts
        MaxWeekends MinWeekends MultipleShiftsPerDay""",
    "CoverRequirements/": "CoverReq DateSpecificCover/Day",
    "CoverRequirements/DayOfWeekCover/Cover/": "Min[@weight] Max[@weight]",
}

INSTANCE = InstanceFormat(
    name="asap-3.0",
    extensions=(".ros", ".xml"),
    recognise=by_signs(_SCHEMA, _SIGNS),
    read=lazy("asap30.reader.read"),
    render=lazy("asap30.writing.writer.render"),
    roster_format="roster",
    schema=_SCHEMA,
)
ROSTER = RosterFormat(
    name="roster",
    extensions=(".roster",),
    recognise=lambda file: CERTAIN if file.tag == "Roster" else 0,
    read=lazy("asap30.viewer.read"),
    render=lazy("asap30.viewer.render"),
    read_hint=lazy("common.markup.read_hint"),
    read_provenance=lazy("common.markup.read_provenance"),
    viewer_format=INSTANCE.name,
)
FIXED_ASSIGNMENTS = RosterFormat(
    name="fixed-assignments",
    recognise=lambda file: file.tag == ROOT,
    read=lazy("asap30.fixed.read"),
)

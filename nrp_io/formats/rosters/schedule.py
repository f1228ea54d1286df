"""The ``<Schedule>`` XML roster of ASAP 2.4."""

from decimal import Decimal

from lxml import etree

from nrp_io.errors import InputError
from nrp_io.formats.rosters.assemble import Assembler
from nrp_io.formats.xml import Node
from nrp_io.instance import Instance
from nrp_io.roster import Roster

_HEADER = (
    "OrganisationID",
    "SchedulingPeriodID",
    "Penalty",
    "TimeStamp",
    "DateFound",
    "FoundBy",
    "System",
    "CPU",
    "Algorithm",
    "CpuTime",
    "Evaluations",
)
_ASSIGNMENT = ("Date", "EmployeeID", "ShiftID")


def parse(root: Node, instance: Instance) -> Roster:
    """Read a roster. By the format's rules it also holds the instance's pre-assignments."""
    assembler = Assembler(instance, root.file)
    known = (*_HEADER, "Assignment")
    for node in root.children:
        try:
            if node.tag not in known:
                raise root.unknown_child(node, known)
            if node.tag == "Assignment":
                _read_assignment(node, assembler)
        except InputError as error:
            assembler.fault(error.cause, error.line)
    penalty = root.get("Penalty")
    claimed = penalty.number(minimum=None) if penalty.text else None
    assembler.add_preassigned()
    return assembler.roster(claimed)


def _read_assignment(node: Node, assembler: Assembler) -> None:
    node.allow(_ASSIGNMENT)
    date, employee, shift = map(node.child, _ASSIGNMENT)
    if len(node.children) > len(_ASSIGNMENT):
        raise node.error("an <Assignment> holds one date, one employee and one shift")
    assembler.assign(
        assembler.employee(employee.text, employee.line),
        assembler.day(date.date(), date.line),
        assembler.shift(shift.text, shift.line),
    )


def render(roster: Roster) -> bytes:
    """Return the content of the file, with an assignment on each line."""
    instance = roster.instance
    header = {"OrganisationID": instance.organisation, "SchedulingPeriodID": instance.name}
    if (penalty := roster.claimed_penalty) is not None:
        header["Penalty"] = f"{Decimal(penalty.numerator) / penalty.denominator:f}"

    root = etree.Element("Schedule")
    for tag, text in header.items():
        # The name may come from a file name, which can hold characters that XML cannot.
        if text := "".join(filter(str.isprintable, text)):
            etree.SubElement(root, tag).text = text
    for employee in instance.employees:
        for day, cell in enumerate(roster.lines[employee.id]):
            for shift in cell:
                assignment = etree.SubElement(root, "Assignment")
                texts = (instance.date(day).isoformat(), employee.id, shift)
                for tag, text in zip(_ASSIGNMENT, texts, strict=True):
                    etree.SubElement(assignment, tag).text = text
    root.text = "\n  "
    for child in root:
        child.tail = "\n" if child.getnext() is None else "\n  "
    return (
        b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="UTF-8") + b"\n"
    )

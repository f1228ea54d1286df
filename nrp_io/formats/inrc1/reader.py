"""Assemble an Instance from a document that fits the grammar."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from nrp_io.formats.findings import Finding
from nrp_io.formats.inrc1.contracts import Contracts, skills_of
from nrp_io.formats.inrc1.period import Period, unverified
from nrp_io.formats.xml import WEEKDAYS, Node, hint
from nrp_io.instance import Employee, Instance, Shift
from nrp_io.rules import Cover, Limit, Request, Sense

_DAY = 1440  # minutes
_UNVERIFIED = (
    ("CoverRequirements", "DateSpecificCover"),
    ("DayOnRequests", "DayOn"),
    ("ShiftOnRequests", "ShiftOn"),
)


def read(root: Node, path: Path) -> tuple[Instance, list[Finding]]:
    """Return the instance, and a note on each part of the file that has no effect."""
    for tags in _UNVERIFIED:
        if found := root.all(*tags):
            raise unverified(found[0], f"<{found[0].tag}>")
    period = Period(root)
    _note_undeclared_skills(period, root)
    instance = Instance(
        start=period.start,
        num_days=len(period.days),
        shifts=tuple(map(_shift, period.shifts.values())),
        employees=tuple(_employees(period, root)),
        cover=tuple(_cover(period, root.child("CoverRequirements"))),
        name=path.stem,
        organisation=root.attributes.get("OrganisationID", ""),
        format="inrc1",
        path=path,
    )
    return instance, period.notes()


def _note_undeclared_skills(period: Period, root: Node) -> None:
    declared = skills_of(root)
    if not declared:
        return
    for owner in (*period.shifts.values(), *root.all("Employees", "Employee")):
        for skill in owner.all("Skills", "Skill"):
            if skill.text not in declared:
                message = f"skill {skill.text!r} is not in <Skills>{hint(skill.text, declared)}"
                period.note(skill, message, warns=True)


def _shift(node: Node) -> Shift:
    start, end = node.child("StartTime").time(), node.child("EndTime").time()
    end += _DAY if end < start else 0
    return Shift(node.attributes["ID"], start, end, name=node.get("Description").text)


def _employees(period: Period, root: Node) -> Iterator[Employee]:
    contracts, requests = Contracts(period, root), _requests(period, root)
    for node in root.all("Employees", "Employee"):
        id, contract, skills = node.attributes["ID"], node.child("ContractID").text, skills_of(node)
        name = node.get("Name").text or id
        asked = sorted(requests[id], key=lambda request: request.days[0])
        yield Employee(
            id=id,
            rules=(*contracts.rules(contract, skills), *asked),
            skills=skills,
            # The published files call their nurses 0, 1, 2..., which cannot open a sentence.
            name=f"Nurse {name}" if name.isdigit() else name,
            contract=contract,
        )


def _requests(period: Period, root: Node) -> defaultdict[str, list[Request]]:
    """Return each employee's requests. A repeated one is charged again, at its own weight."""
    requests: defaultdict[str, list[Request]] = defaultdict(list)
    for name in ("DayOffRequests", "ShiftOffRequests"):
        for node in root.get(name).children:
            day = (node.child("Date").date() - period.start).days
            weight, shift = node.attribute("weight").integer(), node.get("ShiftTypeID").text
            if day not in period.days:
                period.note(node, "this request lies outside the period and is dropped")
            elif weight:
                request = Request(
                    name=name,
                    weight=weight,
                    line=node.line,
                    days=period.single_days[day],
                    unwanted=period.works[shift] if shift else period.worked,
                    subject=f"asked not to work {shift}" if shift else "asked for the day off",
                )
                requests[node.child("EmployeeID").text].append(request)
    return requests


def _cover(period: Period, requirements: Node) -> Iterator[Cover]:
    """Yield the exact cover of every day and shift. Where none is stated it is 0."""
    stated: dict[tuple[int, str], Node] = {}
    for block in requirements.children:
        weekday = block.child("Day").weekday()
        for node in block.all("Cover"):
            shift = node.child("Shift").text
            first = stated.setdefault((weekday, shift), node)
            if first is not node:
                row = f"{shift!r} on {WEEKDAYS[weekday]}"
                raise node.error(f"the cover of {row} is already given on line {first.line}")
    for day in period.days:
        for shift in period.shifts:
            node = stated.get(((period.start.weekday() + day) % 7, shift), requirements)
            wanted = node.get("Preferred", "0").integer()
            for sense in (Sense.MIN, Sense.MAX) if wanted else (Sense.MAX,):
                yield Cover(
                    name="cover",
                    hard=True,
                    line=node.line,
                    day=day,
                    cells=((day, shift),),
                    limit=Limit(sense, wanted),
                    subject=f"shift {shift}",
                )

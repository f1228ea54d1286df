"""Tell an instance file's dialect by its content. Several share the root SchedulingPeriod."""

from dataclasses import dataclass

from lxml import etree

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.source import StrPath, read_text
from nrp_io.formats.xml import parse_tree


@dataclass(frozen=True, slots=True)
class Dialect:
    """An XML instance format, with the file name of its official XSD."""

    title: str
    schema: str


ASAP_24 = Dialect("ASAP 2.4", "SchedulingPeriod-2.4.xsd")
ASAP_30 = Dialect("ASAP 3.0", "SchedulingPeriod-3.0.xsd")
INRC_1 = Dialect("INRC-I", "competition.xsd")

# Paths that only one dialect has, the most telling first.
_SIGNS = (
    (ASAP_24, ("MasterWeights", "SchedulingHistory")),
    (INRC_1, ("Patterns", "Contracts/Contract/SingleAssignmentPerDay")),
    (
        ASAP_30,
        (
            "CoverWeights",
            "FixedAssignments",
            "Rules",
            "EmployeePairings",
            "ShiftTypes/Shift/Duration",
            "ShiftTypes/Shift/Color",
            "Contracts/Contract/Patterns",
            "Contracts/Contract/Workload",
            "Contracts/Contract/MaxSeq",
            "CoverRequirements/CoverReq",
            "CoverRequirements/*/Cover/Min[@weight]",
        ),
    ),
)
_ROSTER_ROOTS = ("Schedule", "Roster", "Solution")
_INRC_2_ROOTS = ("Scenario", "WeekData", "History")
_SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation"


def open_instance(path: StrPath) -> tuple[Dialect, etree._Element]:
    """Parse an instance file, and return its dialect and its root."""
    text = read_text(path)
    if not text.lstrip().startswith("<"):
        if "SECTION_HORIZON" in text:
            raise unsupported("Curtois-Qu text", path)
        if text.lstrip().startswith("SCENARIO"):
            raise unsupported("INRC-II", path)
        raise InputError("this is not an instance: expected XML with a <SchedulingPeriod>", path)
    root = parse_tree(text, path)
    tag = root.tag.rpartition("}")[2]
    if tag in _INRC_2_ROOTS:
        raise unsupported("INRC-II", path)
    if tag in _ROSTER_ROOTS:
        raise InputError(f"this is a roster (<{tag}>), not an instance", path)
    if tag != "SchedulingPeriod":
        raise InputError(f"this is not an instance: <{tag}> should be <SchedulingPeriod>", path)
    return _dialect(root), root


def unsupported(title: str, path: StrPath) -> UnsupportedError:
    """Return the error for a format that is recognised but has no reader."""
    return UnsupportedError(f"this is in the {title} format; only ASAP 2.4 can be read", path)


def _dialect(root: etree._Element) -> Dialect:
    for dialect, signs in _SIGNS:
        if any(root.find(sign) is not None for sign in signs):
            return dialect
    location = root.get(_SCHEMA_LOCATION) or ""
    return next((dialect for dialect, _ in _SIGNS if location.endswith(dialect.schema)), ASAP_24)

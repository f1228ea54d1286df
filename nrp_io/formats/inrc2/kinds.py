"""Telling which of INRC-II's four kinds a file is, from its content."""

import contextlib
import re
from pathlib import Path

from nrp_io.errors import InputError
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import files_in
from nrp_io.formats.parsing.strict_json import declared_format, top_keys

_TEXT = re.compile(
    r"(?>\s+|[/#][^\n]*)*+(?:(?P<scenario>SCENARIO\s*=)|(?P<week>WEEK_DATA\b)"
    r"|(?P<history>HISTORY\s++(?:\d|$))|(?P<solution>SOLUTION\s++(?:\d++\s++\S++\s++ASSIGN|$)"
    r"|SOLUTION *\n))"
)
# Keys are searched for, so that a file with a syntax error is still known.
_KEYS = {
    "scenario": ("numberOfWeeks|forbiddenShiftTypeSuccessions",),
    "history": ("nurseHistory",),
    "week": ("scenario", "requirements"),
    "solution": ("scenario", "week", "assignments"),
}
_ROOTS = {"Scenario": "scenario", "History": "history", "WeekData": "week"}
_OFFICIAL_NAME = re.compile(r"(Sc-|H0-|WD-|Sol-|sol-week).*\.(txt|json|xml)")
_PREFIXES = {"Sc": "scenario", "H0": "history", "WD": "week", "So": "solution", "so": "solution"}
_MISSING = {
    "scenario": "a history and the week files",
    "history": "the scenario and the week files",
    "week": "the scenario, a history and the other week files",
    "solution": "a scenario, a history and the week files",
}
_REPORT = re.compile(
    r"Cost per constraint type|Minimal coverage constraints *:|^ ++\|M\|T\|W\|T\|F\|S\|S\|",
    re.MULTILINE,
)
A_REPORT = (
    "this is a report of INRC-II's validator, whose grid lacks the skills and so cannot be "
    "scored; give the instance, then the folder of weekly solutions that the report was made from"
)


def is_report(file: InputFile) -> bool:
    """Tell whether a file is the official validator's report, or its grid or costs alone."""
    return bool(_REPORT.search(file.text))


def edition(file: InputFile) -> str:
    """Return ``txt``, ``json`` or ``xml``."""
    return "xml" if file.is_xml else "json" if file.text.lstrip().startswith("{") else "txt"


def kind_of(file: InputFile) -> str | None:
    """Return ``scenario``, ``history``, ``week`` or ``solution``, or None for any other file."""
    if file.is_xml:
        is_solution = file.tag == "Solution" and file.root.find("{*}Scenario") is not None
        return "solution" if is_solution else _ROOTS.get(file.tag)
    if edition(file) == "txt":
        return match.lastgroup if (match := _TEXT.match(file.text)) else None
    if declared_format(file.text):
        return None
    for kind, keys in _KEYS.items():
        if all(re.search(rf'"(?:{key})"\s*:', file.text) for key in keys):
            return None if kind == "solution" and _spans_weeks(file.text) else kind
    return None


def _spans_weeks(text: str) -> bool:
    """Tell a whole roster in JSON, which gives a week for each part, from one week's solution."""
    return len(re.findall(r'"week"\s*:', text)) > 1 and "week" not in (top_keys(text) or ["week"])


def by_kind(file: InputFile) -> dict[str, list[InputFile]]:
    """Sort the files of a folder or a joined path by kind, leaving out all others.

    A damaged file with an official name counts, so that reading it says what is wrong.
    """
    found: dict[str, list[InputFile]] = {kind: [] for kind in _KEYS}
    for part in map(InputFile, files_in(file.path)) if file.is_folder else file.parts:
        name = Path(part.path).name
        kind = _PREFIXES[name[:2]] if file.is_several and _OFFICIAL_NAME.fullmatch(name) else None
        # An editor's backup is no second week.
        if file.is_folder and name.endswith(("~", ".bak", ".orig")):
            continue
        with contextlib.suppress(InputError):
            kind = kind_of(part) or kind
        if kind:
            found[kind].append(part)
    return found


def alone(kind: str) -> str:
    """Return the cause for one file given as an instance."""
    return (
        f"this is an INRC-II {kind} file, which is no instance without {_MISSING[kind]}; give a "
        "folder that holds them, SCENARIO:HISTORY:WEEK:WEEK..., or a name such as n005w4_0_1-2-3-3"
    )

"""Say what a file is when no format is certain of it: another benchmark's, or our own output."""

import re

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats import nsplib
from nrp_io.formats.common.scheduling_period import ROOT
from nrp_io.formats.curtois_qu import has_section
from nrp_io.formats.inrc2 import kinds as inrc2
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.parsing.strict_json import declared_format, top_keys

ORDER = "the instance comes first, then the roster"
AN_INSTANCE = f"this is an instance, not a roster; {ORDER}"

_ACTIVITIES = "a format of the multi-activity shift scheduling benchmark"

ROSTER_ROOTS = ("Roster", "Schedule", "Solution")

_EXPORTED = "which `nrp convert` writes for other solvers; give the instance that it was made from"
_OURS = {
    "nrp-problem": f"this is Problem JSON, {_EXPORTED}, or save that as instance-json",
    "nrp-bench-run": "this is a run stored by `nrp bench`, not an instance",
    "nrp-submission": "this is the manifest of a submission, not an instance",
    "nrp-tour-schedule": f"this is a schedule of tours, not an instance; {ORDER}",
}

_COMMENTS = r"(?>\s+|[/#][^\n]*)*+"
_INRC_1_TEXT = re.compile(_COMMENTS + r"SCHEDULING_PERIOD\s*+;")
# NurseScheduler's files open as INRC-I's do, but close each section with END.
_NURSE_SCHEDULER = [
    re.compile(rf'^[ \t"]*+{word}[ \t",;]*+$', re.MULTILINE)
    for word in ("(?:SCHEDULING_PERIOD|HOSPITAL_DEMAND)", "END")
]
_TOUR_SCHEDULE = re.compile(r'[\s#"]*+nrp-tour-schedule|tour\W+type\W')
_WARD = re.compile(r"^\[shifts\]", re.MULTILINE | re.IGNORECASE)
_MIP = re.compile(r"(?>\s+|[\\*].*)*+(NAME\b.*+\s++(ROWS|OBJSENSE)\b|(?i:min|minimi[sz]e)\s*\n)")


def refuse_as_instance(file: InputFile) -> None:
    """Raise an InputError if a file is a known thing other than an instance that can be read."""
    if file.is_several:
        return
    if file.is_workbook:
        cause = f"this is a workbook, not an instance; if it is a roster, {ORDER}"
        raise InputError(cause, file.path)
    if not has_section(file.text) and (kind := inrc2.kind_of(file)):
        raise UnsupportedError(inrc2.alone(kind), file.path)
    if file.is_xml:
        _refuse_xml(file)
    else:
        _refuse_json(file.plain_text(), file.path)
        _refuse_text(file.text, file.path)
        refuse_report(file)
        if nsplib.is_part(file):
            cause = f"this is one of an NSPLib instance's two files; {nsplib.USAGE}"
            raise UnsupportedError(cause, file.path)


def no_instance(file: InputFile) -> InputError:
    """Return the error for a file in which no format sees an instance."""
    if file.is_folder:
        return InputError(
            "this is a directory, not an instance file or a folder of INRC-II files", file.path
        )
    if file.is_several:
        return InputError("only INRC-II and NSPLib instances are made of several files", file.path)
    text = file.text
    if file.is_xml:
        return InputError(f"this is not an instance: <{file.tag}> should be <{ROOT}>", file.path)
    if top_keys(text) is not None:
        expected = 'a JSON object with "format": "nrp-tour-instance" or "nrp-instance"'
    elif _WARD.search(text):
        cause = 'if this is a ward file, end its name in .toml or start it with format = "nrp-ward"'
        return InputError(f"this is not an instance; {cause}", file.path)
    elif (start := text.find(f"<{ROOT}")) >= 0:
        line, opening = text.count("\n", 0, start) + 1, text.lstrip("/ \t\n")[:40]
        cause = f"text stands before the XML, whose root is on line {line}; remove {opening!r}..."
        return InputError(cause, file.path)
    else:
        expected = f"XML with a <{ROOT}>, text with a SECTION_HORIZON, or JSON"
    cause = f"this is not an instance: expected {expected}. If it is a roster, {ORDER}"
    return InputError(cause, file.path)


def refuse_as_roster(file: InputFile) -> None:
    """Raise an InputError if a file is a known thing other than a roster that can be read."""
    if file.is_several:
        what = "a folder" if file.is_folder else "several files"
        raise InputError(
            f"this is {what}, not a roster file, and has no INRC-II solution", file.path
        )
    if not file.is_xml and has_section(file.text, "HORIZON"):
        raise InputError(AN_INSTANCE, file.path)
    if kind := inrc2.kind_of(file):
        cause = f"this is an INRC-II {kind} file, not a roster; give the folder of weekly solutions"
        raise InputError(cause, file.path)


def refuse_report(file: InputFile) -> None:
    """Raise an InputError if a file that could not be read is a validator's report."""
    if inrc2.is_report(file):
        raise InputError(inrc2.A_REPORT, file.path) from None


def no_roster(file: InputFile) -> InputError:
    """Return the error for XML in which no format sees a roster."""
    known = " or ".join(f"<{tag}>" for tag in ROSTER_ROOTS)
    return InputError(
        f"not a known roster format: the root is <{file.tag}>, not {known}", file.path
    )


def _refuse_xml(file: InputFile) -> None:
    if file.tag == "SchedulingHorizon":
        raise _other_benchmark(_ACTIVITIES, file.path)
    if file.tag in (*ROSTER_ROOTS, "Assignments"):
        raise InputError(f"this is a roster (<{file.tag}>), not an instance; {ORDER}", file.path)


def _refuse_json(text: str, path: StrPath) -> None:
    if cause := _OURS.get(declared_format(text) or ""):
        raise InputError(cause, path)


def _refuse_text(text: str, path: StrPath) -> None:
    if has_section(text, "TASKS") and not has_section(text, "SHIFTS"):
        raise _other_benchmark(_ACTIVITIES, path)
    if has_section(text):
        return
    if all(line.search(text) for line in _NURSE_SCHEDULER):
        raise _other_benchmark("the text format of the solver NurseScheduler", path)
    if _INRC_1_TEXT.match(text):
        raise UnsupportedError("this is INRC-I's text form; give the instance's XML file", path)
    if _TOUR_SCHEDULE.match(text):
        raise InputError(_OURS["nrp-tour-schedule"], path)
    if _MIP.match(text):
        raise InputError(f"this is a mixed-integer program, {_EXPORTED}", path)


def _other_benchmark(format: str, path: StrPath) -> UnsupportedError:
    readable = "ASAP 2.4 and 3.0, Curtois-Qu text, INRC-I XML, INRC-II and NSPLib can be"
    return UnsupportedError(f"this is in {format}, which cannot be read; {readable}", path)

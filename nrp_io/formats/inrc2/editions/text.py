"""The text edition: words separated by white space, and rows that follow their count."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TypeVar

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.inrc2.editions import Leaf, Tree
from nrp_io.formats.inrc2.editions.build import whole
from nrp_io.formats.inrc2.editions.layout import ASSIGNMENT, NURSE_HISTORY, REQUEST
from nrp_io.formats.inrc2.model import (
    ANY,
    DAYS,
    NONE,
    Document,
    History,
    Range,
    Scenario,
    Week,
)
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.parsing.xml import WEEKDAYS

_T = TypeVar("_T")
_SPACE = re.compile(r"(?:\s+|(?<![^\n])(?:#\s|##|//)[^\n]*)*+")
_WORD = re.compile(r"\S+?(?=\s|\(\s*\d+\s*,|$)")
_PAIR = re.compile(r"\(\s*+([^\s,()]++)\s*+,\s*+([^\s,()]++)\s*+\)")
_ROW = re.compile(rf"\S++\s++(?:{'|'.join(DAYS)})\w*+\s++\S++\s++\S")
_HEADING = re.compile(
    r"(?:WEEKS|SKILLS|SHIFT_TYPES|CONTRACTS|NURSES|SHIFT_OFF_REQUESTS|ASSIGNMENTS)\s*="
    r"|FORBIDDEN_SHIFT_TYPES_SUCCESSIONS\b"
)
_SECTIONS = {
    "scenario": (
        "SCENARIO WEEKS SKILLS SHIFT_TYPES FORBIDDEN_SHIFT_TYPES_SUCCESSIONS CONTRACTS NURSES"
    ),
    "history": "HISTORY NURSE_HISTORY",
    "week": "WEEK_DATA REQUIREMENTS SHIFT_OFF_REQUESTS",
    "solution": "SOLUTION ASSIGNMENTS",
}
_ANY_HEADING = re.compile(r"^[ \t]*+(?:(\w++)[ \t]*+=|([A-Z][A-Z_]{3,}+)[ \t]*+$)", re.MULTILINE)


@cache
def _row_of(words: int) -> re.Pattern[str]:
    return re.compile(r"[ \t]++".join([r"([^\s(=]++)"] * words) + r"(?!\S)")


class _Scanner:
    def __init__(self, text: str, path: StrPath) -> None:
        self.text, self.path, self.at, self._values = text.rstrip(), path, 0, 0
        self._advance(0)

    def _advance(self, end: int) -> None:
        space = _SPACE.match(self.text, end)
        self.at = space.end() if space else end

    def error(self, at: int, cause: str) -> InputError:
        return InputError(cause, self.path, self.text.count("\n", 0, at) + 1)

    def expected(self, what: str) -> InputError:
        found = self.text[self.at : self.at + 40].partition("\n")[0].strip()
        instead = f"not {found!r}" if found else "but the file ends"
        return self.error(self.at, f"expected {what}, {instead}")

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if not (match := pattern.match(self.text, self.at)):
            raise self.expected(what)
        self._pass(match, 1)
        return match

    def _pass(self, match: re.Match[str], values: int) -> None:
        self._values += values
        if self._values > 2 * MAX_ITEMS:
            cause = f"the file is too large: the limit is {2 * MAX_ITEMS:,} values"
            raise InputError(cause, self.path)
        self._advance(match.end())

    @property
    def in_section(self) -> bool:
        return self.at < len(self.text) and not _HEADING.match(self.text, self.at)

    def keyword(self, word: str) -> None:
        self._take(re.compile(word.replace(" =", r"\s*=") if "=" in word else word + r"\b"), word)

    def word(self, what: str) -> Leaf:
        if not self.in_section:
            raise self.expected(what)
        match = self._take(_WORD, what)
        return Leaf(match[0], partial(self.error, match.start()))

    def words(self, keys: Sequence[str]) -> Tree:
        # Most rows stand on one line, and are quicker to take at once.
        if len(keys) > 2 and (row := _row_of(len(keys)).match(self.text, self.at)):
            self._pass(row, len(keys))
            error = partial(self.error, row.start())
            return {key: Leaf(word, error) for key, word in zip(keys, row.groups(), strict=True)}
        return {key: self.word(f"a value for {key}") for key in keys}

    def pair(self, first: str, second: str) -> Tree:
        match = self._take(_PAIR, "two numbers in brackets, such as (2,5)")
        error = partial(self.error, match.start())
        return {first: Leaf(match[1], error), second: Leaf(match[2], error)}

    def range(self, key: str) -> Tree:
        return self.pair(f"minimumNumberOf{key}", f"maximumNumberOf{key}")

    def value(self, keyword: str) -> Leaf:
        self.keyword(f"{keyword} =")
        return self.word(f"the value of {keyword}")

    def names(self, what: str) -> list[Leaf]:
        if not self.text[self.at : self.at + 1].isdigit():
            raise self.expected(f"the number of {what}s, after names without spaces")
        return [self.word(f"a {what}") for _ in range(whole(self.word("a number")))]

    def counted(self, keyword: str, row: Callable[[], _T]) -> list[_T]:
        count = self.value(keyword)
        rows: list[_T] = []
        for _ in range(whole(count)):
            if not self.in_section:
                raise count.error(f"{keyword} = {count.text}, but only {len(rows)} follow")
            rows.append(row())
        return rows

    def section(self, keyword: str, row: Callable[[], _T]) -> list[_T]:
        self.keyword(keyword)
        rows = []
        while self.in_section:
            rows.append(row())
        return rows


def parse_text(kind: str, text: str, path: StrPath) -> Tree:
    """Return the tree of a text file."""
    scanner = _Scanner(text, path)
    parse = {"scenario": _scenario, "history": _history, "week": _week, "solution": _solution}
    try:
        tree = parse[kind](scanner)
        if kind != "solution" and scanner.at < len(scanner.text):
            raise scanner.expected("the file to end after the number of rows that it states")
    except InputError:
        _refuse_other_section(kind, scanner)
        raise
    return tree


def _refuse_other_section(kind: str, scan: _Scanner) -> None:
    """Blame a failure on a section that the format lacks, if reading got as far as one."""
    known, last = _SECTIONS[kind].split(), None
    for heading in _ANY_HEADING.finditer(scan.text):
        name = heading[1] or heading[2]
        if heading.start() > scan.at:
            return
        # A skill or a week's scenario also stands alone on its line, and may be in capitals.
        is_name = heading[2] and last in ("SKILLS", "WEEK_DATA") and heading.end() < scan.at
        if name in known or is_name:
            last = name if name in known else last
            continue
        cause = (
            f"the section {name[:40]} is no part of an INRC-II {kind} file, which has "
            f"{', '.join(known)}; a solver's extension of the format cannot be scored"
        )
        raise scan.error(heading.start(), cause) from None


def _scenario(scan: _Scanner) -> Tree:
    def shift_type() -> Tree:
        return scan.words(["id"]) | scan.range("ConsecutiveAssignments")

    def succession() -> Tree:
        first = scan.words(["precedingShiftType"])
        return first | {"succeedingShiftTypes": scan.names("shift type")}

    def contract() -> Tree:
        return (
            scan.words(["id"])
            | scan.range("Assignments")
            | scan.range("ConsecutiveWorkingDays")
            | scan.range("ConsecutiveDaysOff")
            | scan.words(["maximumNumberOfWorkingWeekends", "completeWeekends"])
        )

    def nurse() -> Tree:
        return scan.words(["id", "contract"]) | {"skills": scan.names("skill")}

    return {
        "id": scan.value("SCENARIO"),
        "numberOfWeeks": scan.value("WEEKS"),
        "skills": scan.counted("SKILLS", lambda: scan.word("a skill")),
        "shiftTypes": scan.counted("SHIFT_TYPES", shift_type),
        "forbiddenShiftTypeSuccessions": scan.section(
            "FORBIDDEN_SHIFT_TYPES_SUCCESSIONS", succession
        ),
        "contracts": scan.counted("CONTRACTS", contract),
        "nurses": scan.counted("NURSES", nurse),
    }


def _history(scan: _Scanner) -> Tree:
    scan.keyword("HISTORY")
    head = scan.words(["week", "scenario"])
    return head | {"nurseHistory": scan.section("NURSE_HISTORY", lambda: scan.words(NURSE_HISTORY))}


def _week(scan: _Scanner) -> Tree:
    def requirement() -> Tree:
        head = scan.words(["shiftType", "skill"])
        return head | {f"requirementOn{day}": scan.pair("minimum", "optimal") for day in WEEKDAYS}

    scan.keyword("WEEK_DATA")
    return scan.words(["scenario"]) | {
        "requirements": scan.section("REQUIREMENTS", requirement),
        "shiftOffRequests": scan.counted("SHIFT_OFF_REQUESTS", lambda: scan.words(REQUEST)),
    }


def _solution(scan: _Scanner) -> Tree:
    scan.keyword("SOLUTION")
    head = scan.words(["week", "scenario"])
    rows = scan.counted("ASSIGNMENTS", lambda: scan.words(ASSIGNMENT))
    if _ROW.match(scan.text, scan.at):
        cause = f"rows after the {len(rows)} that ASSIGNMENTS states are ignored, as INRC-II does"
        warnings.warn(str(scan.error(scan.at, cause)), NrpWarning, stacklevel=2)
    return head | {"assignments": rows}


def render_text(document: Document) -> str:
    """Return a document's text file."""
    blocks: list[list[str]]
    if isinstance(document, Scenario):
        blocks = _scenario_blocks(document)
    elif isinstance(document, History):
        rows = [
            f"{n.nurse} {n.shifts} {n.weekends} {n.last_shift or NONE} "
            f"{n.shift_run} {n.work_run} {n.off_run}"
            for n in document.nurses
        ]
        blocks = [["HISTORY", f"{document.week} {document.scenario}"], ["NURSE_HISTORY", *rows]]
    elif isinstance(document, Week):
        rows = [f"{r.shift} {r.skill} {_pairs(*r.days)}" for r in document.requirements]
        requests = (f"{r.nurse} {r.shift or ANY} {DAYS[r.day]}" for r in document.requests)
        blocks = [["WEEK_DATA", document.scenario], ["REQUIREMENTS", *rows]]
        blocks.append(_counted("SHIFT_OFF_REQUESTS", requests))
    else:
        rows = [f"{a.nurse} {DAYS[a.day]} {a.shift} {a.skill}" for a in document.assignments]
        blocks = [["SOLUTION", f"{document.week} {document.scenario}"]]
        blocks.append(_counted("ASSIGNMENTS", rows))
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _scenario_blocks(scenario: Scenario) -> list[list[str]]:
    shifts = scenario.shift_types
    contracts = (
        f"{c.id} {_pairs(c.total, c.work, c.off)} {c.max_weekends} {c.complete_weekends:d}"
        for c in scenario.contracts
    )
    successions = (f"{shift.id} {_names(shift.forbidden_next)}" for shift in shifts)
    return [
        [f"SCENARIO = {scenario.id}"],
        [f"WEEKS = {scenario.num_weeks}"],
        _counted("SKILLS", scenario.skills),
        _counted("SHIFT_TYPES", (f"{shift.id} {_pairs(shift.run)}" for shift in shifts)),
        ["FORBIDDEN_SHIFT_TYPES_SUCCESSIONS", *successions],
        _counted("CONTRACTS", contracts),
        _counted("NURSES", (f"{n.id} {n.contract} {_names(n.skills)}" for n in scenario.nurses)),
    ]


def _counted(keyword: str, rows: Iterable[str]) -> list[str]:
    lines = list(rows)
    return [f"{keyword} = {len(lines)}", *lines]


def _pairs(*pairs: Range) -> str:
    return " ".join(f"({first},{second})" for first, second in pairs)


def _names(names: Sequence[str]) -> str:
    return " ".join([str(len(names)), *names])

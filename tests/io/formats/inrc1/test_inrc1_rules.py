"""INRC-I's rules and quirks, on a made-up week that starts on Thursday 2 January 2025."""

import copy
import random
import warnings
from pathlib import Path

import pytest
from lxml import etree

from nrp_io.errors import InputError, NrpError, NrpWarning, UnsupportedError
from nrp_io.formats.check import check_instance
from nrp_io.formats.instances import read_instance
from nrp_io.roster import Roster
from nrp_io.translate import translate
from nrp_validators import validate

WEEK = """<SchedulingPeriod ID="week">
<StartDate>2025-01-02</StartDate><EndDate>{end}</EndDate>
<Skills><Skill>Nurse</Skill><Skill>Senior</Skill></Skills>
<ShiftTypes>
 <Shift ID="E"><StartTime>07:00:00</StartTime><EndTime>15:00:00</EndTime></Shift>
 <Shift ID="L"><StartTime>15:00:00</StartTime><EndTime>23:00:00</EndTime></Shift>
 <Shift ID="N"><StartTime>23:00:00</StartTime><EndTime>07:00:00</EndTime>
  <Skills><Skill>Nurse</Skill><Skill>Senior</Skill></Skills></Shift>
</ShiftTypes>
<Patterns>{patterns}</Patterns>
<Contracts><Contract ID="c"><WeekendDefinition>{weekend}</WeekendDefinition>
{rules}
</Contract></Contracts>
<Employees>
 <Employee ID="1"><ContractID>c</ContractID><Skills><Skill>Nurse</Skill></Skills></Employee>
 <Employee ID="2"><ContractID>c</ContractID></Employee>
</Employees>
<CoverRequirements>{cover}</CoverRequirements>
{requests}
</SchedulingPeriod>"""
LONG = "FridaySaturdaySunday"
LISTED = "<UnwantedPatterns><Pattern>p</Pattern></UnwantedPatterns>"


def text_of(rules="", **parts):
    blank = dict.fromkeys(["patterns", "cover", "requests"], "")
    return WEEK.format(
        rules=rules, **blank | {"end": "2025-01-08", "weekend": "SaturdaySunday"} | parts
    )


def limit(tag, bound, on=1):
    return f'<{tag} on="{on}" weight="1">{bound}</{tag}>'


def switch(tag, value="true"):
    return f'<{tag} weight="1">{value}</{tag}>'


def pattern(*steps):
    entries = "".join(
        f"<PatternEntry><ShiftType>{shift}</ShiftType><Day>{day or 'Any'}</Day></PatternEntry>"
        for shift, _, day in (step.partition("@") for step in steps)
    )
    return f'<Pattern ID="p" weight="3"><PatternEntries>{entries}</PatternEntries></Pattern>'


def requests(tag, *weights, date="2025-01-02"):
    shift = "<ShiftTypeID>E</ShiftTypeID>" if tag.startswith("Shift") else ""
    body = f"{shift}<EmployeeID>1</EmployeeID><Date>{date}</Date>"
    items = "".join(f'<{tag} weight="{weight}">{body}</{tag}>' for weight in weights)
    return f"<{tag}Requests>{items}</{tag}Requests>"


def cover(when, shift, wanted, skill=""):
    block, tag = ("DayOfWeekCover", "Day") if when.isalpha() else ("DateSpecificCover", "Date")
    row = f"{skill and f'<Skill>{skill}</Skill>'}<Shift>{shift}</Shift>"
    row += f"<Preferred>{wanted}</Preferred>"
    return f"<{block}><{tag}>{when}</{tag}><Cover>{row}</Cover></{block}>"


FRIDAY_COVER = cover("Friday", "E", 1)
FREE_FRIDAY = pattern("None@Friday", "Any@Saturday", "Any@Sunday")


@pytest.fixture
def read(tmp_path):
    def read(rules="", **parts):
        path = tmp_path / "week.xml"
        path.write_text(text_of(rules, **parts))
        return read_instance(path)

    return read


def report_on(instance, first, second=""):
    def line(row):
        cells = [() if cell == "-" else tuple(cell.split("+")) for cell in row.split()]
        return tuple(cells + [()] * (instance.num_days - len(cells)))

    return validate(instance, Roster(instance, {"1": line(first), "2": line(second)}))


def penalty(instance, row):
    return report_on(instance, row).by_employee().get("1", 0)


@pytest.mark.parametrize(
    ("weekend", "row", "incomplete", "mixed"),
    [
        ("SaturdaySunday", "- L E E", 0, 0),
        ("SaturdaySunday", "- - E -", 1, 1),
        ("SaturdaySunday", "- - E L", 0, 2),
        (LONG, "E - - - E", 0, 0),
        (LONG, "- - E -", 2, 2),
        (LONG, "- - E E", 1, 1),
        (LONG, "- E - E", 4, 1),
        (LONG, "- E E L", 0, 3),
        (LONG, "- E L N", 0, 6),
        ("SaturdaySundayMonday", "- E - - E", 2, 2),
        ("FridaySaturdaySundayMonday", "- E - L L", 5, 5),
    ],
)
def test_shape_of_a_weekend(read, weekend, row, incomplete, mixed):
    assert penalty(read(switch("CompleteWeekends"), weekend=weekend), row) == incomplete
    assert penalty(read(switch("IdenticalShiftTypesDuringWeekend"), weekend=weekend), row) == mixed


@pytest.mark.parametrize(
    ("rule", "row", "expected"),
    [
        (limit("MaxNumAssignments", 0), "E L", 2),
        (limit("MaxNumAssignments", 0, on=0), "E L", 0),
        (limit("MinNumAssignments", 5), "E L", 3),
        (limit("MinConsecutiveWorkingDays", 3), "E - - - - E E", 3),
        (limit("MaxConsecutiveWorkingDays", 1), "E L E - - E E", 3),
        (limit("MinConsecutiveFreeDays", 2), "- E E E E E -", 2),
        (limit("MaxConsecutiveFreeDays", 4), "", 3),
        (limit("MinConsecutiveWorkingDays", 3), "", 0),
        (limit("MaxConsecutiveWorkingWeekends", 0), "- - - E", 1),
        (limit("MinConsecutiveWorkingWeekends", 3), "- - E", 2),
        (switch("CompleteWeekends", "false"), "- - E", 0),
        (switch("NoNightShiftBeforeFreeWeekend"), "- N", 0),
        (switch("AlternativeSkillCategory"), "N E N", 2),
    ],
)
def test_contract_rule(read, rule, row, expected):
    assert penalty(read(rule), row) == expected


@pytest.mark.parametrize(
    ("shape", "row", "matches"),
    [
        (pattern("E", "L", "E"), "E L E L E E L", 2),
        (FREE_FRIDAY, "- - E -", 1),
        (FREE_FRIDAY, "- - - E", 1),
        (FREE_FRIDAY, "- - E E", 1),
        (FREE_FRIDAY, "- E E E - E E", 0),
        (pattern("None@Friday", "Any", "Any"), "- - - E", 1),
        (pattern("None", "Any", "Any"), "- - - E", 0),
        (pattern("None", "Any", "None"), "E - L - N - E", 2),
        (pattern("N", "None"), "N - N N - - N", 2),
        (pattern("N@Friday", "E"), "- N E N E", 1),
        (pattern("N", "E@Monday"), "- N E N E", 1),
        (pattern("N@Friday", "Any@Saturday", "Any@Sunday"), "- N E L", 1),
        (pattern("N@Friday", "Any@Saturday", "Any@Sunday"), "- N - L", 0),
        (pattern("E@Wednesday", "None"), "- - - - - - E", 0),
    ],
)
def test_unwanted_pattern(read, shape, row, matches):
    assert penalty(read(LISTED, patterns=shape), row) == 3 * matches
    assert penalty(read(patterns=shape), row) == 0


@pytest.mark.parametrize(("tag", "on_late"), [("DayOff", 7), ("ShiftOff", 0)])
def test_repeated_requests_each_cost_their_own_weight(read, tag, on_late):
    instance = read(requests=requests(tag, 0, 2, 5))
    assert [penalty(instance, row) for row in ("E", "L", "- E")] == [7, on_late, 0]


@pytest.mark.parametrize(
    ("first", "second", "broken"),
    [
        ("- E", "", []),
        ("", "", ["cover"]),
        ("- E", "- E", ["cover"]),
        ("- E", "L", ["cover"]),
        ("- E+L", "", ["cover", "SingleAssignmentPerDay"]),
    ],
)
def test_cover_is_exact_and_hard(read, first, second, broken):
    report = report_on(read(cover=FRIDAY_COVER), first, second)
    assert ([found.rule for found in report.hard_violations], report.penalty) == (broken, 0)


def test_a_date_replaces_its_weekday_shift_by_shift(read):
    blocks = [FRIDAY_COVER, cover("Friday", "L", 1), cover("2025-01-03", "E", 0)]
    blocks += [cover("2025-01-04", "N", 1), cover("2025-01-10", "L", 2)]
    instance = read(cover="".join(blocks))
    assert instance == read(cover="".join(reversed(blocks)))
    rows = ("- L N", "- L", "- - N")
    assert [report_on(instance, row).feasible for row in rows] == [True, False, False]
    assert not report_on(instance, "- L N", "- E").feasible


def test_shift_on_is_met_by_that_shift_alone(read):
    instance = read(requests=requests("ShiftOn", 0, 2, 5))
    assert [penalty(instance, row) for row in ("E", "L", "- E")] == [0, 7, 7]


def test_day_on_is_met_by_any_shift_and_warns_once(read):
    with pytest.warns(NrpWarning, match=":19: .*DayOn.*organisers' evaluator") as caught:
        instance = read(requests=requests("DayOn", 0, 2, 5))
    assert len(caught) == 1
    assert [penalty(instance, row) for row in ("E", "L", "- E")] == [0, 0, 7]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("idle", [requests("DayOn", 0), requests("DayOn", 1, date="2025-02-01")])
def test_day_on_that_cannot_count_is_silent(read, idle):
    assert read(requests=idle) == read()


def test_sentences(read):
    instance = read(switch("CompleteWeekends") + switch("AlternativeSkillCategory"))
    messages = [str(found) for found in report_on(instance, "L+E - N").violations if found.employee]
    assert messages[0] == "Nurse 1 works E and L on Thu 2 Jan, which is more than one shift a day."
    assert messages[1].startswith("Nurse 1 works only part of the weekend: ")
    assert messages[2] == "Nurse 1 works N on Sat 4 Jan but lacks a skill that it needs."


def test_employees_of_a_contract_share_its_rules(read):
    first, second = read(switch("CompleteWeekends") + limit("MaxNumAssignments", 3)).employees
    assert [a is b for a, b in zip(first.rules, second.rules, strict=True)] == [True] * 3


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (limit("MaxWorkingWeekendsInFourWeeks", 0), "costs nothing"),
        (switch("SingleAssignmentPerDay", "false"), "cannot be switched off"),
    ],
)
def test_clause_without_effect_warns(read, rule, words):
    with pytest.warns(NrpWarning, match=f":12: .*{words}"):
        report = report_on(read(rule), "- - E+L")
    assert report.penalty == 0
    assert report.hard_violations[-1].rule == "SingleAssignmentPerDay"


def test_check_notes_what_is_not_scored(read):
    parts = {"requests": requests("DayOff", 1, date="2025-02-01")}
    notes = check_instance(read(switch("NoNightShiftBeforeFreeWeekend"), **parts).path)
    assert [(note.line, note.severity) for note in notes] == [(12, "note"), (19, "note")]


def test_check_takes_cover_with_a_skill_as_an_extension(data):
    path = Path(__file__).parents[3] / "field-cases" / "instances" / "cover-skill.xml"
    findings = check_instance(path, data / "inrc1" / "xsd" / "competition.xsd")
    assert [(found.severity, found.message[:5]) for found in findings] == [("note", "Skill")] * 14


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"rules": switch("TwoFreeDaysAfterNightShifts")}, ":12: TwoFreeDaysAfterNightShifts"),
        ({"rules": switch("CompleteWeekends"), "end": "2025-01-04"}, "mid-weekend"),
        ({"rules": LISTED, "patterns": pattern("N@Friday", "E@Sunday")}, ":10: pattern 'p'"),
        ({"cover": cover("Friday", "E", 1, "Nurse")}, ":18: .*'E' does not require"),
        ({"cover": cover("2025-01-02", "N", 1, "Nurse")}, ":18: .*some nurses lack"),
    ],
)
def test_feature_with_no_established_score_is_refused(read, parts, words):
    with pytest.raises(UnsupportedError, match=words):
        read(**parts)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"end": "2025-01-01"}, ":2: the period ends"),
        ({"end": "9025-01-01"}, ":2: .*too large"),
        ({"patterns": pattern("E", "X")}, ":10: unknown shift 'X'"),
        ({"rules": LISTED}, ":12: unknown pattern 'p'"),
        ({"rules": "<CompleteWeekends>true</CompleteWeekends>"}, "needs the attribute weight"),
        ({"cover": FRIDAY_COVER * 2}, "'E' on Friday is already given on line 18"),
        ({"cover": cover("2025-01-03", "E", 1) * 2}, "'E' on 2025-01-03 is already given"),
    ],
)
def test_fault_is_named(read, parts, words):
    with pytest.raises(InputError, match=words):
        read(**parts)


VALUES = ["", "0", "1", "-1", "2.5", "9" * 25, "true", "Any", "None", "E", "p", "c", "Friday"]
VALUES += ["2025-01-02", "2025-01-05", "2025-02-30", "0001-01-01", "9999-12-31", LONG, "²"]


def mutate(root, generator):
    elements = list(root.iter())
    element, other = generator.choice(elements[1:]), generator.choice(elements)
    match generator.randrange(7):
        case 0:
            element.getparent().remove(element)
        case 1:
            element.addnext(copy.deepcopy(element))
        case 2:
            element.tag = other.tag
        case 3 if element.attrib:
            del element.attrib[generator.choice(element.keys())]
        case 4 | 5 if element.attrib:
            element.set(generator.choice(element.keys()), generator.choice(VALUES))
        case _ if not len(element):
            element.text = generator.choice(VALUES)


def survives(seed, path):
    """Read, score and translate a mutant. Return whether it was accepted."""
    generator = random.Random(seed)
    runs = ("WorkingDays", "FreeDays", "WorkingWeekends")
    rules = [limit(f"{side}Consecutive{run}", 2) for side in ("Min", "Max") for run in runs]
    rules += map(switch, ["CompleteWeekends", "IdenticalShiftTypesDuringWeekend"])
    rules += [switch("AlternativeSkillCategory"), limit("MaxNumAssignments", 4), LISTED]
    text = text_of(
        "".join(rules),
        patterns=generator.choice([FREE_FRIDAY, pattern("N", "E"), pattern("Any@Sunday", "None")]),
        cover=FRIDAY_COVER + cover("2025-01-05", "L", 1),
        requests=requests("DayOff", 1)
        + requests("ShiftOff", 2)
        + requests("ShiftOn", 2)
        + requests("DayOn", 3),
    )
    root = etree.fromstring(text)
    for _ in range(generator.randint(1, 3)):
        mutate(root, generator)
    path.write_bytes(etree.tostring(root))
    try:
        with warnings.catch_warnings(action="ignore", category=NrpWarning):
            instance = read_instance(path)
        cells = [(), *((shift.id,) for shift in instance.shifts)]
        lines = {
            employee.id: tuple(generator.choices(cells, k=instance.num_days))
            for employee in instance.employees
        }
        validate(instance, Roster(instance, lines))
        translate(instance)
    except NrpError:
        return False
    return True


@pytest.mark.slow
def test_only_our_errors_escape_from_mutants(tmp_path):
    accepted = sum(survives(seed, tmp_path / "mutant.xml") for seed in range(400))
    assert 40 < accepted < 360

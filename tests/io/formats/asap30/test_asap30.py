"""How each rule of ASAP 3.0 is scored, on files small enough to check by hand."""

import random
from fractions import Fraction

import pytest
from asap30_files import (
    SHIFTS,
    block,
    cover,
    document,
    fixed,
    limit,
    match,
    pattern,
    read,
    report,
    requests,
    score,
    workload,
)
from lxml import etree
from same_scores import assert_same_scores

from nrp_io.errors import InputError, NrpError, UnsupportedError

SATURDAY = "<StartDay>saturday</StartDay>"
REGION = "<RegionStart>1</RegionStart><RegionEnd>3</RegionEnd>"
DATED = "<RegionStartDate>2024-12-01</RegionStartDate><RegionEndDate>2025-01-07</RegionEndDate>"
WEEKENDS = [pattern(symbols, SATURDAY) for symbols in ("$-", "-$", "$$")]


def symbol(tag, text):
    return match(limit(), f"<Pattern><{tag}>{text}</{tag}></Pattern>")


def nights(*limits):
    return match(*limits, pattern("N"))


def starting(condition):
    return match(limit(), pattern("N", condition))


# A contract, a line, its penalty and its number of hard violations.
CONFIRMED = [
    (symbol("Shift", "$"), "EN-----", 2, 0),
    (symbol("Shift", "-"), "EN-----", 5, 0),
    (symbol("Shift", "*"), "EN-----", 7, 0),
    (symbol("NotShift", "N"), "EN-----", 6, 0),
    (symbol("ShiftGroup", "Day"), "ELN----", 2, 0),
    (symbol("NotGroup", "Day"), "ELN----", 5, 0),
    (starting("<Start>2</Start>"), "NNNNNNN", 1, 0),
    (starting("<Start>70</Start>"), "NNNNNNN", 0, 0),
    (starting("<StartDate>2025-01-08</StartDate>"), "--N---N", 1, 0),
    (starting(SATURDAY), "N----NN", 1, 0),
    (match(limit(), REGION, pattern("N", "<Start>1</Start>")), "-N-----", 1, 0),
    (nights(limit(), REGION), "NNNNNNN", 3, 0),
    (nights(limit(), DATED), "NNNNNNN", 2, 0),
    (match(limit(), REGION, pattern("NN")), "---NN--", 0, 0),  # all days must be inside
    (match(limit(), pattern("N-")), "------N", 0, 0),
    (match(limit(), pattern("N*")), "------N", 0, 0),
    (match(limit(), pattern("-N")), "N------", 0, 0),
    (match(limit("Min", 2), pattern("N" * 8)), "NNNNNNN", 2, 0),
    (match(limit(), pattern("NNNN")), "NNNNN--", 2, 0),  # overlaps count
    (match(limit(), pattern("N"), pattern("$")), "N------", 2, 0),
    (match(limit(), pattern("NE"), pattern("NE")), "NE-----", 2, 0),
    (nights(limit("Max", 1, 2, "quadratic")), "NNNN---", 18, 0),
    (nights(limit("Max", 0, 5, "Constant")), "NNNN---", 5, 0),
    (nights(limit("Max", 1, 5, "Constraint")), "NNNN---", 0, 1),
    (nights(limit("Max", 1, None)), "NNNN---", 0, 1),
    (nights(limit("Max", 1, 0)), "NNNN---", 0, 0),
    (nights(limit("Max", " -0 ", " 0.25 ")), "NNN----", Fraction(3, 4), 0),
    (nights(limit("Min", 3, 10), limit("Max", 1)), "NN-----", 11, 0),
    (nights(limit()) * 2, "NN-----", 4, 0),
    (workload(limit("Max", 1000, 2)), "ELN----", 1000, 0),
    (workload(limit("Min", 540.5), REGION), "E--NE--", Fraction(1, 2), 0),
    (workload(limit("Min", 481, None)), "E------", 0, 1),
    ('<MaxTot value="1" shift="N"/>', "NE-----", 0, 0),
    ('<MaxTot value="1" shift="N"/>', "N-N----", 0, 1),
    ('<MinTot value="6" shift="-" weight="2"/>', "NEL----", 4, 0),
    ('<MaxSeq value="2" shift="$"/>', "EEE-LLN", 0, 2),
    ('<MinSeq value="2" shift="$"/>', "E-----E", 0, 0),
    ('<MinSeq value="2" shift="$"/>', "-E---E-", 0, 2),
    ('<MinSeq value="2" shift="-"/>', "-EEEEE-", 0, 0),
    ('<MinSeq value="2" shift="-"/>', "E-EEE-E", 0, 2),
    ('<ValidShifts shift="E, L,"/>', "EL-N--N", 0, 2),
    ('<ValidShifts shift=""/>', "E------", 0, 1),
    ("<MinRestTime>480</MinRestTime>", "LE-----", 0, 0),
    ("<MinRestTime>481</MinRestTime>", "LE-----", 0, 1),
    ("<MinRestTime>0</MinRestTime>", "NE-NL--", 0, 1),
    ("", ["EL", *"------"], 0, 1),
]
ASSUMED = [
    (nights(limit("Max", 1), limit("Max", 2, 10)), "NNN----", 12, 0),
    (symbol("NotShift", "-"), "EN-----", 2, 0),
    (starting("<Starts><Cell>0</Cell><DayOfWeek>Sunday</DayOfWeek></Starts>"), "NNNNNNN", 2, 0),
    (starting("<StartExcludes><Date>2025-01-06</Date></StartExcludes>"), "NN----N", 2, 0),
    (starting(SATURDAY + "<Start>0</Start>"), "NNNNNNN", 2, 0),
    (workload(limit(), "<ShiftGroup>Day</ShiftGroup>"), "EN-----", 480, 0),
    ('<MaxTot value="1" weight="1"/>', "ELN----", 2, 0),
    ('<MaxTot value="0" shift="N,-" weight="1"/>', "ELN----", 5, 0),
    ('<MaxTot value="0" shift="N" weight="1" start="1" end="2025-01-08"/>', "NNNNNNN", 2, 0),
    ('<MaxSeq value="1" shift="$" weight="1" function="Quadratic"/>', "EEE-EE-", 5, 0),
    ('<MinSeq value="3" shift="$" start="1" end="5"/>', "-E-E-E-", 0, 1),
    ('<MinRestTime shift="N">900</MinRestTime>', "LE-NL--", 0, 1),
    ("<MinRestTime>2880</MinRestTime>", "N--E---", 0, 1),
    ("<MinRestTime>2820</MinRestTime>", "N--E---", 0, 0),
]


def warnings_of(text):
    return [note for note in read(text)[1] if note.warns]


@pytest.mark.parametrize("case", CONFIRMED + ASSUMED)
def test_contract_rule(case):
    contract, line, penalty, hard = case
    text = document(contract)
    assert score(text, line) == (penalty, hard)
    assert len(warnings_of(text)) == (case in ASSUMED)
    assert_same_scores(read(text)[0], 10)


WEIGHTS = """<CoverWeights><MinUnderStaffing>100</MinUnderStaffing>
<MaxOverStaffing function="Constraint">1</MaxOverStaffing>
<PrefUnderStaffing function="Quadratic">2</PrefUnderStaffing>
<PrefOverStaffing>7</PrefOverStaffing></CoverWeights>"""
EARLY, LATE = "<Shift>E</Shift>", "<Shift>L</Shift>"
TWO = '<Min weight="1">2</Min>'
MONDAY = block("Monday", EARLY + TWO, LATE + TWO, tag="DayOfWeekCover")


def on_day(day, *entries):
    return cover(block(day, *entries))


def period(start, end):
    return f"<TimePeriod><Start>{start}</Start><End>{end}</End></TimePeriod>"


# Sections of a file, the first days of both lines, penalty, hard violations, whether it warns.
WARD = [
    (on_day(0, EARLY + "<Min>2</Min>") + WEIGHTS, "E", "L", 100, 0, False),
    (on_day(0, EARLY + "<Max>1</Max>") + WEIGHTS, "E", "E", 0, 1, False),
    (on_day(0, EARLY + '<Max weight="4">1</Max>') + WEIGHTS, "E", "E", 4, 0, False),
    (on_day(0, EARLY + "<Preferred>3</Preferred>") + WEIGHTS, "E", "", 8, 0, False),
    (on_day(0, EARLY + "<Preferred>0.5</Preferred>") + WEIGHTS, "E", "", 3.5, 0, False),
    (on_day(0, EARLY + "<Min>1</Min><Preferred>2</Preferred>") + WEIGHTS, "", "", 108, 0, True),
    (on_day(0, EARLY + '<Min function="Constraint">1</Min>'), "", "", 0, 1, False),
    (on_day(0, EARLY + "<Min>1</Min>"), "", "", 0, 1, True),
    (on_day(0, EARLY + TWO, EARLY + TWO), "", "", 4, 0, False),
    (on_day(0, EARLY + TWO + "<Skill>Senior</Skill>"), "E", "E", 1, 0, False),
    (on_day(0, EARLY + TWO + "<SkillGroup>Any</SkillGroup>"), "E", "E", 1, 0, False),
    (on_day(0, "<ShiftGroup>Day</ShiftGroup>" + TWO), "L", "N", 1, 0, True),
    (on_day(1, period("1:0", "5:0") + TWO), "N", "-N", 1, 0, False),
    (on_day(0, period("23:0", "7:0") + TWO), "N", "N", 0, 0, False),
    (on_day(0, period("13:0", "15:0") + TWO), "E", "L", 2, 0, False),
    (cover(MONDAY, block(0, EARLY + '<Min weight="10">1</Min>')), "", "", 12, 0, False),
    (cover(MONDAY, block(0, EARLY + '<Max weight="10">1</Max>')), "", "", 2, 0, True),
    (cover(block("Friday", EARLY + TWO, tag="CoverReq")), "----E", "", 1, 0, False),
    (on_day(7, EARLY + TWO), "", "", 0, 0, False),
    (requests("DayOff", "<Day>0</Day>", "<Day>1</Day>"), "N", "", 3, 0, False),
    (requests("DayOff", "<Day>0</Day>", "<Cell>0</Cell>"), "N", "", 6, 0, True),
    (requests("DayOn", "<Date>2025-01-07</Date>"), "N", "", 3, 0, False),
    (requests("ShiftOff", "<Day>0</Day><ShiftTypeID>E</ShiftTypeID>"), "E", "", 3, 0, False),
    (requests("ShiftOff", "<Day>0</Day>" + EARLY), "L", "", 0, 0, False),
    (requests("ShiftOn", "<Day>0</Day>" + EARLY), "", "", 3, 0, False),
    (requests("ShiftOn", "<Day>0</Day><ShiftGroupID>Day</ShiftGroupID>"), "L", "", 0, 0, False),
    (requests("ShiftOn", f"<Day>0</Day><ShiftGroup>{EARLY}</ShiftGroup>"), "L", "", 3, 0, False),
    (fixed((0, "E"), (1, "-")), "E", "", 0, 0, False),
    (fixed((0, "E"), (1, "-")), "-L", "", 0, 2, False),
    ("<Rules/><EmployeePairings/><DayOnRequests/>", "E", "", 0, 0, False),
]


@pytest.mark.parametrize(("rest", "a", "b", "penalty", "hard", "warns"), WARD)
def test_cover_and_requests(rest, a, b, penalty, hard, warns):
    text = document(rest=rest)
    assert score(text, a.ljust(7, "-"), b.ljust(7, "-")) == (penalty, hard)
    assert len(warnings_of(text)) == warns
    assert_same_scores(read(text)[0], 10)


def test_leave_is_used_only_where_fixed():
    leave = '<Shift ID="V"><TimeUnits>7.5</TimeUnits><AutoAllocate>false</AutoAllocate></Shift>'
    text = document(workload(limit()), fixed((0, "V"), (1, "-")), SHIFTS + leave)
    assert score(text, "V------") == (7.5, 0)
    assert score(text, "V-V----", "V------") == (15, 2)
    first = read(text)[0].employees[0]
    assert (first.preassigned, first.frozen_days) == ({(0, "V")}, {0, 1})
    assert not warnings_of(text)


def test_one_warning_lists_every_reading():
    (note,) = warnings_of(document(ASSUMED[0][0], on_day(0, EARLY + "<Min>1</Min>")))
    assert "each scored (line 3); a cover bound with no weight anywhere is hard (line 4)" in str(
        note
    )


def test_an_unused_contract_does_not_warn():
    assert not warnings_of(document(ASSUMED[0][0]).replace("<ContractID>C</ContractID>", ""))


def test_employees_share_their_contracts_rules():
    signed = '<Employee ID="B"><ContractID>C</ContractID></Employee>'
    a, b = read(document(nights(limit())).replace('<Employee ID="B"/>', signed))[0].employees
    assert [id(rule) for rule in a.rules] == [id(rule) for rule in b.rules]


def test_a_misspelt_schema_attribute_is_ignored():
    text = document().replace("Period>", 'Period xmlns_xsi="x">', 1)
    assert read(text)[0] == read(document())[0]


@pytest.mark.parametrize(
    ("contract", "sentence"),
    [
        (
            match(limit(label="No early after a night"), pattern("NE")),
            'A breaks the rule "No early after a night": N on Sat 11 Jan, then E on Sun 12 Jan.',
        ),
        (
            match(limit("Min", 2), *WEEKENDS),
            "A has 1 weekend worked on Sat 11 Jan and Sun 12 Jan; the minimum is 2.",
        ),
        (
            nights(limit("Min", 2, label="Share nights")),
            'A has 1 N shift ("Share nights") from Mon 6 Jan to Sun 12 Jan; the minimum is 2.',
        ),
    ],
)
def test_sentences(contract, sentence):
    assert [str(found) for found in report(document(contract), "-----NE").violations] == [sentence]


@pytest.mark.parametrize(
    ("text", "name", "line"),
    [
        *(
            (document(f"<{tag}/>"), tag, 3)
            for tag in ("Conditionals", "MaxWeekends", "DailyRest", "MultipleShiftsPerDay")
        ),
        (document(nights("<Max><Count>1</Count><Var>x</Var></Max>")), "Var", 3),
        (document('<MinRestTime weight="1">600</MinRestTime>'), "weight on <MinRestTime>", 3),
        (document("<MinRestTime>1e9</MinRestTime>"), "31 days", 3),
        (document(rest='<Rules><Rule penalty="1">x</Rule></Rules>'), "Rule", 4),
        (document(rest="<EmployeePairings><NotPair/></EmployeePairings>"), "NotPair", 4),
        (document(rest=on_day(0, '<TimePeriod allowSplit="true"/>')), "allowSplit", 4),
        (document().replace("<Skills>", "<InRoster>false</InRoster><Skills>"), "InRoster", 12),
    ],
)
def test_refusal_names_the_feature_and_its_line(text, name, line):
    with pytest.raises(UnsupportedError, match=f"week.ros:{line}: .*{name}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (document(symbol("Shift", "n")), "3: unknown shift 'n' in <Shift>; did you mean N"),
        (document('<ValidShifts shift="E,X"/>'), "3: unknown shift 'X'"),
        (document(match(limit(), pattern(""))), "3: <Pattern> needs a <Shift>"),
        (document(rest=fixed((0, "E"), (0, "-"))), "4: day 0 of employee 'A' is fixed to '-'"),
        (document(rest=requests("DayOff", "")), "4: <DayOff> needs one of <Date>"),
        (document(shifts=SHIFTS + '<Shift ID="$"/>'), "8: .*cannot be a shift's ID"),
        (document().replace("2025-01-12", "2025-01-05"), "2: the period ends"),
        (document().replace("2025-01-12", "9025-01-05"), "2: the instance is too large"),
    ],
)
def test_fault_is_named_with_its_line(text, cause):
    with pytest.raises(InputError, match=f"week.ros:{cause}"):
        read(text)


ODD = ["", "-", "$", "*", "0", "-0", "-1", "6", "7", "0.5", "1e99", "E", "Day", "Sunday", "0:0"]
ODD += ["2025-01-01", "2025-01-09", "0001-01-01", "9999-12-31", "Constraint", "Quadratic", "E,-"]


def mutant(generator):
    """A file made of the cases above, with a few elements or values damaged."""
    contract = "".join(case[0] for case in generator.sample(CONFIRMED + ASSUMED, 3))
    root = etree.fromstring(document(contract, generator.choice(WARD)[0]))
    for _ in range(generator.randint(1, 2)):
        node, other = generator.choices(list(root.iter())[1:], k=2)
        action = generator.randrange(5)
        if action == 0:
            node.getparent().remove(node)
        elif action == 1:
            node.addnext(etree.fromstring(etree.tostring(node, with_tail=False)))
        elif action == 2:
            node.tag = other.tag
        elif node.attrib:
            node.set(generator.choice(node.keys()), generator.choice(ODD))
        elif not len(node):
            node.text = generator.choice(ODD)
    return etree.tostring(root, encoding="unicode")


@pytest.mark.slow
def test_only_our_errors_escape_from_damaged_files():
    generator, scored = random.Random(0), 0
    for _ in range(600):
        try:
            str(report(mutant(generator), *(generator.choices("ELN-", k=7) for _ in "AB")))
            scored += 1
        except NrpError:
            pass
    assert 60 < scored < 540

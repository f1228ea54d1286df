"""Rosters as other programs write them. Each is read exactly, or refused with its cause."""

import dataclasses
import datetime as dt
import json

import openpyxl
import pytest
from roster_shapes import (
    LONG,
    SHAPES,
    WARD,
    WARDS,
    Sample,
    fixed,
    joined,
    markdown,
    name,
    objects,
    table_by_week,
    weeks,
)
from tiny_roster import make_instance

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.rosters import read_roster


@pytest.fixture
def read(tmp_path):
    def read(text, instance=WARD):
        (tmp_path / "roster").write_text(text, encoding="utf-8")
        return read_roster(tmp_path / "roster", instance)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ward", WARDS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_shape_is_read_exactly(read, shape, ward):
    sample = Sample(WARDS[ward], seed=1)
    assert read(SHAPES[shape](sample), WARDS[ward]) == sample.roster


@pytest.mark.parametrize("shape", SHAPES)
def test_no_shape_passes_over_a_stranger_or_an_unknown_shift(read, shape):
    for employees, shifts, cause in [
        (["ash", "box", "fir", "oak", "yew"], ["E", "L"], "yew|needs 4 rows|not a roster"),
        (["ash", "box", "fir", "oak"], ["E", "L", "Q9"], "Q9|not a roster"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(SHAPES[shape](Sample(make_instance(employees, shifts, 14))))


@pytest.mark.parametrize("shape", SHAPES)
def test_no_shape_cuts_a_longer_roster(read, shape):
    with pytest.raises(InputError, match=r"does not fit|not a roster|keep just one|\b1[45]\b"):
        read(SHAPES[shape](Sample(dataclasses.replace(WARD, num_days=15))))


ONE, TWO = Sample(WARD, 1), Sample(WARD, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            markdown(ONE.rows()) + "\n" + markdown(TWO.rows()),
            "table on line 1 or the table on line 8",
        ),
        (joined(ONE.rows() + TWO.rows()), "table on line 1 or the table on line 6"),
        (json.dumps({"first": ONE.lines, "last": TWO.lines}), "'first'.* or 'last'"),
        (joined(ONE.rows(lambda d: f"{ONE.date(d + 1):%a}")), "unknown day 'Tue'"),
        (joined(ONE.rows(lambda d: f"{ONE.date(d + 1):%a} D{d}")), "'Tue D0' is a Monday"),
        (joined(ONE.rows(lambda d: d + 2)), "day 15 is outside the horizon"),
        (LONG + "ash,1,E\nbox,14,E", "seem to count from 1"),
        (LONG + "ash,0,E\nash,0,OFF", "both works and is off"),
        (LONG + "ashh,0,E", "unknown employee 'ashh'; did you mean ash"),
        (LONG, "no assignment"),
        ("nurse,week,day,shift\nash,1,Mon,E", "'week' 1 may be day 0 or 7"),
        ("nurse,week,day,shift\nash,0,1,E\nash,1,6,E", "'week' 0 may be day 0 or 1"),
        ("nurse,week,day,shift\nash,0,0,E\nash,2,0,E", "'week' holds '0', '2'"),
        ("nurse,week,day,shift\nash,0,0,E\nash,,1,E", "'week' holds '0', ''"),
        ("nurse,week,day,shift\nash,0,9,E\nbox,1,9,L\nfir,0,0,L\nash,1,0,E", "'week' varies"),
        ("nurse,week,day,shift\nash,1,1,E\nash,1,7,E\nash,2,8,E", "'week' varies"),
        ("nurse,day,weekday,shift\nash,1,Mon,E\nash,9,Tue,E", "'day' or 'weekday'"),
        (json.dumps({"week0": {"ash": ["E"] * 7}, "week1": {"ash": ["E"] * 6}}), "has 6 days"),
        (json.dumps({"week0": {"ash": ["E"] * 7}, "week1": {"box": ["E"] * 7}}), "has 7 days"),
        ("nurse,day,shift,on\nash,0,E,1\nash,0,L,0", "may say which rows count"),
        ("nurse,day,date,shift\nash,0,2027-03-01,E\nash,1,2027-03-04,E", "'date' or 'day'"),
        ('{"ash": ["E", null]}', "'ash' has 2 days, not 14"),
        ('{"ash": {"0": "E"},\n"box": {"0": "Q"}}', r"unknown shift 'Q' \(line 2\)"),
        ('{"ash": {"0": "E"}, "ash": {"1": "E"}}', "given twice"),
        ('{"ash":\n["E", }', "roster:2: malformed JSON"),
        ('{"requests": [{"nurse": "ash", "day": 0, "shift": "E"}]}', "not a roster"),
        ('[{"nurse": "ash", "day": 0, "shift": "E"},\n{"nurse": "box", "day": 0}]', ":2: item 2"),
        ("[" * 100_000, "nested too deeply"),
        ("ash: (0,E) (1,E\nbox: (0,L)", "is not written"),
        ("ash: (0,E) (1,E,L)\nbox: (0,L)", "is not written"),
        ("ash: (0,E)\nash: (1,L)", "already has a row"),
        (joined(ONE.rows(off=" "), " "), "mark each day off"),
        (fixed([("ash", 0, "-")]), "an instance, not a roster"),
        (fixed([("ash", 0, "-"), ("ash", 0, "E")]), "both works and is off"),
        (fixed([("ash", 0, "E")], "<EndDate>2027-03-28</EndDate>"), "28 days, not 14"),
        (fixed([("ash", 0, "E")], "<StartDate>2027-03-02</StartDate>"), "disagree"),
    ],
    ids=lambda value: value[:24],
)
def test_doubt_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1,D\n2,0,D\n1,1,D\n0,0,D", "employee, day, shift or as day, employee, shift"),
        ('{"0": {"1": "D"}, "1": {"2": "D"}}', "by employee or the whole file by day"),
        ("day,0,1,2\n0,D,D,\n1,,,\n2,,,D", "employees or days"),
    ],
)
def test_numbers_that_may_be_employees_or_days_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, make_instance(["0", "1", "2"]))


def test_date_that_two_spellings_put_in_the_horizon_is_refused(read):
    with pytest.raises(InputError, match="may be 2027-03-04 or 2027-04-03"):
        read(LONG + "ash,04/03/2027,E", dataclasses.replace(WARD, num_days=56))


def test_day_numbers_that_could_count_from_one_give_a_warning(read):
    with pytest.warns(NrpWarning, match="counted from 0"):
        roster = read(LONG + "".join(f"{id},1,E\n{id},9,E\n" for id in ONE.lines))
    assert roster.lines["ash"][:2] == ((), ("E",))


def test_key_that_numbers_an_assignment_is_not_its_day(read):
    listed = {n: {"nurse": id, "day": 0, "shift": "E"} for n, id in enumerate(ONE.lines)}
    with pytest.warns(NrpWarning, match="ends with day 0"):
        roster = read(json.dumps(listed))
    assert {line[0] for line in roster.lines.values()} == {("E",)}


def test_long_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Nurse", "Date", "Shift"), *((e, ONE.date(d), x) for e, d, x in ONE.worked)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_roster(tmp_path / "a.xlsx", WARD) == ONE.roster


def test_weeks_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in table_by_week(ONE, 1, name):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_roster(tmp_path / "a.xlsx", WARD) == ONE.roster


@pytest.mark.parametrize("early", [0, 4])
def test_weeks_of_a_horizon_that_starts_on_a_friday(read, early):
    ward = dataclasses.replace(WARD, start=dt.date(2027, 3, 5))
    s = Sample(ward, 1)
    rows = [((d + early) // 7, e, name(s, d), x) for e, d, x in s.worked]
    assert read("week,nurse,day,shift\n" + joined(rows), ward) == s.roster


def test_weekdays_need_no_week_in_a_horizon_of_one(read):
    s = Sample(ward := dataclasses.replace(WARD, num_days=7), 1)
    assert read(LONG + joined((e, name(s, d), x) for e, d, x in s.worked), ward) == s.roster


def as_csv(rows):
    return joined([rows[0], *(row.values() for row in rows)])


@pytest.mark.parametrize("write", [json.dumps, as_csv])
@pytest.mark.parametrize(
    ("key", "day", "value"),
    [
        ("period", lambda d: d % 7, lambda n, d: d // 7),
        ("part", lambda d: d % 7, lambda n, d: "ab"[d // 7]),
        ("month", lambda d: (d + 7) % 14, lambda n, d: 2 + d // 7),
        ("offset", lambda d: 0, lambda n, d: d),
        ("length", lambda d: d, lambda n, d: 1 + n % 3),
        ("end_day", lambda d: d, lambda n, d: d + n % 3),
        ("cancelled", lambda d: d, lambda n, d: n % 5 == 0),
    ],
)
def test_key_that_may_place_an_assignment_is_named(read, write, key, day, value):
    rows = [
        {"nurse": e, "day": day(d), "shift": x, key: value(n, d)}
        for n, (e, d, x) in enumerate(ONE.worked)
    ]
    with pytest.raises(InputError, match=f"'{key}' varies"):
        read(write(rows))


def test_key_that_may_order_the_parts_of_a_file_is_named(read):
    parts = [{"block": w[0], "assignments": objects(ONE, w)} for w in weeks(ONE)[::-1]]
    with pytest.raises(InputError, match="'block' varies"):
        read(json.dumps(parts))


@pytest.mark.parametrize("write", [json.dumps, as_csv])
def test_key_that_parts_two_rosters_is_named(read, write):
    rows = [
        {"run": run, "nurse": e, "day": d, "shift": x}
        for run, sample in enumerate([ONE, TWO])
        for e, d, x in sample.worked
    ]
    with pytest.raises(InputError, match="'run' varies"):
        read(write(rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [json.dumps, as_csv])
def test_keys_that_go_with_the_row_are_passed_over(read, write):
    rows = [
        {"row": n, "nurse": e, "day": d, "shift": x, "team": e[0], "comment": "ok" * (n % 3)}
        | {"hours": 7 + n % 2, "skill": "ab"[n % 2], "room": n % 4, "requested": n % 3 == 0}
        | {"weekend": d % 7 > 4, "weekday": name(ONE, d), "week": d // 7 + 1, "month": 3}
        | {"start": f"{ONE.date(d)} 07:00", "end_date": str(ONE.date(d + (x == "L")))}
        for n, (e, d, x) in enumerate(ONE.worked)
    ]
    assert read(write(rows)) == ONE.roster

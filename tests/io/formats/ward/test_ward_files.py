"""Ward files as people type them, and the sheets and rosters that they name."""

import datetime as dt
import tomllib
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io.formats.check import check_instance
from nrp_toolkit.cli import main

WARD7 = Path(__file__).parents[3] / "wards/ward7.toml"
SMALL = """start = 2027-03-01
days = 7
{top}
[shifts]
D = {{ time = "07:00-15:00" }}
N = {{ time = "21:00-07:30" }}
[[rules]]
rule = "rest"
min = 11
"""
STAFF = 'staff = { Anna = { hours = 37.5, skills = ["A", "B"], leave = 2027-03-03 }, Ben = {} }'


def read(folder, text):
    (folder / "w.toml").write_text(text, encoding="utf-8")
    return nrp.read_instance(folder / "w.toml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# A made", "\ufeff# A made"),
        ("07:00-15:00", "7:00 \u2013 15.00"),
        ("08..2027", "08\u20132027"),
        ('rule = "contract-hours"', 'Rule = "Contract Hours"'),
        ("[[cover]]", "[[Cover]]"),
        ('"Wed"', '"WEDNESDAY"'),
        ("hours = 7.5", 'hours = "7,5"'),
        ("weeks = 4", 'days = 28\nformat = "nrp-ward"\nversion = 1'),
    ],
)
def test_other_spellings_give_the_same_ward(tmp_path, old, new):
    assert old in WARD7.read_text()
    assert read(tmp_path, WARD7.read_text().replace(old, new)) == nrp.read_instance(WARD7)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("under = 5", "undr = 5", "did you mean 'under'"),
        ('"rest"', '"rests"', "did you mean 'rest'"),
        ('who = "Senior"', 'who = "senior"', "did you mean 'Senior'"),
        ('with = "Ben"', 'with = "Benn"', "did you mean 'Ben'"),
        ('shift = "D"', 'shift = "Day"', "its ID, 'D'"),
        ("Jo = { hours = 37.5", "Jo = { hours = 37,5", "with a point"),
        ("Jo = { hours = 37.5", "Jo = { hours = nan", "takes a number"),
        ("Jo = { hours = 37.5", 'Jo = { skills = "senior"', "spell them alike"),
        ("2027-03-15..", "2027-03-25..", "ends before it starts"),
        ("13:30-", "25:30-", "a start and an end"),
        ("weeks = 4", "weeks = 4000", "too large"),
        ("weeks = 4", "version = 2", "upgrade"),
        ("weight = 30", "weight = -1", "from 0"),
        ("# A made", "A made", "with #"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, cause):
    text = WARD7.read_text()
    with pytest.raises(nrp.InputError, match=cause) as caught:
        read(tmp_path, text.replace(old, new, 1))
    assert caught.value.line == text[: text.index(old)].count("\n") + 1


def test_a_dict_gives_the_same_ward():
    content = tomllib.loads(WARD7.read_text())
    assert nrp.ward(content) == nrp.read_instance(WARD7)
    with pytest.raises(nrp.InputError, match=r"\['cover'\]\[0\]\['who'\].* both an employee"):
        nrp.ward(content | {"staff": {"A": {"skills": "A"}}, "cover": [{"who": "A", "min": 1}]})


def test_check_notes_dropped_dates(tmp_path):
    read(tmp_path, SMALL.format(top=STAFF.replace("03-03", "04-03")))
    (note,) = check_instance(tmp_path / "w.toml")
    assert (note.line, note.severity, "dropped" in note.message) == (3, "note", True)


def test_staff_sheets_equal_the_section(tmp_path):
    expected = read(tmp_path, SMALL.format(top=STAFF))
    text = "Our staff;;;\n\nName;Hours;Skills;Leave\nAnna;37,5;A, B;2027-03-03\nBen;;;\n"
    (tmp_path / "s.csv").write_text(text, encoding="utf-8-sig")
    book = openpyxl.Workbook()
    for row in ["Staff"], ["ID", "Leave", "Hours", "Skills"]:
        book.active.append(row)
    book.active.append(["Anna", dt.date(2027, 3, 3), 37.5, "A; B"])
    book.active.append(["Ben"])
    book.save(tmp_path / "s.xlsx")
    for name in "s.csv", "s.xlsx":
        assert read(tmp_path, SMALL.format(top=f'staff = "{name}"')) == expected
    (tmp_path / "s.csv").write_text(text.replace("37,5", "full"))
    (tmp_path / "w.toml").write_text(SMALL.format(top='staff = "s.csv"'))
    (error,) = check_instance(tmp_path / "w.toml")
    assert (Path(error.file).name, error.line) == ("s.csv", 4)


@pytest.mark.parametrize("num_days", [1, 2, 31])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "tsv"])
def test_each_grid_that_we_write_serves_as_previous(tmp_path, suffix, num_days):
    content = tomllib.loads(SMALL.format(top=STAFF))
    start = content["start"] - dt.timedelta(num_days)
    old = nrp.ward(content | {"start": start, "days": num_days})
    lines = {"Anna": [None] * num_days, "Ben": ["D"] * (num_days - 1) + ["N"]}
    nrp.write_roster(nrp.Roster(old, lines), tmp_path / f"p.{suffix}")
    new = read(tmp_path, SMALL.format(top=f'{STAFF}\nprevious = "p.{suffix}"'))
    assert [each.rules[-1].previous for each in new.employees] == [set(), {"N"}]
    if suffix == "xlsx":
        with pytest.raises(nrp.InputError, match="up to 2027-03-01, the day before start"):
            nrp.ward(content | {"start": "2027-03-02", "previous": tmp_path / "p.xlsx"})


def test_solve_does_not_overwrite_the_previous_roster(tmp_path):
    path, text = tmp_path / "p.csv", "employee,0\nAnna,D\nBen,N\n"
    path.write_text(text)
    read(tmp_path, SMALL.format(top=f'{STAFF}\nprevious = "p.csv"'))
    result = CliRunner().invoke(main, ["solve", str(tmp_path / "w.toml"), "-o", str(path)])
    assert (result.exit_code, path.read_text()) == (2, text)


def test_staff_may_join_and_leave(tmp_path):
    (tmp_path / "p.csv").write_text("employee,2027-02-27,2027-02-28\nZoe,D,D\nBen,,N\n")
    with pytest.warns(nrp.NrpWarning, match="no row for Anna"):
        ward = read(tmp_path, SMALL.format(top=f'{STAFF}\nprevious = "p.csv"'))
    assert [each.rules[-1].previous for each in ward.employees] == [set(), {"N"}]


@pytest.mark.slow
def test_init_writes_a_ward_that_solves_and_overwrites_nothing(tmp_path):
    path = tmp_path / "w.toml"
    assert CliRunner().invoke(main, ["init", str(path)]).exit_code == 0
    assert nrp.solve(path).status == "optimal"
    path.write_text("mine")
    assert CliRunner().invoke(main, ["init", str(path)]).exit_code == 2
    assert path.read_text() == "mine"


@pytest.mark.slow
def test_ward7_is_proved_optimal():
    result = nrp.solve(WARD7)
    assert (result.status, result.penalty, result.conditions) == ("optimal", 71, ())


@pytest.mark.slow
def test_check_and_solve_warn_of_overlapping_shifts(tmp_path):
    ward = replace(read(tmp_path, SMALL.format(top=STAFF).replace("15:00", "22:00")), format="")
    loose = replace(ward, employees=[replace(e, rules=e.rules[1:]) for e in ward.employees])
    for instance, count in (ward, 0), (loose, 1):
        nrp.write_instance(instance, tmp_path / "w.json", "instance-json")
        assert len(check_instance(tmp_path / "w.json")) == count
    with pytest.warns(nrp.NrpWarning, match="overlapping shifts D and N"):
        nrp.solve(loose, max_iterations=1)

import csv
import dataclasses
import datetime as dt
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrp_io.errors import InputError, NrpWarning, UnsupportedError
from nrp_io.formats.instances import read_instance
from nrp_io.formats.rosters import read_roster, write_roster
from nrp_io.instance import Employee, Instance, Shift
from nrp_io.roster import Roster
from nrp_validators import validate


def make_instance(employees=("A", "B"), shifts=("D", "N"), num_days=3):
    return Instance(
        dt.date(2027, 3, 1),
        num_days,
        tuple(map(Shift, shifts)),
        tuple(map(Employee, employees)),
        (),
        name="tiny",
    )


TINY = make_instance()
ROSTER = Roster(TINY, {"A": (("D",), (), ("D", "N")), "B": ((), ("N",), ())})
CSV = "employee,0,1,2\nA,D,,D+N\nB,,N,\n"


def assignment(date="2027-03-01", employee="A", shift="D"):
    return (
        f"<Assignment><Date>{date}</Date><EmployeeID>{employee}</EmployeeID>"
        f"<ShiftID>{shift}</ShiftID></Assignment>"
    )


def schedule(*children):
    return "\n".join(["<Schedule>", *children, "</Schedule>"])


@pytest.fixture
def read(tmp_path):
    def read(text, instance=TINY, encoding="utf-8"):
        (tmp_path / "roster").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "roster", instance)

    return read


def test_csv_is_written_exactly(tmp_path):
    write_roster(ROSTER, tmp_path / "a.CSV")
    assert (tmp_path / "a.CSV").read_text() == CSV


def test_schedule_is_written_exactly(tmp_path):
    roster = Roster(TINY, {"A": (("D",), (), ()), "B": ((), (), ())})
    write_roster(roster, tmp_path / "a.txt", "schedule", penalty=Fraction(15, 2))
    assert (tmp_path / "a.txt").read_text().splitlines() == [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<Schedule>",
        "  <SchedulingPeriodID>tiny</SchedulingPeriodID>",
        "  <Penalty>7.5</Penalty>",
        f"  {assignment()}",
        "</Schedule>",
    ]
    assert read_roster(tmp_path / "a.txt", TINY).claimed_penalty == Fraction(15, 2)


def test_an_unchecked_claim_is_not_copied(tmp_path):
    write_roster(dataclasses.replace(ROSTER, claimed_penalty=1), tmp_path / "a.xml")
    assert read_roster(tmp_path / "a.xml", TINY).claimed_penalty is None


@st.composite
def rosters(draw):
    ids = st.text("aB1é看=+-@',;\"<&] ", min_size=1, max_size=4).filter(lambda s: s == s.strip())
    employees = draw(st.lists(ids, min_size=1, max_size=4, unique=True))
    shifts = draw(st.lists(ids, min_size=1, max_size=3, unique=True))
    instance = make_instance(employees, shifts, draw(st.integers(1, 5)))
    # Two shifts on a day would be ambiguous in CSV for some IDs that hold the separator.
    most = 1 if any("+" in shift for shift in shifts) else 2
    cell = st.sets(st.sampled_from(shifts), max_size=most)
    line = st.tuples(*[cell.map(lambda c: tuple(s for s in shifts if s in c))] * instance.num_days)
    return Roster(instance, {id: draw(line) for id in employees})


@pytest.mark.parametrize("format", ["schedule", "csv"])
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(roster=rosters())
def test_round_trip(tmp_path_factory, format, roster):
    path = tmp_path_factory.getbasetemp() / f"round-trip-{format}"
    write_roster(roster, path, format)
    assert read_roster(path, roster.instance) == roster


def test_formulas_stay_text_in_a_spreadsheet(tmp_path):
    instance = make_instance(["=1+1", "@A"], ["-", "+N"], 2)
    roster = Roster(instance, {"=1+1": (("-",), ()), "@A": (("+N",), ("-", "+N"))})
    write_roster(roster, tmp_path / "a.csv")
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[1:] == [["'=1+1", "'-", ""], ["'@A", "'+N", "'-++N"]]
    assert read_roster(tmp_path / "a.csv", instance) == roster


def test_ambiguous_cell_is_not_written(tmp_path):
    roster = Roster(make_instance(["A"], ["D", "N", "D+N"], 1), {"A": (("D", "N"),)})
    with pytest.raises(UnsupportedError, match="write the roster as XML"):
        write_roster(roster, tmp_path / "a.csv")


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";"),
        CSV.replace(",", ";").replace("employee", "Infirmière"),
        CSV.replace("employee", ""),
        ",employee,0,,1,2\n,A,D,,,D+N\n,B,,,N,\n",
        CSV.replace(",", "\t"),
        CSV.replace(",", " , ").replace("+", " + "),
        CSV.replace("\n", ",,\r\n\r\n"),
        "\ufeffMarch, first draft\n" + CSV.replace("employee", '"Employee"'),
        CSV.replace("0,1,2", "2027-03-01,2027-03-02,2027-03-03"),
        CSV.replace("0,1,2", "01/03/2027,02/03/2027,03/03/2027"),
        CSV.replace("0,1,2", "3/1/27,3/2/27,3/3/27"),
        "employee,2,1,0\nB,OFF,N,-\nA,N+D,,D+D\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_csv_as_people_save_it(read, text, encoding):
    assert read(text, encoding=encoding) == ROSTER


def test_short_csv_row_is_filled_with_a_warning(read):
    with pytest.warns(NrpWarning, match="roster:3: rows that stop before the last day"):
        assert read(CSV.replace("N,\n", "N\n")) == ROSTER


def test_one_error_lists_every_csv_fault(read):
    with pytest.raises(InputError) as caught:
        read("employee,0,1,7\nA,X,,\nZ,X,Y,\nA,,,,D\n")
    assert str(caught.value).splitlines()[1:] == [
        "  a cell lies beyond the last column of the header (line 4)",
        "  day 7 is outside the horizon, 0 to 2 (line 1)",
        "  employee 'A' already has a row, on line 2 (line 4)",
        "  no column for day 2, counting from 0 (line 1)",
        "  no row for employee 'B'",
        "  unknown employee 'Z' (line 3)",
        "  unknown shift 'X' (lines 2, 3)",
        "  unknown shift 'Y' (line 3)",
    ]


def test_one_error_lists_every_schedule_fault(read):
    with pytest.raises(InputError) as caught:
        read(schedule(assignment("2027-03-04", "Z"), assignment(shift="X"), "<Assignment/>"))
    assert str(caught.value).splitlines()[1:] == [
        "  <Assignment> needs a <Date> (line 4)",
        "  day 2027-03-04 is outside the horizon, 2027-03-01 to 2027-03-03 (line 2)",
        "  unknown employee 'Z' (line 2)",
        "  unknown shift 'X' (line 3)",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Dear all,\nhere it is", "not a roster"),
        ("employee,0,1,1,2\nA,,,,\nB,,,,", "day 1 has two columns"),
        ("employee,0,1,Wed\nA,,,\nB,,,", "unknown day 'Wed'"),
        ("employee,0,1,2\nA," + "D" * 200_000, "roster:2: not readable as CSV"),
        ("<SchedulingPeriod/>", "an instance, not a roster"),
        ("<html/>", "the root is <html>"),
        (schedule("<Assignmnt/>"), "did you mean Assignment"),
        (schedule("<Penalty>low</Penalty>"), "roster:2: <Penalty> must be a number"),
        (schedule(assignment(shift="D</ShiftID><ShiftID>N")), "one shift"),
    ],
    ids=range(10),
)
def test_bad_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_repeated_assignment_counts_once(read):
    assert read(schedule(assignment(), assignment())).lines["A"] == (("D",), (), ())


@pytest.mark.filterwarnings("error")
def test_only_schedule_implies_preassignments(read, tmp_path):
    fixed = Employee("B", preassigned=frozenset({(0, "D")}))
    instance = dataclasses.replace(TINY, employees=(Employee("A"), fixed))
    assert read(schedule(assignment(employee="B")), instance).lines["B"][0] == ("D",)
    with pytest.warns(NrpWarning, match="leaves out 1 of the pre-assigned"):
        assert read(schedule(), instance).lines["B"][0] == ("D",)
    without = read(CSV, instance)
    assert without.lines["B"][0] == ()
    with pytest.warns(NrpWarning, match="adds back"):
        write_roster(without, tmp_path / "a.xml")


@pytest.mark.parametrize(("name", "format"), [("a.txt", None), ("a.csv", "pdf")])
def test_unknown_format_lists_the_known_ones(tmp_path, name, format):
    with pytest.raises(InputError, match=r"schedule .* csv"):
        write_roster(ROSTER, tmp_path / name, format)


def test_published_solutions_reproduce_their_penalty(data):
    files = sorted((data / "asap-2.4" / "solutions").glob("*.xml"))
    assert len(files) == 15
    for file in files:
        name, penalty = file.stem.split(".Solution.")
        instance = read_instance(data / "asap-2.4" / "instances" / f"{name}.ros")
        roster = read_roster(file, instance)
        assert validate(instance, roster).penalty == roster.claimed_penalty == int(penalty), name

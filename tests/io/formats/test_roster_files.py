import csv
import dataclasses
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny_roster import CSV, ROSTER, TEXT_FORM, TINY, make_instance

from nrp_io.errors import InputError, NrpWarning, UnsupportedError
from nrp_io.formats import ROSTER_FORMATS, writable
from nrp_io.formats.instances import read_instance
from nrp_io.formats.rosters import instance_hint, read_roster, roster_format, write_roster
from nrp_io.instance import Employee
from nrp_io.roster import Roster
from nrp_validators import validate


def assign(day, shift="D"):
    return f"<Assign><Day>{day}</Day><Shift>{shift}</Shift></Assign>"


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
    ids = st.text("aB01é看=+-@',;\"<&] ", min_size=1, max_size=4).filter(lambda s: s == s.strip())
    employees = draw(st.lists(ids, min_size=1, max_size=4, unique=True))
    shifts = draw(st.lists(ids, min_size=1, max_size=3, unique=True))
    instance = make_instance(employees, shifts, draw(st.integers(1, 5)))
    # Two shifts on a day would be ambiguous in CSV for some IDs that hold the separator.
    most = 1 if any("+" in shift for shift in shifts) else 2
    cell = st.sets(st.sampled_from(shifts), max_size=most)
    line = st.tuples(*[cell.map(lambda c: tuple(s for s in shifts if s in c))] * instance.num_days)
    return Roster(instance, {id: draw(line) for id in employees})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", [known.name for known in writable(ROSTER_FORMATS)])
@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(roster=rosters())
@pytest.mark.slow
def test_round_trip(tmp_path_factory, format, roster):
    path = tmp_path_factory.getbasetemp() / f"round-trip-{format}"
    write_roster(roster, path, format, penalty=0)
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
        CSV.replace("0,1,2", "Mon 1 Mar,Tue 2 Mar,Wed 3 Mar"),
        CSV.replace("0,1,2", "46447,46448,46449"),
        CSV.replace("employee,0,1,2", "Nom,01.03.2027 00:00,02.03.2027 00:00,03.03.2027 00:00"),
        CSV.replace("A,", '="A",').replace("B,", "employee,0,1,2\nB,"),
        "sep=;\n" + CSV.replace(",", ";"),
        "D\t\tD+N\r\n\tN\t",
        "\nMarch\n\nD\tOFF\tD+N\n\n-\tN\t-\n\t\t\n",
        "B\t\tN\t\nA\tD\t\tD+N\n",
        TEXT_FORM,
        f"```csv\n{CSV}```\n",
        CSV.replace("employee", "<b>Nurse</b>"),
        "employee,2,1,0\nB,OFF,N,-\nA,N+D,,D\n",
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
        ("<!DOCTYPE html><html><p>404<br></html>", "saved web page"),
        (",0,1,2\n,D,,\n,,N,", "must hold the employees' IDs"),
        ("<Rota/>", "the root is <Rota>"),
        ("# x\nSECTION_HORIZON\n14", "the instance comes first"),
        (CSV.replace("D+N", "D+D"), "'A' has shift 'D' twice on day 2"),
        ("D\t\tD\n", "needs 2 rows of 3 cells"),
        ("\t\t\nD\t\tD\n\t\t\n", "1 filled and 2 empty rows"),
        ("D\t\tD\tD\n\tN\t\n", "beyond the last"),
        (TEXT_FORM.replace("= 4", "= 5"), "5 assignments are announced, but 4 follow"),
        (TEXT_FORM.replace("A, N", "A, D"), "twice on day 2"),
        (TEXT_FORM.replace("A, N", "A"), "an assignment is written"),
        ("SOLUTION = tiny;", "needs 'ASSIGNMENTS"),
        (f"<Roster><Employee ID='A'>{assign(0) * 2}</Employee></Roster>", "twice on day 0"),
        ("<Roster><Penalty>1</Penalty><Penalty>2</Penalty></Roster>", "given twice"),
        (schedule("<Assignmnt/>"), "did you mean Assignment"),
        (schedule("<Penalty>low</Penalty>"), "roster:2: <Penalty> must be a number"),
        (schedule(assignment(shift="D</ShiftID><ShiftID>N")), "one shift"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_repeated_assignment_counts_once(read):
    with pytest.warns(NrpWarning, match="count once"):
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


@pytest.mark.parametrize(("name", "format"), [("a.pdf", None), ("a.csv", "pdf")])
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


def test_one_error_lists_every_roster_fault(read):
    with pytest.raises(InputError) as caught:
        read(f"<Roster><Employee ID='Z'>{assign(3, 'X')}\n{assign(-1)}</Employee></Roster>")
    assert str(caught.value).splitlines()[1:] == [
        "  day -1 is outside the horizon, 0 to 2 (line 2)",
        "  day 3 is outside the horizon, 0 to 2 (line 1)",
        "  unknown employee 'Z' (line 1)",
        "  unknown shift 'X' (line 1)",
    ]


def test_roster_as_seen_in_public(read):
    roster = read(
        "\n<Roster xmlns_xsi='x'><Penalty> 7 </Penalty>"
        f"<Employee ID=' A '>{assign('-0', ' N ')}</Employee>"
        "<Violations><Employee ID='Z'/></Violations></Roster>"
    )
    assert roster.lines == {"A": (("N",), (), ()), "B": ((), (), ())}
    assert roster.claimed_penalty == 7


def test_text_form_states_a_penalty(read):
    assert read(TEXT_FORM).claimed_penalty == 12


def test_grid_is_written_exactly(tmp_path):
    write_roster(ROSTER, tmp_path / "a.tsv")
    assert (tmp_path / "a.tsv").read_text() == "D\t\tD+N\n\tN\t\n"


def test_grid_may_look_like_a_header(read):
    instance = make_instance(["A"], ["0", "1", "2"])
    assert read("0\t1\t2\n", instance).lines == {"A": (("0",), ("1",), ("2",))}


@pytest.mark.parametrize("spelling", ["1", "1.0", "1,0", "1E+00"])
def test_id_that_became_a_number_is_mended_with_a_warning(read, spelling):
    instance = make_instance(["001"], ["07"], 1)
    with pytest.warns(NrpWarning) as caught:
        assert read(f"employee;0\n{spelling};7", instance).lines == {"001": (("07",),)}
    assert f"'{spelling}' as '001'" in str(caught[0].message)
    assert "'7' as '07'" in str(caught[1].message)


@pytest.mark.filterwarnings("error")
def test_accents_and_spaces_may_be_encoded_either_way(read):
    instance = make_instance(["Zo\xeb Lee"], num_days=1)
    assert read("employee,0\nZoe\u0308\xa0Lee,D", instance).lines == {"Zo\xeb Lee": (("D",),)}


def test_number_that_two_ids_spell_is_refused(read):
    with pytest.raises(InputError, match="'1' may be '001' or '01'"):
        read("employee,0\n1,\n1,D", make_instance(["001", "01"], num_days=1))


def test_off_is_a_shift_where_one_is_called_so(read):
    instance = make_instance(["A"], ["OFF"], 2)
    assert read("employee,0,1\nA,OFF,-", instance).lines == {"A": (("OFF",), ())}
    with pytest.raises(InputError, match="unknown shift 'off'"):
        read("employee,0,1\nA,off,-", instance)


@pytest.mark.parametrize("format", ["schedule", "inrc1"])
def test_dates_of_another_edition_need_the_same_name_and_weekday(tmp_path, format):
    write_roster(ROSTER, tmp_path / "a", format, penalty=0)
    later = dataclasses.replace(TINY, start=TINY.date(700))
    with pytest.warns(NrpWarning, match="another edition"):
        assert read_roster(tmp_path / "a", later) == ROSTER
    for change in ({"name": "other"}, {"start": TINY.date(701)}, {"start": TINY.date(1)}):
        with pytest.raises(InputError, match="outside the horizon"):
            read_roster(tmp_path / "a", dataclasses.replace(later, **change))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (
            r"<Roster><SchedulingPeriodFile> C:\a\b.ros </SchedulingPeriodFile></Roster>",
            r"C:\a\b.ros",
        ),
        (schedule("<SchedulingPeriodID>GPost</SchedulingPeriodID>"), "GPost"),
        (TEXT_FORM, "tiny"),
        (CSV, None),
        ("<SchedulingPeriod ID='a'/>", None),
        ("<Roster", None),
    ],
    ids=range(6),
)
def test_instance_hint(tmp_path, text, hint):
    (tmp_path / "a").write_text(text)
    assert instance_hint(tmp_path / "a") == hint


@pytest.mark.parametrize(
    ("family", "format"), [("inrc1", "inrc1"), ("asap-3.0", "schedule"), ("", "schedule")]
)
def test_xml_extension_follows_the_instance(family, format):
    assert roster_format(dataclasses.replace(TINY, format=family), "a.xml").name == format


def test_inrc1_refuses_a_penalty_that_its_schema_forbids(tmp_path):
    with pytest.raises(UnsupportedError, match="whole number"):
        write_roster(ROSTER, tmp_path / "a.xml", "inrc1", penalty=Fraction(1, 2))

"""INRC-II's files, folders and joined paths, on a made-up data set."""

import dataclasses
import random
import shutil

import pytest

import nrp_toolkit as nrp
from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.check import check_instance
from nrp_io.formats.inrc2 import files
from nrp_io.formats.inrc2.convert import convert
from nrp_io.formats.inrc2.history import next_history
from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.reader import read_horizon
from nrp_io.formats.inrc2.solutions import to_roster, to_solutions
from nrp_io.formats.parsing.source import join_paths
from nrp_toolkit.inrc2.report import costs, hard_counts, official_report

EDITIONS = ["txt", "json", "xml"]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_the_score_worked_by_hand(elm):
    report = nrp.validate(elm, elm / "solutions")
    assert report.feasible
    assert costs(report) == {
        "total_assignments": 40,  # Ann works 10 shifts, for at most 8
        "consecutive": 75,  # with her history, runs of 6 and 5 pass 5 days by 1 and 4 Early by 3
        "days_off": 150,  # Bob has 6 and 5 days off, for at most 3
        "preferences": 20,
        "working_weekends": 30,
        "complete_weekends": 0,
        "optimal_coverage": 60,
    }


@pytest.mark.parametrize("edition", EDITIONS)
def test_each_kind_is_read_back_in_each_edition(elm, tmp_path, edition):
    for path in elm.rglob("*.txt"):
        document = files.read_document(path)
        files.write(document, tmp_path / "file", edition)
        assert files.edition_of(tmp_path / "file") == edition
        assert files.read_document(tmp_path / "file") == document


@pytest.mark.parametrize("format", ["inrc2", "inrc2-json", "inrc2-xml"])
def test_a_folder_of_solutions_is_written_beside_other_files(elm, tmp_path, format):
    instance = nrp.read_instance(elm)
    roster = nrp.read_roster(elm / "solutions", instance)
    nrp.write_roster(roster, tmp_path / "out", format)
    (tmp_path / "out" / "notes.txt").write_text("mine")
    nrp.write_roster(roster, tmp_path / "out", format)
    assert nrp.read_roster(tmp_path / "out", instance) == roster
    assert len(list((tmp_path / "out").iterdir())) == 3


def test_solutions_are_not_mixed_with_others(elm):
    roster = nrp.read_roster(elm / "solutions", nrp.read_instance(elm))
    with pytest.raises(InputError, match="holds another INRC-II solution"):
        nrp.write_roster(roster, elm / "solutions", "inrc2-json")
    shutil.copy(elm / "solutions" / "sol-week0.txt", elm / "solutions" / "old.txt")
    with pytest.raises(InputError, match="keep one file for each week"):
        nrp.read_roster(elm / "solutions", roster.instance)


def test_a_joined_path_can_repeat_a_week_and_becomes_a_folder(elm, tmp_path):
    names = "Sc-elm.txt", "H0-elm-0.txt", "WD-elm-1.txt", "WD-elm-1.txt"
    path = join_paths(elm / name for name in names)
    instance = nrp.read_instance(path)
    assert instance.name == "elm_0_1-1"
    convert(path, tmp_path / "copy", "xml")
    assert nrp.read_instance(tmp_path / "copy") == instance


def test_weeks_scored_one_by_one_add_up_to_the_horizon(elm):
    scenario, start, weeks = read_horizon(elm)
    whole, generator = build_instance(scenario, start, weeks), random.Random(1)
    for _ in range(40):
        values = [0, *generator.sample(range(len(whole.values)), 2)]
        roster = nrp.Roster.from_array(whole, [generator.choices(values, k=14) for _ in range(2)])
        history, total = start, 0
        for week, solution in zip(weeks, to_solutions(roster), strict=True):
            part = build_instance(scenario, history, [week], totals=solution.week == 1)
            total += nrp.validate(part, to_roster(part, [solution])).penalty
            history = next_history(history, solution)
        assert total == nrp.validate(whole, roster).penalty


def test_each_hard_rule_is_counted(elm):
    roster = nrp.read_roster(elm / "solutions", nrp.read_instance(elm))
    bob = [["Late/Head"], ["Early/Care"] * 3, *[None] * 12]
    broken = dataclasses.replace(roster, lines={**roster.lines, "Bob": bob})
    counts = hard_counts(nrp.validate(elm, broken))
    assert counts.pop("succession") >= 1
    assert counts == {"min_coverage": 4, "skill": 1, "single_assignment": 2}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Sc-elm.txt", "NURSES = 2", "NURSES = 3", r":\d+: NURSES = 3, but only 2 follow"),
        ("Sc-elm.txt", "NURSES = 2", "NURSES = 1", "expected the file to end"),
        ("Sc-elm.txt", "Bob Half", "Bob Haf", "unknown contract 'Haf'; did you mean Half"),
        ("Sc-elm.txt", "Bob Half", "Ann Half", "'Ann' is listed twice"),
        ("Sc-elm.txt", "WEEKS = 2", "WEEKS = 9999", ":2: the instance is too large"),
        ("Sc-elm.txt", "WEEKS = 2", "WEEKS = 3", "INRC-II.*week files are missing"),
        ("H0-elm-0.txt", "0 elm", "0 oak", ":2: this INRC-II history file is of the data set oak"),
        ("H0-elm-0.txt", "Bob 0 0 None 0 0 1", "", "the history lacks Bob"),
        ("H0-elm-0.txt", "None 0 0 1", "None 0 2 1", ":5: Bob ends on a day off"),
        ("WD-elm-0.txt", "(1,2)", "(3,2)", ":4: the minimum, 3, is above the optimal"),
        ("WD-elm-0.txt", "(1,2)", "(1;2)", ":4: expected two numbers in brackets"),
        ("WD-elm-1.txt", "Any Mon", "Any Moon", "expected a day"),
    ],
)
def test_a_fault_is_named(elm, name, old, new, message):
    edit(elm / name, old, new)
    with pytest.raises(InputError, match=message):
        nrp.read_instance(elm)


@pytest.mark.parametrize("edition", ["json", "xml"])
def test_check_names_the_file_and_line_of_each_fault(elm, tmp_path, edition):
    convert(elm, tmp_path / "copy", edition)
    weeks = sorted((tmp_path / "copy").glob("WD*"))
    for week in weeks:
        edit(week, "Ann", "Anne")
    for finding, week in zip(check_instance(tmp_path / "copy"), weeks, strict=True):
        assert finding.file == str(week)
        assert "Anne" in week.read_text().splitlines()[finding.line - 1]


def test_what_is_missing_or_ambiguous_is_named(elm):
    instance = nrp.read_instance(elm)
    with pytest.raises(InputError, match=r"INRC-II scenario.*a history and the week files"):
        nrp.read_instance(elm / "Sc-elm.txt")
    with pytest.raises(InputError, match="INRC-II solution is missing for week 1"):
        nrp.read_roster(elm / "solutions" / "sol-week0.txt", instance)
    shutil.copy(elm / "H0-elm-0.txt", elm / "H0-elm-1.txt")
    with pytest.raises(InputError, match="one history file, not 2"):
        nrp.read_instance(elm)
    for path in elm.glob("H0*"):
        path.unlink()
    with pytest.raises(InputError, match="INRC-II instance has no history file"):
        nrp.read_instance(elm)


def test_rows_beyond_the_count_are_ignored_with_a_warning(elm):
    edit(path := elm / "solutions" / "sol-week0.txt", "= 7", "= 6")
    with pytest.warns(NrpWarning, match="rows after the 6"):
        assert len(files.read_solution(path).assignments) == 6


@pytest.mark.filterwarnings("ignore::nrp_io.errors.NrpWarning")
@pytest.mark.parametrize("edition", EDITIONS)
def test_a_damaged_file_is_read_or_refused(elm, tmp_path, edition):
    generator, refused = random.Random(2), 0
    for path in sorted(elm.rglob("*.txt")):
        text = files.render(files.read_document(path), edition).decode()
        for _ in range(25):
            at, cut = generator.randrange(len(text)), generator.choice([0, 1, 9])
            junk = generator.choice(["", "-", "9" * 30, "(", '"', "[]", "<a/>", " x "])
            (tmp_path / "file").write_text(text[:at] + junk + text[at + cut :])
            try:
                files.read_document(tmp_path / "file")
            except InputError as error:
                refused += error.file is not None
    assert refused > 50


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("sol-week2.txt", "SOLUTION\n2 elm\nASSIGNMENTS = 0\n"),
        ("sol-week3.txt", ""),
        ("Sol-oak-4-0.txt", "SOLUTION\n0 oak\nASSIGNMENTS = 1\nKim Mon Day Head\n"),
        ("old.json", '{"week": 1, "scenario": "oak", "assignments": []}'),
    ],
)
def test_a_solution_left_by_another_run_is_ignored_with_a_warning(elm, name, text):
    roster = nrp.read_roster(elm / "solutions", elm)
    (elm / "solutions" / name).write_text(text)
    with pytest.warns(NrpWarning, match=f"ignored: {name}"):
        assert nrp.read_roster(elm / "solutions", elm) == roster


def test_a_solution_of_another_data_set_fills_no_week(elm):
    edit(elm / "solutions" / "sol-week1.txt", "1 elm", "1 oak")
    with pytest.raises(
        InputError, match=r"missing for week 1.*sol-week1.txt \(of the data set oak"
    ):
        nrp.read_roster(elm / "solutions", elm)


@pytest.mark.parametrize("lines", [slice(None), slice(4), slice(4, None)])
def test_a_report_is_neither_roster_nor_instance(elm, tmp_path, lines):
    roster = nrp.read_roster(elm / "solutions", elm)
    report = official_report(roster, nrp.validate(elm, roster), verbose=True)
    (path := tmp_path / "out.txt").write_text("\n".join(report.split("\n")[lines]))
    with pytest.raises(InputError, match="a report of INRC-II's validator"):
        nrp.read_roster(path, elm)
    with pytest.raises(InputError, match="a report of INRC-II's validator"):
        nrp.read_instance(path)


@pytest.mark.parametrize(
    "section", ["BREAKS = 1\nAnn 2 Early", "BREAKS\nAnn Early Mon", "BREAKS=0"]
)
@pytest.mark.parametrize(
    ("name", "before"),
    [
        *(("Sc-elm.txt", each) for each in ("SKILLS", "SHIFT_TYPES =", "FORB", "CONTRACTS", None)),
        *(("WD-elm-0.txt", each) for each in ("REQUIREMENTS", "SHIFT_OFF", None)),
        ("H0-elm-0.txt", None),
    ],
)
def test_a_section_that_the_format_lacks_is_named(elm, name, before, section):
    if before:
        edit(elm / name, before, f"\n{section}\n\n{before}")
    else:
        (elm / name).write_text(f"{(elm / name).read_text()}\n{section}\n")
    with pytest.raises(InputError, match=rf"{name}:\d+: the section BREAKS is no part"):
        nrp.read_instance(elm)

"""A file that is no instance is called what it is, whatever its name."""

import json

import pytest

import nrp_toolkit as nrp
from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.check import check_instance


def saved(folder, content, name="file"):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder / name


@pytest.mark.parametrize(
    ("content", "title"),
    [
        ("<Scenario/>", "INRC-II"),
        ('<WeekData xmlns="urn:a"/>', "INRC-II"),
        ("<Solution><Week>0</Week><Scenario>elm</Scenario></Solution>", "INRC-II"),
        ("SCENARIO = elm", "INRC-II"),
        ("# week two\nWEEK_DATA\nelm", "INRC-II"),
        ("HISTORY\n0 elm", "INRC-II"),
        ("SOLUTION\n0 elm\n\nASSIGNMENTS = 0", "INRC-II"),
        ({"id": "elm", "numberOfWeeks": 2}, "INRC-II"),
        ({"requirements": [], "scenario": "elm"}, "INRC-II"),
        ({"week": 0, "scenario": "elm", "nurseHistory": []}, "INRC-II"),
        ({"week": 0, "scenario": "elm", "assignments": []}, "INRC-II"),
        ("2 2 2\n\n1 0\n1 0\n\n1 2 3 4\t\n4 3 2 1\t\n", "NSPLib"),
        ("6 2\n3 4\n1 3\n\n1 3 0 4\n1 2 0 3\n", "NSPLib"),
        ("<SchedulingHorizon/>", "multi-activity"),
        ("SECTION_HORIZON\n7\nSECTION_TASKS\n2", "multi-activity"),
        ("////\nSCHEDULING_PERIOD;", "INRC-I's text form"),
        ("HEADERS\nEND\nSCHEDULING_PERIOD\nx,1,2031-03-03,2031-03-09\nEND\n", "NurseScheduler"),
    ],
)
@pytest.mark.parametrize("read", [nrp.read_instance, check_instance])
def test_another_benchmark_is_named(tmp_path, read, content, title):
    with pytest.raises(UnsupportedError, match=f"this is .*{title}"):
        read(saved(tmp_path, content))


def test_integers_are_nsplib_only_if_their_count_or_the_extension_says_so(tmp_path):
    with pytest.raises(UnsupportedError, match="NSPLib"):
        nrp.read_instance(saved(tmp_path, "25 7 4\n3 3 2", "cut-short.nsp"))
    with pytest.raises(InputError, match="If it is a roster"):
        nrp.read_instance(saved(tmp_path, "1 0 2 2\n0 1 1 0"))


@pytest.mark.parametrize(
    ("format", "words"),
    [("json", "Problem JSON"), ("lp", "mixed-integer program"), ("mps", "mixed-integer program")],
)
@pytest.mark.slow
def test_an_export_is_named(tmp_path, format, words):
    nrp.write_instance(nrp.read_instance("ward"), tmp_path / "file", format)
    with pytest.raises(InputError, match=f"{words}.*give the instance that it was made from"):
        nrp.read_instance(tmp_path / "file")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"format": "nrp-bench-run", "version": 1}, "a run stored by `nrp bench`"),
        ({"instance": {"format": "inrc1"}, "format": "nrp-submission"}, "manifest of a submission"),
        ({"format": "nrp-tour-schedule"}, "schedule of tours"),
        ({"A": ["D", None]}, "the instance comes first"),
        ({"days": 2, "format": "long", "assignments": []}, '"nrp-tour-instance"'),
        ([{"employee": "A", "day": 0, "shift": "D"}], "the instance comes first"),
        ({"days": 7, "demand": []}, 'expected a JSON object with "format"'),
        ('{"days": 7,', "not valid JSON"),
    ],
)
def test_other_json_is_named(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        nrp.read_instance(saved(tmp_path, content))

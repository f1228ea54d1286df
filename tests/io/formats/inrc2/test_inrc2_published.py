"""INRC-II's published files, against the official validator's reports and simulator's histories."""

import json
from functools import cache

import pytest
from lxml.etree import fromstring

import nrp_toolkit as nrp
from nrp_io.formats.inrc2 import files
from nrp_io.formats.inrc2.history import next_history
from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.solutions import read_in_order
from nrp_io.formats.parsing.source import join_paths
from nrp_toolkit.inrc2.report import COSTS, HARD, costs, hard_counts, official_report

scenario_in = cache(files.read_scenario)
week_in = cache(files.read_week)


@pytest.fixture(scope="module")
def folder(data):
    return data / "inrc2"


def rows(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_every_case_scores_as_the_official_validator(folder):
    cases = rows(folder / "cases.jsonl")
    assert len(cases) >= 180
    for case in cases:
        scenario = scenario_in(folder / case["scenario"])
        history = files.read_history(folder / case["history"], scenario)
        instance = build_instance(scenario, history, [week_in(folder / w) for w in case["weeks"]])
        roster = read_in_order([folder / path for path in case["solutions"]], instance)
        report = nrp.validate(instance, roster)
        found = report.penalty, costs(report), hard_counts(report), report.feasible
        expected = case["total"], case["parts"], case["hard_parts"], not case["hard"]
        assert found == expected, case["id"]
    assert (set(COSTS), set(HARD)) == (set(case["parts"]), set(case["hard_parts"]))


def test_every_transition_gives_the_official_history(folder):
    transitions = rows(folder / "transitions.jsonl")
    assert len(transitions) >= 244
    for row in transitions:
        scenario = scenario_in(folder / row["scenario"])
        before = files.read_history(folder / row["history_in"], scenario)
        after = next_history(before, files.read_solution(folder / row["solution"], scenario))
        assert after == files.read_history(folder / row["history_out"], scenario), row["id"]


@pytest.mark.parametrize(("part", "edition"), [("json", "json"), ("xml-converted", "xml")])
def test_the_editions_hold_the_same(folder, part, edition):
    paths = list((folder / part / "n012w8").glob(f"*.{edition}"))
    assert len(paths) == 14
    for path in paths:
        text = folder / "instances" / "n012w8" / f"{path.stem}.txt"
        assert files.read_document(path) == files.read_document(text), path.name


def elements(xml):
    return [
        (each.tag, each.get("Id"), (each.text or "").strip()) for each in fromstring(xml).iter()
    ]


def test_the_original_xml_holds_the_same_and_is_written_alike(folder):
    paths = list((folder / "xml-original").rglob("*.xml"))
    assert len(paths) == 14 + 12
    for path in paths:
        document = files.read_document(path)
        assert elements(files.render(document, "xml")) == elements(path.read_bytes()), path.name
        if path.parent.name == "n035w4":
            text = folder / "instances" / "n035w4" / f"{path.stem}.txt"
            assert document == files.read_document(text), path.name


@pytest.mark.parametrize("weeks", ["8-6-7-1", "9-2-2-6", "9-9-2-1"])
def test_an_original_xml_roster_gives_its_official_report(folder, weeks):
    names = ["Sc-n035w4", "H0-n035w4-2", *(f"WD-n035w4-{week}" for week in weeks.split("-"))]
    original = folder / "xml-original"
    instance = nrp.read_instance(join_paths(original / "n035w4" / f"{n}.xml" for n in names))
    solutions = original / "solutions" / f"n035w4_2_{weeks}"
    roster = nrp.read_roster(solutions, instance)
    report = official_report(roster, nrp.validate(instance, roster))
    assert report.split() == (solutions / "validator.txt").read_text().split()

"""Assignments that name a skill, from the model to files, views and solvers."""

import datetime as dt
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from random_instances import random_instance, random_tours, with_skills
from same_scores import assert_same_scores

import nrp_toolkit as nrp
from nrp_io import rules as r
from nrp_io.errors import InputError, NrpWarning, UnsupportedError
from nrp_io.fingerprint import fingerprint
from nrp_io.formats import ROSTER_FORMATS
from nrp_io.formats.rosters import read_roster, write_roster
from nrp_toolkit.cli.views.roster_grid import roster_grid
from nrp_toolkit.report.grid import Grid
from nrp_toolkit.solving.nurse.infeasibility import explain
from nrp_toolkit.solving.nurse.start import repaired


@pytest.fixture
def ward():
    """Ann has both skills and Bob one. Day 0 needs one Early/Nurse, and would like three."""
    rules = [
        r.RequiredSkill(name="Skill", hard=True),
        r.Workload(
            name="Single",
            hard=True,
            windows=[[0], [1], [2]],
            values={"Early": 1, "Late": 1},
            limit=r.Limit(r.Sense.MAX, 1),
        ),
        r.Run(
            name="Run",
            weight=15,
            test=r.DayTest({"Early"}),
            units=[[0], [1], [2]],
            limit=r.Limit(r.Sense.MAX, 2),
        ),
    ]
    row = {"day": 0, "cells": [(0, "Early/Nurse")]}
    cover = [
        r.Cover(name="Minimum", hard=True, limit=r.Limit(r.Sense.MIN, 1), **row),
        r.Cover(name="Optimal", weight=30, limit=r.Limit(r.Sense.MIN, 3), waived_below=1, **row),
    ]
    staff = [nrp.Employee("Ann", rules, {"Head", "Nurse"}), nrp.Employee("Bob", rules, {"Nurse"})]
    shifts = [nrp.Shift("Early"), nrp.Shift("Late")]
    return nrp.Instance(
        dt.date(2025, 1, 6), 3, shifts, staff, cover, "w", assignment_skills=["Head", "Nurse"]
    )


def roster_of(ward, ann, bob=(None, None, None)):
    return nrp.Roster(ward, {"Ann": ann, "Bob": bob})


def broken(roster):
    return [(v.rule, v.amount, v.penalty) for v in nrp.validate(roster.instance, roster).violations]


def test_values_are_shifts_in_skills_and_solvers_get_only_those_held(ward):
    assert ward.values == ((), ("Early/Head",), ("Early/Nurse",), ("Late/Head",), ("Late/Nurse",))
    assert nrp.translate(ward).allowed[:, 0].tolist() == [[1, 1, 1, 1, 1], [1, 0, 1, 0, 1]]


def test_a_change_of_skill_does_not_end_a_run(ward):
    roster = roster_of(ward, ["Early/Nurse", "Early/Head", "Early/Nurse"])
    assert broken(roster) == [("Optimal", 2, 60), ("Run", 1, 15)]


def test_cover_counts_one_skill_and_is_waived_below_its_minimum(ward):
    assert broken(roster_of(ward, ["Early/Head", None, None])) == [("Minimum", 1, 0)]


def test_repeats_and_lacking_skills_are_scored(ward):
    roster = roster_of(ward, ["Early/Nurse", None, None], [None, ["Late/Head"] * 2, None])
    assert broken(roster)[1:] == [("Skill", 1, 0), ("Skill", 1, 0), ("Single", 1, 0)]


@pytest.mark.parametrize(
    ("cell", "message"), [("Early", "needs a skill"), ("Early/Cook", "unknown skill 'Cook'")]
)
def test_a_cell_needs_a_known_skill(ward, tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        roster_of(ward, [cell, None, None])
    (path := tmp_path / "r.csv").write_text(f"employee,0,1,2\nAnn,{cell},,\nBob,Late/Nurse,,\n")
    with pytest.raises(InputError, match=message):
        read_roster(path, ward)


def test_unsound_edits_are_refused(ward):
    with pytest.raises(InputError, match="assignment_skills: duplicate skill"):
        replace(ward, assignment_skills=["Nurse", "Nurse"])
    with pytest.raises(InputError, match="duplicate assignment ID 'Late/Head'"):
        replace(ward, shifts=[*ward.shifts, nrp.Shift("Late/Head")])
    with pytest.raises(InputError, match="unknown shift 'Early/Nurse'"):
        replace(ward, assignment_skills=["Head"])
    request = r.Request(name="x", days=[0], unwanted=r.DayTest({"Late/Head"}))
    with pytest.raises(InputError, match="takes a shift alone"):
        replace(ward, employees=[nrp.Employee("Ann", [request])])


def test_cover_that_solvers_cannot_hold_is_refused(ward):
    with pytest.raises(UnsupportedError, match=r"Optimal.*not convex"):
        nrp.translate(replace(ward, cover=ward.cover[1:]))
    twice = replace(ward.cover[0], cells=[(0, "Early"), (0, "Early/Head")])
    with pytest.raises(UnsupportedError, match="one assignment twice"):
        nrp.translate(replace(ward, cover=[twice]))


def test_translation_and_validator_agree():
    for seed in range(40):
        assert_same_scores(with_skills(random_instance(seed, num_days=1 + seed % 8), seed), 8)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_evaluator_and_validator_agree(seed):
    instance, rng = with_skills(random_instance(seed), seed), np.random.default_rng(seed)
    ev = nrp.Evaluator(instance, random_tours(nrp.translate(instance), rng), hard_weight=5)
    for move in rng.integers(ev.allowed.shape, size=(15, 3)).tolist():
        expected = ev.cost + ev.delta_assign(*move)
        ev.assign(*move)
        report = nrp.validate(instance, ev.roster())
        assert (ev.cost, ev.penalty, not ev.hard) == (expected, report.penalty, report.feasible)


def test_instance_json_and_pickles_keep_skills(ward, tmp_path):
    for instance in (ward, with_skills(random_instance(1))):
        nrp.write_instance(instance, tmp_path / "i.json", format="instance-json")
        for copy in (nrp.read_instance(tmp_path / "i.json"), pickle.loads(pickle.dumps(instance))):
            assert copy == instance
            assert fingerprint(copy) == fingerprint(instance)
    assert fingerprint(ward) != fingerprint(replace(ward, assignment_skills=["Nurse"]))


def test_asap_refuses_skills_by_name(ward, tmp_path):
    with pytest.raises(UnsupportedError, match="assignments name a skill"):
        nrp.write_instance(ward, tmp_path / "i.xml", format="asap-3.0")


@pytest.mark.parametrize(
    "format",
    [f for f in ROSTER_FORMATS if f.kind == "nurse-rostering" and f.render and f.name != "inrc2"],
    ids=lambda format: format.name,
)
def test_roster_files_keep_skills_and_repeats(ward, tmp_path, format):
    roster = roster_of(ward, ["Early/Head", None, ["Late/Head"] * 2], ["Late/Nurse", None, None])
    report = nrp.validate(ward, roster)
    path = tmp_path / f"r{format.extensions[0]}"
    write_roster(roster, path, format=format.name, penalty=0, violations=report.violations)
    assert read_roster(path, ward) == roster


def test_a_skill_may_have_its_own_column_or_key(ward, tmp_path):
    rows = [("Ann", 0, "Early", "Head"), ("Ann", 1, "off", "-"), ("Bob", 2, "Late/Nurse", "Nurse")]
    header = "nurse", "day", "shift", "skill"
    (tmp_path / "r.csv").write_text("\n".join(",".join(map(str, x)) for x in [header, *rows]))
    (tmp_path / "r.json").write_text(json.dumps([dict(zip(header, x, strict=True)) for x in rows]))
    expected = roster_of(ward, ["Early/Head", None, None], [None, None, "Late/Nurse"])
    assert read_roster(tmp_path / "r.csv", ward) == expected
    assert read_roster(tmp_path / "r.json", ward) == expected


def test_repair_keeps_the_shift_in_a_skill_that_is_held(ward):
    start = roster_of(ward, [["Early/Head"] * 2, None, None], ["Late/Head", None, None])
    with pytest.warns(NrpWarning, match=r"2 cells.*Late/Head to Late/Nurse \(a skill"):
        mended = repaired(start, one_a_day=True)
    assert mended == roster_of(ward, ["Early/Head", None, None], ["Late/Nurse", None, None])


def test_a_plug_in_assigns_skills_and_a_shortage_is_named(ward):
    head = r.Cover(
        name="Heads",
        subject="Late/Head",
        hard=True,
        day=1,
        cells=[(1, "Late/Head")],
        limit=r.Limit(r.Sense.MIN, 2),
    )
    instance = replace(ward, cover=[head])
    result = nrp.solve(ward, solver=lambda instance, **_: [[0, 3, 0], [0, 0, 0]])
    assert result.roster.lines["Ann"][1] == ("Late/Head",)
    (cause,) = explain(nrp.Roster(instance, result.roster.lines), None, seconds=1.0).causes
    assert "Late/Head cannot be met: it takes at least 2, and at most 1 can" in cause


def test_grids_show_the_skill(ward):
    roster = roster_of(ward, ["Early/Nurse", "Late/Head", None])
    text = roster_grid(roster, 80).plain
    assert "E/N L/H ." in text
    assert "/H as Head" in text
    grid = Grid(roster, nrp.validate(ward, roster))
    assert [(c.text, c.detail) for c in grid.staff[0].cells[:2]] == [
        ("Early", "N"),
        ("Late", "H"),
    ]
    assert grid.cover[0].cells[0].text == "1▾"

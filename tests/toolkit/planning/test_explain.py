"""Explanations, checked against every roster of small instances."""

import datetime as dt
import json
import signal
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from brute_force import least_penalty
from click.testing import CliRunner
from random_instances import one_shift_a_day, random_instance

import nrp_toolkit as nrp
from nrp_toolkit import rules as r
from nrp_toolkit.cli import main
from nrp_toolkit.planning.feasibility import Feasibility
from nrp_toolkit.planning.members import FROZEN, PREASSIGNED


def named_apart(instance):
    """The instance with a name for each rule, so that a member tells which it is."""

    def renamed(rules):
        return [replace(rule, name=f"{rule.name} {n}") for n, rule in enumerate(rules)]

    staff = [replace(each, rules=renamed(each.rules)) for each in instance.employees]
    return replace(instance, employees=staff, cover=renamed(instance.cover))


def rebuilt(instance, members):
    """The instance with only the members, built from what they tell."""

    def parts(rules, owner):
        for member, rule in product(members, rules):
            if (member.rule, member.employee) != (rule.name, owner):
                continue
            if isinstance(rule, r.Request):
                yield replace(rule, days=member.days)
            elif isinstance(rule, r.Workload):
                yield replace(rule, windows=[member.days])
            elif isinstance(rule, r.PatternCount) and rule.limit == r.NEVER and not rule.offset:
                day = member.days[0]
                kept = [replace(p, starts=[day]) for p in rule.patterns if day in p.starts]
                yield replace(rule, patterns=kept)
            else:
                yield rule

    def days(owner, *names):
        return {m.days[0] for m in members if m.employee == owner and m.rule in names}

    staff = [
        replace(
            each,
            rules=list(parts(each.rules, each.id)),
            frozen_days=days(each.id, FROZEN),
            preassigned=[c for c in each.preassigned if c[0] in days(each.id, FROZEN, PREASSIGNED)],
        )
        for each in instance.employees
    ]
    return replace(instance, employees=staff, cover=list(parts(instance.cover, None)))


def has_roster(instance):
    return least_penalty(instance) is not None


def has_roster_with_doubles(instance):
    ids = [each.id for each in instance.employees]
    lines = list(product([(), ("D",), ("N",), ("D", "N")], repeat=instance.num_days))
    rosters = (dict(zip(ids, rows, strict=True)) for rows in product(lines, repeat=len(ids)))
    return any(nrp.validate(instance, nrp.Roster(instance, each)).feasible for each in rosters)


def check(instance, has_roster):
    explanation = nrp.explain(instance)
    assert explanation.feasible == has_roster(instance)
    if not explanation.feasible:
        members = explanation.conflict
        assert explanation.minimal
        assert not has_roster(rebuilt(instance, members))
        for dropped in members:
            assert has_roster(rebuilt(instance, [m for m in members if m is not dropped]))


@pytest.mark.slow
@pytest.mark.parametrize("hard", [0.15, 0.4])
def test_conflicts_are_minimal_by_brute_force(hard):
    for seed in range(60):
        check(one_shift_a_day(named_apart(random_instance(seed, 2, 4, hard=hard))), has_roster)


@pytest.mark.slow
def test_conflicts_are_minimal_where_doubles_are_permitted():
    for seed in range(30):
        instance = named_apart(random_instance(seed, 2, 2, hard=0.3))
        staff = [replace(each, preassigned=(), frozen_days=()) for each in instance.employees]
        check(replace(instance, employees=staff), has_roster_with_doubles)


def needs(day, shift, people=1):
    limit = r.Limit(r.Sense.MIN, people)
    return r.Cover(
        name="cover", hard=True, day=day, cells=[(day, shift)], limit=limit, subject=shift
    )


def ward(employees, cover, days=7):
    return nrp.Instance(
        dt.date(2027, 3, 1), days, [nrp.Shift("D"), nrp.Shift("N")], employees, cover
    )


def few_nights():
    limit = r.Limit(r.Sense.MAX, 2)
    rule = r.Workload(
        name="Few", hard=True, windows=[range(7)], values=[("N", 1)], limit=limit, subject="nights"
    )
    staff = [nrp.Employee(id, [rule], skills=["Senior"]) for id in "ABC"]
    cover = [replace(needs(day, "N"), employees=r.Qualified("Senior")) for day in range(7)]
    return one_shift_a_day(ward([*staff, nrp.Employee("Z")], cover))


def test_a_double_is_a_way_out_only_where_the_instance_permits_it():
    instance = ward([nrp.Employee("A")], [needs(0, "D"), needs(0, "N")])
    assert nrp.explain(instance).feasible
    explanation = nrp.explain(one_shift_a_day(instance))
    assert [member.rule for member in explanation.conflict] == ["cover", "cover"]
    assert explanation.assumptions == ("one shift a day",)


def test_fixed_cells_are_members():
    staff = [nrp.Employee("A", preassigned=[(2, "N")]), nrp.Employee("B", frozen_days=[1, 2])]
    conflict = nrp.explain(one_shift_a_day(ward(staff, [needs(2, "D")]))).conflict
    assert {(m.rule, m.employee, m.days) for m in conflict} == {
        ("pre-assignment", "A", (2,)),
        ("frozen day", "B", (2,)),
        ("cover", None, (2,)),
    }


def test_like_members_are_grouped():
    assert str(nrp.explain(few_nights())).splitlines()[1:3] == [
        "- cover: N needs at least 1 person each day from Mon 1 Mar to Sun 7 Mar.",
        "- Few: each of the 3 seniors works at most 2 nights.",
    ]


def test_ctrl_c_gives_the_conflict_proved_so_far(monkeypatch):
    admits_roster = Feasibility.admits_roster

    def then_interrupt(self, members):
        answer = admits_roster(self, members)
        signal.raise_signal(signal.SIGINT)
        return answer

    monkeypatch.setattr(Feasibility, "admits_roster", then_interrupt)
    explanation = nrp.explain(few_nights())
    assert (explanation.feasible, explanation.minimal) == (False, False)
    assert len(explanation.conflict) == 10


@pytest.mark.parametrize(
    ("covered", "limit", "feasible", "status"),
    [(6, "60", True, 0), (7, "60", False, 1), (7, "1e-9", None, 1)],
)
def test_the_command(tmp_path, covered, limit, feasible, status):
    instance, path = few_nights(), tmp_path / "ward.json"
    nrp.write_instance(
        replace(instance, cover=instance.cover[:covered]), path, format="instance-json"
    )
    result = CliRunner().invoke(main, ["explain", str(path), "--json", "--time-limit", limit])
    fields = json.loads(result.stdout)
    assert (fields["feasible"], result.exit_code) == (feasible, status)
    assert fields["minimal"] == bool(fields["conflict"]) == (feasible is False)
    assert all(set(m) == {"rule", "employee", "days", "message"} for m in fields["conflict"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "size", "words"),
    [
        ("away-day", 7, "Anna is off on Wed 10 Mar"),
        ("course", 19, "Ben works at least 11 shifts"),
        ("night-cap", 31, "each of the 6 seniors works at most 4"),
    ],
)
def test_an_impossible_ward_is_explained_in_ten_lines(name, size, words):
    path = Path(__file__).parents[2] / "wards" / "conflicts" / f"{name}.toml"
    assert len(nrp.explain(path).conflict) == size
    text = CliRunner().invoke(main, ["explain", str(path)], env={"COLUMNS": "80"}).stdout
    assert len(text.splitlines()) <= 10
    assert words in text
    assert "is minimal" in text


def test_tours_are_refused():
    with pytest.raises(nrp.UnsupportedError, match="only nurse instances"):
        nrp.explain("tour-D5-CS1")


def two_nurses(**more):
    shifts, staff = {"D": {"time": "07:00-15:00"}}, {"Ann": {}, "Bo": {}}
    return nrp.ward({"start": "2027-03-01", "days": 7, "shifts": shifts, "staff": staff, **more})


def test_a_waived_minimum_needs_the_one_that_supports_it():
    def cover(name, sense, bound, **more):
        limit = r.Limit(sense, bound)
        return r.Cover(name=name, hard=True, day=0, cells=((0, "D"),), limit=limit, **more)

    waived = cover("waived", r.Sense.MIN, 2, waived_below=1)
    rules = [waived, cover("most", r.Sense.MAX, 1), cover("least", r.Sense.MIN, 1)]
    found = nrp.explain(replace(two_nurses(), cover=rules))
    assert found.minimal
    assert {member.rule for member in found.conflict} == {"waived", "most", "least"}


def test_a_window_across_the_join_is_no_daily_limit(tmp_path):
    (tmp_path / "old.csv").write_text("employee,0,1,2,3,4,5\nAnn,D,D,D,D,D,\nBo,,,,,,\n")
    ward = two_nurses(
        previous=tmp_path / "old.csv",
        rules=[{"rule": "hours", "max": 40, "per": "any 7 days"}],
        requests=[{"who": "Ann", "days": "Mon", "work": True}],
    )
    assert "at most 40 hours, with 40 already counted, on Mon 1 Mar" in str(nrp.explain(ward))

"""Proofs hold for rosters with several shifts a day, or name their conditions.

The reference is the validator, run on every roster of a tiny instance.
"""

import datetime as dt
import json
import random
import warnings
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from click.testing import CliRunner
from random_instances import one_shift_a_day, random_instance, with_skills

import nrp_toolkit as nrp
from nrp_io import rules as r
from nrp_io.problem import HARD
from nrp_io.translate import roster_with_doubles, with_doubles
from nrp_io.translate.doubles import Doubles
from nrp_toolkit.cli import main
from nrp_toolkit.result import Condition
from nrp_toolkit.solving.nurse import infeasibility, two_stage

pytestmark = pytest.mark.needs_jit

SHAPES = [(2, 2, 2), (1, 2, 3), (1, 4, 2), (2, 1, 3), (2, 2, 2), (3, 1, 2)]


def cells_of(instance):
    ids = sorted(instance.assignments)
    return [cell for size in range(len(ids) + 1) for cell in combinations(ids, size)]


def with_same_day_rules(instance, seed):
    rng, ids = random.Random(seed), [shift.id for shift in instance.shifts]
    days = tuple((day,) for day in range(instance.num_days))

    def heading(name):
        return {"name": name, "weight": rng.choice([1, 2, 8, 60]), "hard": rng.random() < 0.15}

    def rules():
        if rng.random() < 0.6:
            yield r.Workload(
                **heading("a day"),
                windows=days[rng.random() < 0.2 :],
                values=[(id, rng.choice([1, 1, 1, 2])) for id in ids],
                limit=r.Limit(r.Sense.MAX, rng.choice([1, 1, 2]), rng.choice(list(r.Growth))),
                threshold=rng.choice([0, 0, 0, 1]),
            )
        if rng.random() < 0.6:
            pairs = [(a, b, rng.randint(0, 2)) for a in ids for b in ids if rng.random() < 0.5]
            yield r.Succession(**heading("rest"), next_day=pairs[:1], same_day=pairs)
        if rng.random() < 0.2:
            unwanted = r.DayTest(frozenset(ids[1:]), true_on=frozenset([0]))
            yield r.Request(**heading("skill"), days=(0,), unwanted=unwanted, per_shift=True)

    shared = tuple(rules())
    staff = [
        replace(each, rules=each.rules + (shared if rng.random() < 0.7 else tuple(rules())))
        for each in instance.employees
    ]
    if rng.random() < 0.1:
        staff[0] = replace(staff[0], preassigned={(0, id) for id in ids[:2]})
    shifts = [replace(each, auto_allocate=rng.random() > 0.08) for each in instance.shifts]
    # Some demand that is hard to meet, so that doubles often pay.
    wanted = r.Limit(r.Sense.MIN, rng.randint(1, len(staff) + 1))
    cells = [(0, id) for id in rng.sample(ids, rng.randint(1, 2))]
    demand = r.Cover(**heading("demand"), day=0, cells=cells, limit=wanted)
    return replace(instance, employees=staff, shifts=shifts, cover=(*instance.cover, demand))


def tiny(seed):
    return with_same_day_rules(random_instance(seed, *SHAPES[seed % 6], hard=0.04), seed)


def feasible_rosters(instance):
    ids = [each.id for each in instance.employees]
    tours = list(product(cells_of(instance), repeat=instance.num_days))
    for lines in product(tours, repeat=len(ids)):
        roster = nrp.Roster(instance, dict(zip(ids, lines, strict=True)))
        if (report := nrp.validate(instance, roster)).feasible:
            yield roster, report.penalty


def has_double(roster):
    return any(cell[1:] for line in roster.lines.values() for cell in line)


def keeps_fixed_cells(roster):
    reserved = {shift.id for shift in roster.instance.shifts if not shift.auto_allocate}
    for each in roster.instance.employees:
        for day, cell in enumerate(roster.lines[each.id]):
            fixed = {id for when, id in each.preassigned if when == day}
            added = set(cell) - fixed
            if fixed - set(cell) or added & reserved or (added and day in each.frozen_days):
                return False
    return True


def least(rosters, conditions):
    penalties = [
        penalty
        for roster, penalty in rosters
        if Condition.ONE_SHIFT_A_DAY not in conditions or not has_double(roster)
        if Condition.FIXED_CELLS not in conditions or keeps_fixed_cells(roster)
    ]
    return min(penalties, default=None)


def check_claims(result, rosters):
    best = least(rosters, result.conditions)
    assert keeps_fixed_cells(result.roster)
    assert not (result.proved_infeasible and best is not None)
    if result.lower_bound is not None and best is not None:
        assert result.lower_bound <= best
    if result.status == "optimal":
        assert result.penalty == best


@pytest.mark.slow
def test_a_proof_before_the_search_holds_with_doubles():
    num_proofs = 0
    for seed in range(200):
        instance = with_same_day_rules(random_instance(seed, *SHAPES[seed % 6], hard=0.2), seed)
        if proof := infeasibility.prove(instance, None, 60):
            num_proofs += 1
            assert Condition.ONE_SHIFT_A_DAY not in proof.conditions
            assert least(feasible_rosters(instance), proof.conditions) is None, seed
            assert keeps_fixed_cells(proof.roster)
    assert num_proofs > 20


def solved(instance, **options):
    return nrp.solve(instance, threads=1, max_iterations=3000, time_limit=600, **options)


@pytest.mark.parametrize("seed", range(30))
def test_a_problem_with_doubles_costs_what_the_validator_says(seed):
    instance = with_same_day_rules(random_instance(seed, 3, 5, 3), seed)
    doubles = [cell for cell in cells_of(instance) if cell[1:]]
    problem, generator = with_doubles(instance, doubles, HARD), np.random.default_rng(seed)
    same_day = Doubles(instance).costs
    for _ in range(10):
        tours = generator.integers(problem.num_values, size=(3, 5), dtype=np.int32)
        roster = roster_with_doubles(instance, tours, doubles)
        report, cost = nrp.validate(instance, roster), problem.cost(tours)
        assert (cost % HARD, cost < HARD) == (report.penalty * problem.scale, report.feasible)
        for certain, line in zip(same_day, roster.lines.values(), strict=True):
            assert all(certain(cell) <= cost for cell in line if cell[1:])


@pytest.mark.parametrize("seed", range(12))
def test_claims_hold_against_every_roster(seed, monkeypatch):
    instance = tiny(seed)
    rosters = list(feasible_rosters(instance))
    result = solved(instance)
    check_claims(result, rosters)
    best = least(rosters, [Condition.FIXED_CELLS])
    assert (result.penalty if result.feasible else None) == best
    if result.feasible:
        assert result.status == "optimal"
        assert Condition.ONE_SHIFT_A_DAY not in result.conditions

    permitted = [
        roster for roster, _ in rosters if keeps_fixed_cells(roster) and has_double(roster)
    ]
    for start in random.Random(seed).sample(permitted, min(1, len(permitted))):
        with warnings.catch_warnings(action="ignore", category=nrp.NrpWarning):
            check_claims(solved(instance, start=start), rosters)

    for most in (0, 1):  # as when there are too many doubles to offer
        monkeypatch.setattr(two_stage, "MOST_DOUBLES", most)
        check_claims(solved(instance), rosters)


@pytest.mark.parametrize("seed", range(6))
def test_claims_hold_where_assignments_name_a_skill(seed):
    plain = with_same_day_rules(random_instance(seed, 1, 2, 2, hard=0), seed)
    staff = [replace(each, preassigned=(), frozen_days=()) for each in plain.employees]
    instance = with_skills(replace(plain, employees=staff), seed)
    result = solved(instance)
    if Condition.FIXED_CELLS not in result.conditions:
        check_claims(result, list(feasible_rosters(instance)))
    assert not has_double(result.roster)


def short_staffed(weight, hard_cover=False, **employee):
    """One nurse for two shifts, each worth 10. A second shift costs `weight`."""
    one = r.Workload(
        name="one",
        weight=weight,
        windows=[(0,)],
        values=[("E", 1), ("L", 1)],
        limit=r.Limit(r.Sense.MAX, 1),
    )
    need = {"name": "cover", "weight": 10, "hard": hard_cover, "limit": r.Limit(r.Sense.MIN, 1)}
    return nrp.Instance(
        dt.date(2025, 1, 6),
        1,
        [nrp.Shift("E"), nrp.Shift("L")],
        [nrp.Employee("A", [one], **employee)],
        [r.Cover(day=0, cells=[(0, id)], **need) for id in "EL"],
    )


@pytest.mark.parametrize("solver", ["chair-bp", "cpsat"])
@pytest.mark.parametrize(("weight", "penalty", "shifts"), [(9, 9, 2), (10, 10, 1), (11, 10, 1)])
def test_a_double_is_used_only_if_it_is_better(solver, weight, penalty, shifts):
    if solver == "cpsat":
        pytest.importorskip("ortools")
    result = solved(short_staffed(weight), solver=solver)
    assert (result.penalty, result.status, result.conditions) == (penalty, "optimal", ())
    assert len(result.roster.lines["A"][0]) == shifts


def test_a_ward_that_needs_a_double_is_not_called_infeasible():
    result = solved(short_staffed(50, hard_cover=True))
    assert (result.penalty, result.status, result.proved_infeasible) == (50, "optimal", False)


def test_a_preassigned_double_is_kept_and_named_as_a_condition():
    instance = short_staffed(50, preassigned={(0, "E"), (0, "L")})
    result = solved(instance, start=solved(instance))
    assert (result.penalty, result.conditions) == (50, (Condition.FIXED_CELLS,))
    assert "(optimal), among rosters that keep the pre-assigned" in str(result)


@pytest.mark.filterwarnings("error")
def test_a_start_keeps_a_double_that_pays():
    instance = short_staffed(9)
    result = solved(instance, start=solved(instance))
    assert (result.history[0].penalty, result.status, result.conditions) == (9, "optimal", ())


def test_a_hard_rule_leaves_no_double_to_try():
    assert Doubles(short_staffed(9)).below(HARD, 32) == ([("E", "L")], HARD)
    assert Doubles(one_shift_a_day(short_staffed(9))).below(HARD, 32) == ([], HARD)


def test_a_proof_without_doubles_says_so(monkeypatch):
    monkeypatch.setattr(two_stage, "MOST_DOUBLES", 0)
    result = solved(short_staffed(9))
    assert (result.penalty, result.conditions) == (10, ("one-shift-a-day",))
    assert "(optimal), among rosters that have at most one shift a day" in str(result)


def test_a_run_that_ends_while_doubles_are_translated_keeps_its_first_result(monkeypatch):
    def out_of_time(instance, doubles, below, _finished):
        return with_doubles(instance, doubles, below, lambda: True)

    monkeypatch.setattr(two_stage, "with_doubles", out_of_time)
    result = solved(short_staffed(9))
    assert (result.status, result.conditions) == ("optimal", (Condition.ONE_SHIFT_A_DAY,))
    assert not has_double(result.roster)


def test_the_commands_name_a_condition(tmp_path):
    path, page = tmp_path / "fixed.json", tmp_path / "page.html"
    nrp.write_instance(short_staffed(50, frozen_days={0}), path, format="instance-json")
    words = "among rosters that keep the pre-assigned"
    text = CliRunner().invoke(main, ["solve", str(path), "--report", str(page)]).stdout
    assert words in " ".join(text.split())
    assert words in page.read_text(encoding="utf-8")
    found = json.loads(CliRunner().invoke(main, ["solve", str(path), "--json"]).stdout)
    assert (found["status"], found["conditions"]) == ("optimal", ["fixed-cells"])


def test_cheap_doubles_do_not_wait_for_a_proof(monkeypatch):
    monkeypatch.setattr(two_stage, "FIRST_SHARE", 0)
    assert solved(short_staffed(0), solver="chair").penalty == 0


def test_the_first_stage_resumes_if_there_is_no_second(monkeypatch):
    monkeypatch.setattr(two_stage, "FIRST_SHARE", 0)
    monkeypatch.setattr(two_stage, "MOST_DOUBLES", 0)
    result = solved(short_staffed(0))
    assert (result.status, result.conditions) == ("optimal", (Condition.ONE_SHIFT_A_DAY,))

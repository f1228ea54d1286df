"""The Problem's cost is the validator's penalty."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from random_instances import random_instance
from same_scores import assert_same_scores

from nrp_io import rules
from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.instances import read_instance
from nrp_io.translate import to_roster, to_tours, translate


@pytest.mark.slow
def test_every_probe(probes):
    paths = sorted(probes.glob("*.ros"))
    assert len(paths) == 13
    for path in paths:
        assert_same_scores(read_instance(path), 40)


def test_every_real_instance(data, sweep):
    paths = sorted((data / "asap-2.4" / "instances").glob("*.ros"), key=lambda p: p.stat().st_size)
    assert len(paths) == 45
    for path in paths[sweep]:
        assert_same_scores(read_instance(path), 5)


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
@pytest.mark.slow
def test_every_rule_shape(first_seed):
    for seed in range(first_seed, first_seed + 100):
        assert_same_scores(random_instance(seed, num_days=1 + seed % 11), 10)


def with_rule(rule, **changes):
    instance = random_instance(0)
    employee = replace(instance.employees[0], rules=(rule,), **changes)
    return replace(instance, employees=(employee,), cover=())


def hours(**changes):
    fields = {"windows": (range(9),), "values": (("D", 8),), "limit": rules.NEVER} | changes
    return rules.Workload(name="Hours", line=12, **fields)


def test_hours_too_fine_for_a_table():
    values = ("D", Fraction("7.33333")), ("N", Fraction("9.5"))
    limit = rules.Limit(rules.Sense.MAX, 22)
    rule = hours(values=values, limit=limit, rounding=rules.Rounding.DEVIATION, decimals=4)
    assert translate(with_rule(rule)).counters == ((),)
    assert_same_scores(with_rule(rule), 50)


def test_a_whole_total_against_a_fractional_bound_with_decimals():
    limit = rules.Limit(rules.Sense.MAX, Fraction(5, 4))
    assert_same_scores(with_rule(hours(limit=limit, rounding=rules.Rounding.TOTAL, decimals=1)), 10)


def test_refusal_names_the_rule():
    with pytest.raises(UnsupportedError, match=r"12: .*rule Hours.*out of range"):
        translate(with_rule(hours(weight=10**12)))


def test_locked_days_restrict_the_solver_only():
    instance = with_rule(hours(), preassigned=frozenset({(1, "N")}), frozen_days=frozenset({1, 2}))
    problem = translate(instance)
    assert problem.allowed[0, :3].tolist() == [[1, 1, 1], [0, 0, 1], [1, 0, 0]]
    tours = problem.empty_tours()
    assert np.array_equal(to_tours(instance, to_roster(instance, tours), problem), tours)
    with pytest.raises(InputError, match="E0 may not have a day off on 2025-01-07"):
        to_tours(instance, to_roster(instance, np.zeros_like(tours)), problem)


def test_two_preassigned_shifts_on_a_day_are_refused():
    with pytest.raises(UnsupportedError, match="PreAssignments of E0"):
        translate(with_rule(hours(), preassigned=frozenset({(1, "N"), (1, "D")})))


def test_equal_rules_share_their_arrays(data):
    problem = translate(read_instance(data / "asap-2.4" / "instances" / "WHPP.ros"))
    assert len(set(problem.automata)) == len(set(problem.counters)) == 1


def with_rules(*many):
    instance = with_rule(hours())
    return replace(instance, employees=(replace(instance.employees[0], rules=many),))


WORKS = rules.DayTest(frozenset("DN"))


@pytest.mark.parametrize(
    "rule",
    [
        rules.Request(name="Dear", weight=10**9, days=(0,), unwanted=WORKS),
        rules.PatternCount(
            name="Dear", weight=10**9, patterns=(rules.Pattern((WORKS,) * 2, (0,)),)
        ),
        replace(hours(weight=10**7), name="Dear"),
    ],
)
def test_penalties_that_add_up_to_hard_are_refused(rule):
    assert_same_scores(with_rules(*[rule] * 1000), 2)
    with pytest.raises(UnsupportedError, match=r"rule Dear.*could reach 2\^40"):
        translate(with_rules(*[rule] * 1600))


@pytest.mark.parametrize(("hard", "cause"), [(False, r"2\^40"), (True, "millions of units")])
def test_cover_that_adds_up_too_far_is_refused(hard, cause):
    limit = rules.Limit(rules.Sense.MIN, 10_000)
    row = rules.Cover(name="Cover", weight=10**5, hard=hard, day=0, cells=((0, "D"),), limit=limit)
    with pytest.raises(UnsupportedError, match=cause):
        translate(replace(with_rules(), cover=(row,) * 1200))

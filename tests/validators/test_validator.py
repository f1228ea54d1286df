"""The validator's sentences and report, and the options that ASAP 2.4 never uses."""

import datetime as dt
import json
import re
from fractions import Fraction

import pytest
from small_ward import clause, write
from test_reference_cases import roster_of

from nrp_io import rules
from nrp_io.errors import InputError
from nrp_io.formats.instances import read_instance
from nrp_io.instance import Employee, Instance, Shift
from nrp_io.rules import NEVER, DayTest, Limit, Pattern, Sense
from nrp_validators import validate

D = frozenset({"D"})
WORKED = DayTest(any_of=D)
OFF = " ".join("-" * 14)


@pytest.fixture
def report(tmp_path):
    symbols = "<Shift>N</Shift><Shift>$</Shift>"
    bad = f'<BadPatterns><Pattern weight="11">{symbols}</Pattern></BadPatterns>'
    lone = '<MinConsecutiveFreeDays weight="13">2</MinConsecutiveFreeDays>'
    instance = read_instance(write(tmp_path, clause(bad + lone)))
    rows = {"A": "D D N D - D - - - - - - - -", "B": OFF}
    return validate(instance, roster_of(instance, rows))


def test_sentences(report):
    assert [violation.message for violation in report.violations] == [
        "On Mon 10 Jun, shift D has nobody; at least 1 is wanted.",
        "Zoë has 4 working days in a row from Mon 3 Jun to Thu 6 Jun; the maximum is 3.",
        "Zoë has 1 day off on Fri 7 Jun; the minimum is 2 in a row.",
        "Zoë has an unwanted pattern: N on Wed 5 Jun, then D on Thu 6 Jun.",
        "Zoë works N on Wed 5 Jun but asked for the day off.",
    ]


def test_a_violation_says_where_it_comes_from(report):
    run = report.violations[1]
    assert (run.rule, run.rule_class, run.employee) == ("MaxConsecutiveWorkingDays", "H2", "A")
    assert (run.days, run.amount, run.penalty, run.source.line) == ((0, 1, 2, 3), 1, 7, 12)
    assert "source" not in repr(run)


def test_totals(report):
    assert str(report) == "penalty 133 from 5 violations"
    assert report.by_class() == {"V": 100, "H1": 0, "H2": 31, "H3": 2}
    assert list(report.by_rule().values()) == [100, 13, 11, 7, 2]
    assert report.by_employee() == {None: 100, "A": 33}
    assert report.by_day() == {0: 7, 2: 13, 4: 13, 7: 100}


@pytest.mark.slow
def test_every_probe_sentence_is_well_formed(probes):
    """No sentence has a gap, a raw Python value, or a plural after "1"."""
    flaw = re.compile(r"  |None|Fraction|[\[{]| [.,;]|(has|works) 1 (\S+ )?(shift|day|weekend)s")
    cases = [json.loads(line) for line in (probes / "cases.jsonl").read_text().splitlines()]
    instances = {path.stem: read_instance(path) for path in probes.glob("*.ros")}
    for case in cases[::5]:
        instance = instances[case["instance"]]
        for violation in validate(instance, roster_of(instance, case["rows"])).violations:
            assert violation.message.endswith(".")
            assert not flaw.search(violation.message), violation.message
            assert list(violation.days) == sorted(set(violation.days) & {*range(instance.num_days)})


EACH_KIND = [
    (rules.Cover, {"day": 0, "cells": ((0, "D"),), "limit": NEVER}),
    (rules.Pairing, {"partner": None, "together": True, "links": frozenset()}),
    (rules.Workload, {"windows": (range(2),), "values": (("D", 1),), "limit": NEVER}),
    (rules.PatternCount, {"patterns": (Pattern((WORKED,), range(2)),)}),
    (rules.PatternCount, {"patterns": (), "offset": 1}),
    (rules.PatternChoice, {"options": ((Pattern((WORKED,), (1,)), 0),)}),
    (rules.Run, {"test": WORKED, "units": ((0,), (1,)), "limit": NEVER}),
    (rules.RunLengths, {"shifts": D, "lengths": frozenset({2})}),
    (rules.Succession, {"next_day": (("D", None, 1),)}),
    (rules.Ratio, {"shifts": D, "limit": Limit(Sense.MAX, 99)}),
    (rules.Request, {"days": (0,), "unwanted": WORKED}),
]


def score(rule):
    """Score one shift and then a day off, which breaks each rule above by one unit."""
    cover, own = ((rule,), ()) if isinstance(rule, rules.Cover) else ((), (rule,))
    instance = Instance(dt.date(2024, 6, 3), 2, (Shift("D"),), (Employee("A", own),), cover)
    return validate(instance, roster_of(instance, {"A": "D -"}))


@pytest.mark.parametrize(("kind", "fields"), EACH_KIND)
def test_a_hard_rule_makes_the_roster_infeasible_at_no_cost(kind, fields):
    report = score(kind(name="rule", hard=True, weight=9, **fields))
    assert (report.feasible, report.penalty, len(report.hard_violations)) == (False, 0, 1)
    assert str(report).startswith("infeasible: 1 hard violation;")


@pytest.mark.parametrize(("kind", "fields"), EACH_KIND)
def test_a_fractional_weight_is_exact(kind, fields):
    report = score(kind(name="rule", weight=Fraction(1, 3), **fields))
    assert (report.feasible, report.penalty) == (True, Fraction(1, 3))


def test_a_roster_of_another_size_is_refused(tmp_path):
    roster = roster_of(read_instance(write(tmp_path)), {"A": OFF, "B": OFF})
    shorter = read_instance(write(tmp_path, ("2024-06-16", "2024-06-15")))
    with pytest.raises(InputError, match="14 days, not 13"):
        validate(shorter, roster)

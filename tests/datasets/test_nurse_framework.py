"""The generated nurse instances, against section 5.4.1 of the thesis."""

import hashlib
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import nrp_toolkit as nrp
from nrp_datasets.generators import nurse_framework
from nrp_datasets.generators.nurse_design import design

pytestmark = pytest.mark.filterwarnings("error")

NAMES = nurse_framework.names()
CLEAN = "DDDDD--" * 4


def penalties(name, line, nurse=0):
    """Return the soft penalty of one nurse's line, and the hard rules that it breaks."""
    instance = nrp.read_instance(name)
    days = tuple(() if shift == "-" else (shift,) for shift in line)
    roster = nrp.Roster(instance, {employee.id: days for employee in instance.employees})
    id = instance.employees[nurse].id
    own = [v for v in nrp.validate(instance, roster).violations if v.employee == id]
    return sum(v.penalty for v in own if not v.hard), {v.rule for v in own if v.hard}


def test_the_files_never_change():
    """Published figures rest on these bytes, on every platform."""
    assert (len(NAMES), NAMES[0], NAMES[-1]) == (144, "nurse-S1-P1-C1", "nurse-S6-P4-C6")
    files = list(map(nurse_framework.render, NAMES))
    assert (
        hashlib.sha256(b"".join(files)).hexdigest()
        == "4c912bf10f45ab84159f14929bbf313052d4cbdef5a998bba34c074e11ca5dbd"
    )


def test_all_are_valid_under_the_official_schema(data):
    schema = etree.XMLSchema(file=str(data / "asap-3.0/schema/SchedulingPeriod-3.0.xsd"))
    for name in NAMES:
        schema.assertValid(etree.fromstring(nurse_framework.render(name)))


@pytest.mark.slow
def test_all_read_without_a_warning():
    for name in NAMES:
        instance = nrp.read_instance(name)
        assert (instance.format, instance.num_days) == ("asap-3.0", 28)
        assert len(instance.employees) == (28 if name[-1] in "256" else 21)


@pytest.mark.parametrize(
    ("line", "penalty", "broken"),
    [
        (CLEAN, 0, set()),
        ("DDEEN--" * 4, 0, set()),
        ("DDDDDD--DDDD--" + CLEAN[14:], 0, set()),
        ("DDDDDDD--DDD--" + CLEAN[14:], 5, set()),
        ("DDDDDDDD--DD--" + CLEAN[14:], 10, set()),
        ("DD-DDD-" + CLEAN[7:], 10, set()),
        ("DDDDDD--D--DDDDDD--DDDD--DDD", 10, set()),  # an isolated shift, and no weekend off
        ("--DDDDD" * 4, 5, set()),
        ("NEDND--" + CLEAN[7:], 15, set()),
        ("DDDD---" + CLEAN[7:], 0, {"MinTot"}),
        (CLEAN[:-2] + "D-", 0, {"MaxTot"}),
    ],
)
def test_each_violation_of_a_line_costs_five(line, penalty, broken):
    assert penalties("nurse-S1-P1-C1", line) == (penalty, broken)


def test_a_permanent_nurse_keeps_to_one_shift():
    assert penalties("nurse-S1-P1-C3", CLEAN) == (0, set())
    assert penalties("nurse-S1-P1-C3", "DDDDE--" + CLEAN[7:]) == (0, {"ValidShifts"})


def test_a_part_timer_works_ten_shifts():
    assert penalties("nurse-S1-P1-C2", CLEAN[:14] + "-" * 14, nurse=27) == (0, set())


@pytest.mark.parametrize(("skills", "penalty"), [(1, 420), (2, 420), (3, 924), (4, 924), (6, 672)])
def test_each_missing_nurse_costs_one(skills, penalty):
    instance = nrp.read_instance(f"nurse-S{skills}-P1-C1")
    empty = nrp.Roster(instance, {employee.id: ((),) * 28 for employee in instance.employees})
    assert nrp.validate(instance, empty).penalty == penalty


@pytest.mark.parametrize(
    ("preferences", "weights"), [(1, {}), (2, {"5": 21}), (3, {"500": 21}), (4, {"500": 21})]
)
def test_requests_are_a_twentieth_of_the_shifts(preferences, weights):
    root = etree.fromstring(nurse_framework.render(f"nurse-S1-P{preferences}-C2"))
    assert Counter(root.xpath("//DayOff/@weight")) == weights


@pytest.mark.parametrize(
    ("contracts", "counts"),
    list(
        enumerate(
            [
                (0, 0, 21, 0),
                (0, 0, 14, 14),
                (21, 0, 0, 0),
                (11, 0, 10, 0),
                (14, 14, 0, 0),
                (7, 14, 7, 0),
            ],
            1,
        )
    ),
)
def test_contract_sets_follow_table_5_i(contracts, counts):
    kinds = Counter(
        (bool(c.shift), c.full_time) for c in design(1, 1, contracts, None, 4, 1).contracts
    )
    assert tuple(kinds[fixed, full] for fixed in (True, False) for full in (True, False)) == counts


def test_fixed_shifts_follow_demand():
    """The varying week asks for 48, 31 and 26 shifts, which are 9.6, 6.2 and 5.2 nurses."""
    shifts = Counter(contract.shift for contract in design(2, 1, 3, None, 4, 1).contracts)
    assert shifts == {"D": 10, "E": 6, "N": 5}


def test_sets_differ_only_in_what_they_compare():
    soft, hard = design(3, 2, 1, None, 4, 1), design(3, 3, 1, None, 4, 1)
    assert soft == hard
    assert soft.days_off == design(6, 2, 4, None, 4, 1).days_off
    assert soft.days_off != design(3, 2, 1, None, 4, 2).days_off


@pytest.mark.slow
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.tuples(st.integers(1, 6), st.integers(2, 4), st.integers(1, 6)),
    st.integers(7, 60),
    st.integers(1, 52),
    st.integers(0, 99),
)
def test_scaling_keeps_the_proportions(sets, staff, weeks, seed):
    ward = design(*sets, staff, weeks, seed)
    supply = sum(contract.num_shifts(weeks) for contract in ward.contracts)
    assert len(ward.contracts) == len(ward.skills) == staff
    assert 0 <= supply - weeks * sum(ward.demand[""]) < weeks
    assert abs(len(set(ward.days_off)) - supply / 20) <= 0.5
    assert all(0 <= nurse < staff and 0 <= day < 7 * weeks for nurse, day in ward.days_off)
    assert set(ward.demand) - {""} <= {skill for held in ward.skills for skill in held}
    other = design(sets[0] + (1 if sets[0] % 2 else -1), *sets[1:], staff, weeks, seed)
    assert list(map(sum, ward.demand.values())) == list(map(sum, other.demand.values()))
    if sets[1] == 4:
        alone = [
            (n, d) for n, d in ward.days_off if not {(n, d - 1), (n, d + 1)} & {*ward.days_off}
        ]
        assert len(alone) <= 1  # the remainder

"""Rosters to and from arrays of values."""

import subprocess
import sys

import numpy as np
import pytest

import nrp_toolkit as nrp


@pytest.fixture(scope="module")
def ward():
    return nrp.read_instance("ward")


def zeros(instance):
    return np.zeros((len(instance.employees), instance.num_days), int)


@pytest.mark.parametrize("form", [np.asarray, np.uint8, np.ndarray.tolist, np.asfortranarray])
def test_an_array_comes_back_from_its_roster(ward, form):
    x = np.random.default_rng(0).integers(len(ward.values), size=zeros(ward).shape)
    roster = nrp.Roster.from_array(ward, form(x))
    assert ward.values[:2] == ((), (ward.shifts[0].id,))
    assert roster.lines[ward.employees[2].id][5] == ward.values[x[2, 5]]
    assert np.array_equal(roster.to_array(), x)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: x.T, "shape"),
        (lambda x: x + 0.5, "float64"),
        (lambda x: x - 1, r"x\[0, 0\] is -1"),
        (lambda x: x + 2**32, "is 4294967296"),
        (lambda x: [[0], [0, 0]], "differ in length"),
        (lambda x: None, "NoneType"),
    ],
)
def test_a_bad_array_is_refused(ward, spoil, cause):
    with pytest.raises(nrp.InputError, match=cause):
        nrp.Roster.from_array(ward, spoil(zeros(ward)))


def test_lists_none_and_bare_ids_are_cells_and_two_shifts_have_no_value(ward):
    first, second = (shift.id for shift in ward.shifts[:2])
    lines = {e.id: [first, [second]] + [None] * (ward.num_days - 2) for e in ward.employees}
    assert nrp.Roster(ward, lines).to_array()[0, :3].tolist() == [1, 2, 0]
    lines[ward.employees[0].id][0] = [first, second]
    with pytest.raises(nrp.InputError, match="has 2 shifts on"):
        nrp.Roster(ward, lines).to_array()


def test_validating_does_not_import_numpy():
    program = (
        "import sys, nrp_toolkit as nrp; ward = nrp.read_instance('ward');"
        "nrp.validate(ward, {e.id: [None] * ward.num_days for e in ward.employees});"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_long_list_of_faults_is_cut():
    ward = nrp.read_instance("ward")
    with pytest.raises(nrp.InputError, match=r"; and 8 more$"):
        nrp.Roster(ward, {})


@pytest.mark.parametrize("cell", [(1,), (None,), (["D"],)])
def test_a_line_of_tuples_must_still_hold_text(ward, cell):
    lines = dict.fromkeys((each.id for each in ward.employees), (cell,) * ward.num_days)
    with pytest.raises(nrp.InputError, match="for a day; pass a shift ID as text"):
        nrp.Roster(ward, lines)

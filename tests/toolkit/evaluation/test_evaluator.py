"""The Evaluator against the validator, on random instances that use every rule."""

import copy
import gc
import math
import pickle
import subprocess
import sys
import weakref
from dataclasses import replace
from fractions import Fraction

import numba
import numpy as np
import pytest
from random_instances import random_instance, random_tours

import nrp_toolkit as nrp
from nrp_io.problem import HARD
from nrp_toolkit import kernels

WEIGHTS = [1_000_000, 7, 2.5, 0, Fraction(1, 3), 10**20]


def start(seed, hard_weight=1_000_000):
    instance, rng = random_instance(seed, hard=0.3, fractions=0.3), np.random.default_rng(seed)
    return nrp.Evaluator(instance, random_tours(nrp.translate(instance), rng), hard_weight), rng


def random_move(ev, rng):
    """Return the names of a move and its delta, its arguments, and the array that it leads to."""
    employees, days, values = ev.allowed.shape
    e, other, day = rng.integers(employees), rng.integers(employees), rng.integers(days)
    x = ev.array.copy()
    match rng.integers(3):
        case 0:
            x[e, day] = rng.integers(values)
            return "assign", "delta_assign", (e, day, x[e, day]), x
        case 1:
            end = rng.integers(day, days) + 1
            x[[e, other], day:end] = x[[other, e], day:end]
            return "swap", "delta_swap", (e, other, day, end - day), x
    x[e] = rng.integers(values, size=days)
    return "set_tour", "delta_tour", (e, x[e]), x


def check_moves(ev, rng, count):
    problem = nrp.translate(ev.instance)
    for _ in range(count):
        move, delta, arguments, expected = random_move(ev, rng)
        before, array = ev.cost, ev.array.copy()
        change, scored = getattr(ev, delta)(*arguments), ev.score(expected)
        assert ev.cost == before and (ev.array == array).all()
        assert getattr(ev, move)(*arguments) == change == ev.cost - before
        assert (ev.array == expected).all()
        report = nrp.validate(ev.instance, ev.roster())
        assert (ev.penalty, ev.hard == 0) == (report.penalty, report.feasible)
        assert ev.cost == scored == ev.penalty + ev.hard_weight * ev.hard
        assert ev.hard == problem.cost(ev.array) // HARD >= len(report.hard_violations)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_any_moves_agree_with_the_validator(seed):
    check_moves(*start(seed, WEIGHTS[seed % len(WEIGHTS)]), 25)


@pytest.mark.slow
def test_moves_agree_on_the_probes(probes):
    for path in sorted(probes.glob("*.ros")):
        check_moves(nrp.Evaluator(path), np.random.default_rng(0), 15)


@pytest.mark.needs_jit
@pytest.mark.parametrize("name", ["ORTEC01", "Instance10", "sprint_late01", "BCV-A.12.1"])
def test_moves_agree_on_each_format(data, name):
    check_moves(nrp.Evaluator(name), np.random.default_rng(0), 10)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_arrays_and_kernels_have_the_same_units(seed):
    ev, rng = start(seed, 12.5)
    deltas = ev.delta_all()
    for cell in np.ndindex(deltas.shape):
        assert deltas[cell] == pytest.approx(float(ev.delta_assign(*cell)))
    batch = rng.integers(deltas.shape[2], size=(4, *ev.array.shape), dtype=np.uint8)
    assert ev.score(batch) == pytest.approx([float(ev.score(x.tolist())) for x in batch])
    assert ev.score(batch[:0]).shape == (0,)
    for _ in range(20):
        move, delta, arguments, expected = random_move(ev, rng)
        change = pytest.approx(float(getattr(ev, delta)(*arguments)))
        assert getattr(kernels, delta)(ev.state, *arguments) == change
        assert getattr(kernels, move)(ev.state, *arguments) == change
        assert (ev.array == expected).all()
        assert kernels.cost(ev.state) == pytest.approx(float(ev.score(expected)))


@pytest.mark.needs_jit
@pytest.mark.slow
def test_kernels_take_any_integers_in_compiled_code():
    @numba.njit
    def move(state, e):
        return kernels.assign(state, e, 2, np.int8(1)) + kernels.swap(state, e, 0, 2)

    ev, _ = start(0)
    before = ev.cost
    assert move(ev.state, np.uint64(1)) == pytest.approx(float(ev.cost - before))
    assert ev.array[0, 2] == 1


@pytest.mark.needs_jit
@pytest.mark.slow
def test_a_users_function_can_be_cached_and_no_solver_is_loaded(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import sys, numba, nrp_toolkit as nrp\n"
        "from nrp_toolkit import kernels\n"
        "@numba.njit(cache=True)\n"
        "def delta(state):\n"
        "    return kernels.delta_assign(state, 0, 0, 1)\n"
        "ev = nrp.Evaluator('ward')\n"
        "assert delta(ev.state) == ev.delta_assign(0, 0, 1)\n"
        "assert not [name for name in sys.modules if 'chair' in name]\n"
        "print(len(delta.stats.cache_hits))\n"
    )
    command = [sys.executable, tmp_path / "mine.py"]
    assert [subprocess.check_output(command).strip() for _ in "12"] == [b"0", b"1"]


@pytest.mark.parametrize(
    "clone", [nrp.Evaluator.copy, copy.copy, copy.deepcopy, lambda e: pickle.loads(pickle.dumps(e))]
)
def test_copies_are_independent(clone):
    ev, rng = start(3, 2.5)
    twin, array, cost = clone(ev), ev.array.copy(), ev.cost
    assert twin.cost == cost
    check_moves(twin, rng, 10)
    assert ev.cost == cost and (ev.array == array).all()
    check_moves(ev, rng, 10)


@pytest.mark.needs_jit
@pytest.mark.slow
def test_a_typed_list_keeps_a_state_alive_for_just_as_long_as_it_holds_it():
    @numba.njit(parallel=True)
    def costs(states):
        found = np.empty(len(states))
        for index in numba.prange(len(states)):
            found[index] = kernels.cost(states[np.int64(index)])
        return found

    evaluators = [start(seed)[0] for seed in range(4)]
    expected = [float(ev.cost) for ev in evaluators]
    assert [kernels.cost(ev.state) for ev in evaluators] == pytest.approx(expected)
    states = numba.typed.List([ev.state for ev in evaluators])
    watched = [weakref.ref(ev.state) for ev in evaluators]
    del evaluators
    gc.collect()
    assert all(states[index] is state() for index, state in enumerate(watched))
    assert costs(states) == pytest.approx(expected)
    del states
    gc.collect()
    assert not any(state() for state in watched)


def test_views_follow_a_reset_and_cannot_be_written():
    ev, _ = start(1)
    view, state, empty = ev.array, ev.state, nrp.Evaluator(ev.instance)
    assert np.take_along_axis(ev.allowed, empty.array[..., None], 2).all()
    ev.reset(empty.roster())
    assert ev.state is state and (view == empty.array).all() and ev.cost == empty.cost
    for array in (view, ev.allowed):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True


@pytest.mark.parametrize("bad", [-1, 99, 2**70, 1.0, True, np.True_, "0", None, np.array([1, 1])])
def test_a_bad_index_is_refused_and_moves_nothing(bad):
    ev, _ = start(2)
    array = ev.array.copy()
    calls = {ev.assign: (0, 0, 1), ev.swap: (0, 1, 0, 1), ev.set_tour: (0, array[1])}
    for method, good in (calls | {ev.best_tour: (0,)}).items():
        for place in range(len(good)):
            with pytest.raises(nrp.InputError):
                method(*good[:place], bad, *good[place + 1 :])
    assert (ev.array == array).all()


def test_bad_rosters_and_weights_are_refused():
    ev, _ = start(2)
    x, lines = ev.array.astype(np.int64), dict(ev.roster().lines)
    lines["E0"] = (("D", "N"), *lines["E0"][1:])
    double = nrp.Roster(ev.instance, lines)
    for bad in (x + 2**32, x - 1, x.T, x * 1.0, x > 0, [[0], [0, 1]], object(), double):
        for method in (ev.reset, ev.score, lambda x: nrp.Evaluator(ev.instance, x)):
            with pytest.raises(nrp.InputError):
                method(bad)
    for length in (0, 3):
        with pytest.raises(nrp.InputError, match="from 1 to 2"):
            ev.delta_swap(0, 1, 7, length)
    for weight in (-1, math.nan, math.inf, "1", True, None, 10**400):
        with pytest.raises(nrp.InputError, match="hard_weight"):
            nrp.Evaluator(ev.instance, hard_weight=weight)


def test_an_instance_without_rules_costs_nothing():
    instance = random_instance(0)
    staff = tuple(replace(employee, rules=()) for employee in instance.employees)
    ev = nrp.Evaluator(replace(instance, employees=staff, cover=()))
    assert ev.assign(0, 0, 1) == ev.cost == ev.best_tour(0)[1] == 0

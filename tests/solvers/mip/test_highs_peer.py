"""The HiGHS peer, against brute force and the solver protocol."""

import math
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from brute_force import least_cost
from random_instances import random_instance

import nrp_toolkit as nrp
from nrp_io.problem import HARD, Counter, CoverRow, Problem
from nrp_io.translate import translate
from nrp_io.translate.linear import LinearModel
from nrp_solvers.mip import control, process
from nrp_solvers.search import Search


def tiny(seed):
    return translate(random_instance(seed, num_employees=2, num_days=5, hard=seed % 3 * 0.1))


def larger():
    return translate(random_instance(1, num_employees=6, num_days=10, num_shifts=3, hard=0))


def run(problem, start=None, time_limit=math.inf, **options):
    search = Search(time_limit, **options)
    if start is not None:
        search.warm_started = True
        search.offer(start, problem.cost(start))
    control.solve(problem, search)
    return search


@pytest.mark.slow
def test_proves_what_brute_force_finds():
    kinds = set()
    for seed in range(40):
        problem = tiny(seed)
        least = min(least_cost(problem), HARD)
        start = problem.empty_tours() if seed % 4 == 0 else None
        search = run(problem, start, seed=-seed, threads=1 + seed % 2)
        assert search.bound == min(search.cost, HARD) == least, seed
        if least < HARD:
            assert problem.cost(search.tours) == least, seed
            assert np.take_along_axis(problem.allowed, search.tours[:, :, None], 2).all(), seed
        kinds.add((least < HARD, bool(problem.allowed.all())))
    assert len(kinds) == 4, "feasible or not, with fixed cells or without"


@pytest.mark.parametrize("seed", range(8))
def test_a_rounded_table_is_exact_without_a_column_for_each_total(seed):
    rng = np.random.default_rng(seed)
    totals = np.arange(32)
    table = 3 + np.floor(abs(totals - rng.uniform(8, 20)) * rng.uniform(0.3, 0.9)).astype(int)
    table[: seed % 3] = HARD
    amounts = np.c_[np.zeros(5), 2 ** np.arange(5)].astype(np.int32)
    for total in totals[seed % 3 :: 3]:
        allowed = np.eye(2, dtype=bool)[total >> np.arange(5) & 1][None]
        free = np.zeros((1, 5, 2), np.int64)
        problem = Problem((), (), ((),), ((Counter(amounts, table),),), free, allowed)
        assert LinearModel(problem).num_columns < 10
        assert run(problem).bound == table[total]


def test_a_cell_listed_twice_counts_twice():
    row = CoverRow(((0, 1), (0, 1)), np.ones(1, bool), np.array([9, 5, 2]))
    problem = Problem((row,), (), ((),), ((),), np.zeros((1, 1, 2), int), np.ones((1, 1, 2), bool))
    search = run(problem)
    assert search.cost == search.bound == 2


@pytest.mark.parametrize(
    ("bound", "whole"),
    [(-math.inf, 0), (math.inf, 0), (4.9999999, 5), (5.0000001, 5), (5.2, 6), (1e13, HARD - 1)],
)
def test_bounds_round_up_only_beyond_the_tolerance(bound, whole):
    assert control.whole_bound(bound) == whole


def test_stops_when_asked():
    search = run(larger(), on_change=lambda s: s.cost < HARD and s.stop())
    assert search.bound < search.cost < HARD


@pytest.fixture
def child():
    """The process that the next run will use."""
    control.warm_up()
    return process._idle[-1].popen


@pytest.mark.skipif(os.name != "posix", reason="sends SIGSTOP")
@pytest.mark.slow
def test_a_highs_that_takes_no_interrupt_is_ended(child):
    child.send_signal(signal.SIGSTOP)
    search = run(tiny(0), time_limit=1)
    assert (search.tours, child.returncode) == (None, -signal.SIGKILL)
    assert run(tiny(0)).proved


def test_a_callback_that_raises_ends_highs(child):
    with pytest.raises(ZeroDivisionError):
        run(larger(), on_change=lambda _: 1 / 0)
    assert child.returncode is not None


@pytest.mark.skipif(os.name != "posix", reason="sends SIGSTOP")
@pytest.mark.slow
def test_the_death_of_highs_is_an_error(child):
    child.send_signal(signal.SIGSTOP)
    threading.Timer(0.5, child.kill).start()
    with pytest.raises(nrp.NrpError, match="process ended"):
        run(tiny(0))


def test_highs_ends_when_its_parent_has_gone(child):
    child.stdin.close()
    assert child.wait(60) == 0


ENDINGS = {
    "limit": ("time_limit=0.6", 0),
    "target": ("target={better}", 0),
    "ctrl-c": ("on_progress=later(lambda: os.killpg(0, signal.SIGINT))", 0),
    "exception": ("on_progress=later(lambda: 1 / 0)", 1),
}


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.slow
def test_a_program_leaves_nothing_running_and_exits_cleanly(ending, tmp_path):
    """A thread that was still in HiGHS used to abort the program as it exited."""
    arguments, status = ENDINGS[ending]
    instance = random_instance(1, num_employees=6, num_days=10, num_shifts=3, hard=0)
    empty = nrp.solve(instance, solver="highs", target=math.inf).penalty
    arguments = arguments.format(better=float(empty) - 0.001)
    nrp.write_instance(instance, file := tmp_path / "larger.json", "instance-json")
    code = f"""
import os, signal, threading, nrp_toolkit as nrp
def later(act):
    return lambda _: threading.current_thread() is threading.main_thread() or act()
try:
    nrp.solve({str(file)!r}, solver="highs", {arguments})
finally:
    print(threading.active_count())
"""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, timeout=300, start_new_session=True
    )
    assert (done.returncode, done.stdout) == (status, b"1\n"), done.stderr
    assert done.stderr.endswith(b"division by zero\n") if status else not done.stderr


def test_does_not_start_when_time_is_up():
    search = run(larger(), time_limit=0)
    assert (search.tours, search.bound) == (None, 0)


def test_one_thread_repeats_itself_and_its_roster_is_a_warm_start(monkeypatch):
    problem = larger()
    first, second = (run(problem, seed=3, max_iterations=1) for _ in range(2))
    assert first.bound == second.bound <= first.cost < HARD
    assert np.array_equal(first.tours, second.tours)

    def first_offer(start):
        search, costs = Search(math.inf), []
        search.tours, search.cost, search.warm_started = start, HARD - 1, start is not None
        monkeypatch.setattr(search, "offer", lambda _, cost: (costs.append(cost), search.stop()))
        control.solve(problem, search)
        return costs[0]

    assert first_offer(first.tours) <= first.cost < first_offer(None)


def test_leaves_the_callers_own_use_of_highs_alone():
    def own():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.addVariable(ub=1, obj=-1)
        return highs.run() == highspy.HighsStatus.kOk

    with ThreadPoolExecutor(1) as caller:
        assert caller.submit(lambda: own() and run(tiny(0), threads=2).proved and own()).result()


def test_solves_through_the_front_door():
    instance = random_instance(3, num_days=5, hard=0)
    result = nrp.solve(instance, solver="highs")
    assert result.penalty == result.lower_bound == nrp.validate(instance, result.roster).penalty

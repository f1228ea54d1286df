"""`solve`, whichever the solver."""

import os
import random
import signal
from dataclasses import replace

import numpy as np
import pytest
from random_instances import random_instance

import nrp_toolkit as nrp
from nrp_io.instance import Employee
from nrp_io.problem import HARD, Problem
from nrp_io.rules import DayTest, Request
from nrp_io.translate import to_tours, translate
from nrp_solvers.kernels.jit import watching_compiler
from nrp_toolkit.solving.nurse.start import repaired


@pytest.fixture(scope="module")
def ward():
    return nrp.read_instance("ward")


@pytest.fixture(params=["chair", "chair-bp"])
def solver(request):
    return request.param


def test_a_seed_reproduces_its_roster(ward, solver):
    rosters = [
        nrp.solve(ward, solver=solver, seed=seed, threads=1, max_iterations=10).roster
        for seed in (1, 1, 2)
    ]
    assert rosters[0] == rosters[1] != rosters[2]


def test_history_falls_to_the_validated_penalty(ward, solver):
    seen = []
    result = nrp.solve(ward, solver=solver, max_iterations=10, on_progress=seen.append)
    penalties = [progress.penalty for progress in result.history]
    assert tuple(seen) == result.history
    assert penalties == sorted(penalties, reverse=True)
    assert penalties[0] > penalties[-1] == nrp.validate(ward, result.roster).penalty


def test_a_start_is_never_made_worse(ward, solver):
    good = nrp.solve(ward, solver=solver, threads=1, max_iterations=40)
    again = nrp.solve(ward, solver=solver, seed=9, max_iterations=1, start=good.roster)
    assert again.history[0].penalty == good.penalty >= again.penalty


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_returns_the_best_so_far(ward, solver):
    seen = []

    def interrupt_once(progress):
        seen.append(progress)
        if len(seen) == 2:
            os.kill(os.getpid(), signal.SIGINT)

    result = nrp.solve(ward, solver=solver, time_limit=600, on_progress=interrupt_once)
    assert result.interrupted
    assert result.penalty <= seen[1].penalty


def test_all_kernels_are_ready_before_the_clock_starts(ward, solver):
    nrp.solve(random_instance(1), solver=solver, max_iterations=1)
    compiled = []
    with watching_compiler(lambda: compiled.append(True)):
        nrp.solve(ward, solver=solver, max_iterations=100)
    assert not compiled


@pytest.mark.slow
def test_every_probe_is_solved_and_confirmed(probes, solver):
    for path in sorted(probes.glob("*.ros")):
        instance = nrp.read_instance(path)
        result = nrp.solve(instance, solver=solver, threads=1, max_iterations=5)
        assert result.penalty < result.history[0].penalty


def test_a_ward_without_staff(solver):
    instance = replace(random_instance(1, hard=0), employees=())
    result = nrp.solve(instance, solver=solver, max_iterations=3)
    assert result.penalty == nrp.validate(instance, nrp.Roster(instance, {})).penalty


@pytest.mark.parametrize("bound", [10**6, HARD])
def test_a_bound_above_a_feasible_roster_is_an_error(ward, monkeypatch, bound):
    def boast(problem, search):
        search.raise_bound(min(HARD, search.cost + bound))

    monkeypatch.setattr("nrp_solvers.load", lambda *_: boast)
    with pytest.raises(nrp.ScoringError, match="a bound above its own roster"):
        nrp.solve(ward)


def test_a_disagreement_with_the_validator_is_an_error(ward, monkeypatch):
    monkeypatch.setattr(Problem, "cost", lambda *_: 0)
    with pytest.raises(nrp.ScoringError, match="at 0 but the validator"):
        nrp.solve(ward)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"solver": "x"}, "unknown solver 'x'; choose from chair-bp, chair, cpsat, highs"),
        ({"solver": "sofa"}, "solver sofa does not solve nurse-rostering instances"),
        ({"time_limit": 0}, "the time limit must be positive, not 0"),
        ({"time_limit": float("nan")}, "the time limit must be positive, not nan"),
        ({"threads": 0}, "the number of threads must be at least 1, not 0"),
    ],
)
def test_bad_arguments(ward, argument, message):
    with pytest.raises(nrp.InputError, match=message):
        nrp.solve(ward, **argument)


@pytest.mark.parametrize(
    "argument",
    [
        {"time_limit": "10"},
        {"time_limit": None},
        {"seed": 1.5},
        {"seed": None},
        {"threads": "2"},
        {"solver": 3},
        {"solver": lambda: None},
        {"max_iterations": "many"},
        {"target": "0"},
        {"on_progress": True},
        {"start": [["E"]]},
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(ward, argument):
    with pytest.raises(nrp.InputError, match=f"{next(iter(argument))} must be a"):
        nrp.solve(ward, **argument)


def test_slips_with_one_meaning_work(tmp_path):
    first = nrp.solve("ward", solver="CHAIR", seed=np.int64(3), threads=1.0, max_iterations=2.0)
    nrp.write_roster(first.roster, tmp_path / "first.csv")
    for start in (first, tmp_path / "first.csv", dict(first.roster.lines)):
        assert nrp.solve("ward", start=start, max_iterations=1).history[0].penalty == first.penalty


def test_an_old_start_is_repaired_and_the_changes_are_told():
    leave = Request(name="Leave", hard=True, days=(3,), unwanted=DayTest(frozenset("DN")))
    employee = Employee(
        "A", (leave,), preassigned=frozenset({(0, "N")}), frozen_days=frozenset({1})
    )
    instance = replace(random_instance(0, num_days=5), employees=(employee,), cover=())
    old = nrp.Roster(instance, {"A": (("D",), ("D",), ("N", "D"), ("D",), ("D",))})
    with pytest.warns(nrp.NrpWarning) as caught:
        result = nrp.solve(instance, start=old)
    assert result.roster.lines["A"] == (("N",), (), ("N",), (), ("D",))
    assert caught[0].filename == __file__
    assert str(caught[0].message) == (
        "the start was repaired by changing 4 cells: A on 2025-01-06, D to N (pre-assigned); "
        "A on 2025-01-07, D to off (a fixed day off); "
        "A on 2025-01-08, N+D to N (at most one shift a day); "
        "A on 2025-01-09, D to off (the hard rule Leave)"
    )


@pytest.mark.filterwarnings("ignore:the start was repaired")
def test_any_roster_serves_as_a_start():
    for seed in range(40):
        instance, generator = random_instance(seed, hard=0.4), random.Random(seed)
        cells = [(), ("D",), ("N",), ("D", "N")]
        lines = {each.id: tuple(generator.choices(cells, k=9)) for each in instance.employees}
        start = repaired(nrp.Roster(instance, lines), one_a_day=True)
        to_tours(instance, start, translate(instance))  # raises unless every cell is allowed
        assert repaired(start, one_a_day=True) is start

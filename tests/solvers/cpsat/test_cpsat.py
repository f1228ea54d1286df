"""The CP-SAT peer, against brute force and the solver protocol."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from brute_force import all_tours, least_cost
from random_instances import random_instance

import nrp_toolkit as nrp
from nrp_io.errors import NrpWarning
from nrp_io.problem import HARD
from nrp_io.translate import translate
from nrp_solvers.cpsat import control, model
from nrp_solvers.cpsat.params import CpSatParams
from nrp_solvers.cpsat.sequences import sequences
from nrp_solvers.search import Search


def tiny(seed):
    return translate(random_instance(seed, num_employees=2, num_days=5, hard=seed % 3 * 0.1))


def larger():
    return translate(random_instance(1, num_employees=12, num_days=21, num_shifts=3, hard=0))


def run(problem, params=None, **options):
    search = Search(math.inf, **options)
    control.solve(problem, search, params)
    return search


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


@pytest.mark.parametrize("seed", range(25))
def test_sequences_cost_what_the_automaton_does(seed):
    problem = tiny(seed)
    for automaton in problem.automata[0]:
        traced = [replace(automaton, matches=None)] if automaton.matches else []
        for each in automaton, *traced:
            found = sequences(each, CpSatParams(steps_per_arc=10**6))
            for tour in all_tours(problem, 0):
                due = sum(cost for tests, cost in found if all(tour[d] in vs for d, vs in tests))
                assert min(due, HARD) == min(automaton.tour_cost(tour), HARD)


@pytest.mark.parametrize(("steps", "threads"), [(0, 1), (2, 2), (10**6, 1)])
@pytest.mark.slow
def test_proves_what_brute_force_finds(steps, threads):
    """With flows alone, the usual mixture, and clauses alone."""
    kinds = set()
    for seed in range(60):
        problem = tiny(seed)
        least = min(least_cost(problem), HARD)
        search = run(problem, CpSatParams(steps_per_arc=steps), seed=seed, threads=threads)
        assert search.bound == least, seed
        if least < HARD:
            assert search.cost == problem.cost(search.tours) == least, seed
            assert np.take_along_axis(problem.allowed, search.tours[:, :, None], 2).all(), seed
        else:
            assert search.tours is None, seed
        kinds.add((least < HARD, bool(problem.allowed.all())))
    assert len(kinds) == 4, "feasible or not, with fixed cells or without"


@pytest.mark.slow
def test_one_thread_repeats_itself_within_an_iteration_limit():
    first, second = (run(larger(), seed=-5, max_iterations=30) for _ in range(2))
    assert first.bound == second.bound < first.cost < HARD
    assert np.array_equal(first.tours, second.tours)


@pytest.mark.slow
def test_a_warm_start_guides_the_first_solution():
    problem = larger()

    def first_cost(start):
        search = Search(math.inf, on_change=lambda s: s.cost < HARD and s.stop())
        search.tours, search.warm_started = start, start is not None
        control.solve(problem, search)
        return search.cost

    good = run(problem, max_iterations=30)
    assert first_cost(good.tours) <= good.cost < first_cost(None)


@pytest.mark.parametrize(("threads", "workers"), [(1, 1), (2, 4), (7, 7), (8, 8), (12, 12)])
def test_says_when_it_runs_more_workers_than_threads(threads, workers, recwarn):
    solver = control._new_solver(Search(1, threads=threads), CpSatParams())
    assert solver.parameters.num_workers == workers
    said = [str(each.message) for each in recwarn if each.category is NrpWarning]
    assert len(said) == (workers != threads)
    assert all(f"4 workers, not {threads}" in message for message in said)


def test_stops_when_asked():
    search = run(larger(), threads=8, on_change=lambda s: s.cost < HARD and s.stop())
    assert search.bound < search.cost < HARD


def test_building_stops_when_time_is_up():
    with pytest.raises(model.AbandonedError):
        model.Model(larger(), Search(0).finished, CpSatParams())


def test_solves_through_the_front_door():
    instance = random_instance(3, num_days=5, hard=0)
    result = nrp.solve(instance, solver="cpsat")
    assert result.penalty == result.lower_bound == nrp.validate(instance, result.roster).penalty


@pytest.mark.slow
def test_says_how_to_install_or_tools():
    done = python(
        "import sys; sys.modules['ortools'] = None; from nrp_toolkit.cli import main; "
        "sys.argv = ['nrp', 'solve', 'ward', '--solver', 'cpsat']; main()"
    )
    assert done.returncode == 2
    assert ".[cpsat]" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("modules", ["highspy, {}", "{}, highspy"])
@pytest.mark.slow
def test_loads_beside_highs(modules):
    """OR-Tools brings its own copy of HiGHS, and some releases of the two have clashed."""
    done = python(f"import {modules.format(control.__name__)}; highspy.Highs().run()")
    assert done.returncode == 0, done.stderr

"""The Evaluator is loaded before the clock of a solver that uses it, and of no other."""

import functools
import subprocess
import sys

import pytest

import nrp_toolkit as nrp
from nrp_toolkit.evaluation import evaluator
from nrp_toolkit.solving.warm_up import warm_up

SCRIPT = """
import sys, nrp_toolkit as nrp

def plain(instance, **_):
    assert "numba" not in sys.modules
    return [[0] * instance.num_days for _ in instance.employees]

def evaluating(instance, **_):
    moves = sys.modules["nrp_solvers.evaluation.moves"]
    loaded = list(moves.move_cell.signatures)
    ev = nrp.Evaluator(instance)
    ev.assign(0, 0, 1)
    assert loaded == moves.move_cell.signatures
    return ev.array

nrp.solve("ward", solver=plain)
nrp.solve("ward", solver=evaluating)
"""


def direct(instance, **_):
    return nrp.Evaluator(instance)


class Search:
    def __call__(self, instance, **_):
        return direct(instance)


def importing(instance, **_):
    from nrp_toolkit import Evaluator

    return Evaluator(instance)


@pytest.fixture
def loads_evaluator(monkeypatch):
    loads = []
    monkeypatch.setattr(evaluator, "load_kernels", loads.append)
    return lambda solver: warm_up(solver, None, print) or bool(loads)


def enclosing(inner):
    return lambda instance, **_: inner(instance)


@pytest.mark.parametrize(
    "solver",
    [direct, importing, functools.partial(direct), Search(), Search().__call__, enclosing(direct)],
)
def test_the_evaluator_is_found_behind_other_code(solver, loads_evaluator):
    assert loads_evaluator(solver)


def test_other_parts_of_the_toolkit_do_not_count(loads_evaluator):
    assert not loads_evaluator(lambda instance, **_: nrp.solve(instance).roster)


@pytest.mark.needs_jit
@pytest.mark.slow
def test_kernels_are_loaded_before_the_solver_is_called():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)

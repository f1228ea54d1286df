"""Solvers that register through an entry point."""

import dataclasses
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from bench_helpers import HERE, bench, register, roster, set_up
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.cli import main
from nrp_toolkit.kinds import kind_of
from nrp_toolkit.solving import plugins, registry
from nrp_toolkit.solving.plugins.entry_points import GROUP

EXAMPLES = HERE.parents[1] / "examples"


@pytest.fixture
def small(tmp_path, monkeypatch):
    set_up(tmp_path, monkeypatch)
    return nrp.read_instance("small.txt")


@pytest.mark.slow
def test_a_registered_example_solves_and_reports_progress(small, monkeypatch):
    register(Path("site"), {"annealing": "annealing:solve"})
    monkeypatch.syspath_prepend(EXAMPLES)
    result = nrp.solve(small, solver="annealing", target=150)
    assert result.penalty == result.history[-1].penalty <= 150
    (run,) = bench("small.txt --solver annealing --time-limit 0.2")["runs"]
    assert run["penalty"] == nrp.validate(small, nrp.read_roster(run["roster"], small)).penalty


@pytest.mark.slow
def test_nrp_solve_rescores_a_plugin_and_keeps_its_chatter_off_stdout(small):
    line = [sys.executable, "-m", "nrp_toolkit", "solve", "small.txt", "--solver", "idle", "--json"]
    found = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    assert (found["penalty"], found["status"], found["lower_bound"]) == (202, "feasible", None)


def test_a_broken_plugin_harms_only_itself(small):
    Path("site/bad-1.dist-info").mkdir()
    Path("site/bad-1.dist-info/entry_points.txt").write_text(f"[{GROUP}]\nnonsense\n")
    assert registry.solver_names().count("chair") == 1
    with pytest.raises(nrp.NrpError, match="broken cannot be loaded"):
        nrp.solve(small, solver="broken")
    assert nrp.solve(small, solver="idle").penalty == 202


def test_a_built_in_solver_is_found_without_a_search_of_the_packages(small, monkeypatch):
    monkeypatch.setattr("importlib.metadata.distributions", lambda: pytest.fail("it searched"))
    assert registry.find_solver("Chair", kind_of(small)).built_in
    line = ["solve", "missing.txt", "--solver", "Chair"]
    assert "no such file" in CliRunner().invoke(main, line).stderr


def test_an_option_that_a_plugin_lacks_is_refused(small):
    with pytest.raises(nrp.InputError, match="does not take start"):
        nrp.solve(small, solver="idle", start=roster(small))


def test_a_plugin_must_keep_preassigned_shifts(small):
    first = dataclasses.replace(small.employees[0], preassigned=frozenset({(0, "E")}))
    with pytest.raises(nrp.NrpError, match="pre-assigned"):
        nrp.solve(dataclasses.replace(small, employees=(first,)), solver="idle")


def test_ctrl_c_keeps_the_best_reported_roster(small):
    def interrupted(instance, report, **_):
        report(roster(instance))
        report(roster(instance, ("X",)))
        raise KeyboardInterrupt

    result = nrp.solve(small, solver=interrupted)
    assert (result.penalty, result.feasible, result.interrupted) == (202, True, True)


@pytest.mark.parametrize("answer", [KeyboardInterrupt, SystemExit, RuntimeError])
def test_sigterm_keeps_the_best_however_the_plugin_answers(small, answer):
    def terminated(instance, report, **_):
        report(roster(instance))
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise answer from None

    result = nrp.solve(small, solver=terminated)
    assert (result.penalty, result.interrupted) == (202, True)


@pytest.mark.parametrize("code", ["\n1 / 0", "def solve(instance, **_):\n    1 / 0"])
def test_a_crash_shows_the_plugins_traceback(small, code):
    Path("site/crashing.py").write_text(code)
    register(Path("site"), {"crash": "crashing:solve"})
    with pytest.raises(plugins.PluginError) as caught:
        nrp.solve(small, solver="crash")
    assert 'crashing.py", line 2' in caught.value.traceback
    assert "nrp_toolkit" not in caught.value.traceback
    shown = CliRunner().invoke(main, ["solve", "small.txt", "--solver", "crash"])
    sys.modules.pop("crashing", None)
    assert shown.exit_code == 2 and caught.value.traceback in shown.stderr


def test_a_plain_function_is_a_solver(small):
    calls = []

    def idle(instance, time_limit, seed, threads):
        calls.append((time_limit, seed, threads))
        return roster(instance)

    result = nrp.solve(small, solver=idle, time_limit=5, seed=3, threads=1)
    assert calls == [(5, 3, 1)]
    assert (result.solver, result.penalty, result.status) == ("idle", 202, "feasible")
    assert [step[1:] for step in result.history] == [(202, None)]
    with pytest.raises(nrp.InputError, match="a function cannot solve tour-scheduling"):
        nrp.solve("tour-D5-CS1", solver=idle)


def test_a_solver_without_a_return_is_told_so(small):
    with pytest.raises(nrp.NrpError, match=r"gave None, .* `return` missing"):
        nrp.solve(small, solver=lambda instance, **_: None)


def test_an_unknown_solver_is_told_the_form_for_files(small):
    result = CliRunner().invoke(main, ["solve", "small.txt", "--solver", "tabu:tabu"])
    assert result.exit_code == 2
    assert "FILE.py:FUNCTION" in result.stderr

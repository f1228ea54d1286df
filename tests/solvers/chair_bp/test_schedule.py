"""The rule by which methods take turns, and the log of a run."""

import logging

import numpy as np
import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_solvers.chair_bp.schedule import Method, Schedule
from nrp_solvers.chair_bp.shared import STEP_WORK
from nrp_solvers.search import Search
from nrp_toolkit.cli import main


def shares(weights, gainer=None):
    """Run methods that do nothing, but for one that keeps closing a little of the gap."""
    search, tours = Search(np.inf, max_iterations=3000), np.zeros((1, 1), np.int32)
    search.offer(tours, 10**11)

    def steps(index):
        while True:
            if index == gainer:
                search.offer(tours, search.cost * 997 // 1000)
            yield STEP_WORK

    methods = [
        Method(str(index), lambda weight=weight: weight, lambda index=index: steps(index))
        for index, weight in enumerate(weights)
    ]
    Schedule(search, methods, reward=30).run()
    return [method.work / (3000 * STEP_WORK) for method in methods]


def test_without_gains_time_follows_the_weights():
    assert shares([1, 3, 0]) == pytest.approx([0.25, 0.75, 0], abs=0.01)


def test_a_method_that_gains_gets_more_time_and_starves_no_other():
    assert 0.75 < shares([1, 1], gainer=0)[0] < 0.9


@pytest.mark.needs_jit
def test_the_log_tells_the_story_of_a_run(caplog):
    with caplog.at_level(logging.INFO, "nrp_toolkit.solver"):
        result = nrp.solve("ward", threads=1)
    lines = [record.getMessage().split(" s  ")[1] for record in caplog.records]
    rosters = [line for line in lines if line.startswith("roster")]
    assert rosters[-1].startswith(f"roster {result.penalty} by ")
    assert f"bound {result.lower_bound}" in lines
    assert any(line.startswith("first graphs: ") for line in lines)
    assert lines[-1].startswith("time: branch and price")


@pytest.mark.needs_jit
def test_the_command_writes_the_log_only_when_asked():
    for flags in (["--verbose"], []):
        done = CliRunner().invoke(
            main, ["solve", "ward", "--max-iterations", "5", "--json", *flags]
        )
        assert ("first graphs" in done.stderr) == bool(flags)
        assert "first graphs" not in done.stdout

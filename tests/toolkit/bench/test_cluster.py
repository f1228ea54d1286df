"""Campaigns on Dask, with workers that die or are faulty."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from bench_helpers import bench, calls, roster, set_up, wait_until

import nrp_toolkit as nrp
from nrp_solvers.cores import num_cores
from nrp_toolkit.bench import campaign
from nrp_toolkit.bench.execution import cluster
from nrp_toolkit.bench.execution.retries import Retries
from nrp_toolkit.bench.runs import Job, Settings, failure

JOBS = [Job(None, Settings("idle", seed)) for seed in range(3)]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """One folder for all tests, since a worker that they share keeps its variables."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        set_up(tmp_path_factory.mktemp("cluster"), monkeypatch)
        monkeypatch.setattr(cluster, "_SECOND_CHANCE_SECONDS", 0.1)
        monkeypatch.delenv("NRP_DATA", raising=False)
        Path("elsewhere").mkdir()
        yield


@pytest.fixture(autouse=True)
def no_earlier_runs(home):
    Path("calls").unlink(missing_ok=True)
    shutil.rmtree("out", ignore_errors=True)


@contextlib.contextmanager
def scheduler():
    """Give a function that starts a scheduler's workers, each with its own variables."""
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with contextlib.ExitStack() as stack:
        dask = distributed.LocalCluster(n_workers=0, scheduler_kwargs=quiet, **local)
        address = stack.enter_context(dask).scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]

        def start(*variables):
            wanted, workers = len(dask.scheduler.workers) + len(variables), []
            for own in variables:
                worker = subprocess.Popen(command, cwd="elsewhere", env=os.environ | own)
                workers.append(stack.enter_context(worker))
                stack.callback(worker.kill)
            wait_until(lambda: len(dask.scheduler.workers) == wanted)
            return f"small.txt --solver idle --scheduler {address}", workers

        yield start


@pytest.fixture
def start():
    with scheduler() as start:
        yield start


@pytest.fixture(scope="module")
def shared_address(home):
    """The address of a scheduler with one sound worker."""
    with scheduler() as start:
        yield start({"NUMBA_NUM_THREADS": "7"})[0].split()[-1]


@pytest.fixture(params=["here", "on dask"])
def address(request):
    return None if request.param == "here" else request.getfixturevalue("shared_address")


def lacking(module):
    """Return the variables of a worker on which a module cannot be imported."""
    folder = Path(f"without-{module}").resolve()
    folder.mkdir()
    (folder / f"{module}.py").write_text(f"raise ImportError('no {module} here')")
    return {"PYTHONPATH": os.pathsep.join([str(folder), os.environ["PYTHONPATH"]])}


@pytest.mark.slow
def test_the_run_of_a_killed_worker_goes_to_another(start):
    Path("fault-1").write_text("hang")
    line, workers = start({}, {})

    def kill_the_busy_worker():
        wait_until(lambda: any(seed == 1 for seed, *_ in calls()))
        busy = next(parent for seed, _, parent in calls() if seed == 1)
        next(worker for worker in workers if worker.pid == busy).kill()

    with ThreadPoolExecutor(1) as executor:
        killing = executor.submit(kill_the_busy_worker)
        runs = bench(f"{line} --seeds 3")["runs"]
        killing.result()
    assert [run["penalty"] for run in runs] == [202] * 3
    assert len({parent for seed, _, parent in calls() if seed == 1}) == 2


@pytest.mark.slow
def test_faulty_workers_cost_no_run_that_a_sound_one_can_make(start):
    line, _ = start(lacking("nrp_toolkit"))
    assert "no nrp_toolkit here" in bench(line, 2)
    start(lacking("bench_helpers"))
    assert "no bench_helpers here" in bench(line, 1)["runs"][0]["error"]

    start({"BENCH_FAULT": "SIGKILL"}, {})
    *good, bad = bench(f"{line} --seeds 1-3,99", 1)["runs"]
    assert [run["penalty"] for run in good] == [202] * 3
    assert (bad["status"], "no luck" in bad["error"]) == ("failed", True)
    assert "in idle" in bad["traceback"]
    assert [seed for seed, *_ in calls()].count(99) == 2


@pytest.mark.slow
def test_workers_need_no_copy_of_a_function_or_a_file(shared_address, monkeypatch):
    Path("Own").mkdir()
    Path("Own/sibling.py").write_text("VALUE = 0")
    Path("Own/Mine.py").write_text(
        "def solve(instance, **_):\n    from sibling import VALUE\n"
        "    return [[VALUE] * instance.num_days for _ in instance.employees]"
    )
    run = campaign.run_on_cluster
    monkeypatch.setattr(campaign, "run_on_cluster", lambda *a: (shutil.rmtree("Own"), run(*a)))
    solvers = ["Own/Mine.py:solve", lambda instance, **_: roster(instance)]
    table = nrp.benchmark("small.txt", solvers, scheduler=shared_address)
    assert [(run["penalty"], run["error"]) for run in table.runs] == [(202, None)] * 2


def test_a_run_has_three_attempts_each_on_another_worker():
    retries = Retries()
    retries.could_not_load(JOBS[0], "a", failure("cannot load"))
    assert retries.workers_for(JOBS[1], "abcd") == list("bcd")
    assert retries.failed(JOBS[0], "b", failure("first"))
    assert retries.workers_for(JOBS[0], "abcd") == list("cd")
    assert retries.failed(JOBS[0], "c", failure("second"))
    assert not retries.failed(JOBS[0], "d", failure("third"))


def test_a_retry_avoids_workers_that_keep_failing():
    retries = Retries()
    for job, worker in zip(JOBS, "abc", strict=True):
        retries.failed(job, worker, failure("crash"))
    assert retries.workers_for(JOBS[0], "abcd") == ["d"]
    retries.finished("b")
    assert retries.workers_for(JOBS[0], "abcd") == ["b", "d"]


@pytest.mark.slow
def test_solvers_take_turns_on_an_instance_and_stay_warm(address, caplog):
    Path("other.txt").write_bytes(Path("small.txt").read_bytes().replace(b"2,100", b"2,50"))
    with caplog.at_level("INFO", "nrp_toolkit"):
        solvers = {"a": "idle", "b": "bench_helpers:idle"}
        nrp.benchmark(["small.txt", "other.txt"], solvers, seeds=2, scheduler=address)
    order = re.findall(r"\[\d/8\] (\w+), (\w), seed (\d)", caplog.text)
    assert order == [(i, s, seed) for i in ("small", "other") for seed in "12" for s in "ab"]
    assert len({process for _, process, _ in calls()}) == 2


@pytest.mark.needs_jit
@pytest.mark.slow
def test_each_campaign_limits_thread_pools_and_compiles_first(address, monkeypatch):
    def solver(instance, *, time_limit, seed, threads):
        ready = bool(kernel.signatures)
        kernel()
        assert ready and numba.get_num_threads() == threads == int(os.environ["OMP_NUM_THREADS"])
        return roster(instance)

    numba = pytest.importorskip("numba")
    kernel = numba.njit(lambda: 0)
    monkeypatch.setenv("NUMBA_NUM_THREADS", str(numba.config.NUMBA_NUM_THREADS))
    for threads in {1, min(2, num_cores())}:
        (run,) = nrp.benchmark("small.txt", solver, threads=threads, scheduler=address).runs
        assert run["penalty"] == 202, run["error"]

"""`nrp bench` from end to end."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from bench_helpers import bench, calls, register, roster, set_up, stored, wait_until

import nrp_solvers
import nrp_toolkit as nrp
from nrp_toolkit.bench.execution import local
from nrp_toolkit.bench.identity import solver_code
from nrp_toolkit.kinds import KINDS
from nrp_toolkit.solving.registry import find_solver

COMMAND = [sys.executable, "-m", "nrp_toolkit", "bench", "-o", "out", "--json", "--no-plots"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    set_up(tmp_path, monkeypatch)


def faults(*kinds):
    for seed, kind in enumerate(kinds, 1):
        Path(f"fault-{seed}").write_text(kind)


@pytest.mark.slow
def test_our_solver_and_published_rosters_share_a_table(data):
    shutil.copytree(data / "asap-2.4/solutions", "theirs")
    found = bench(
        "Musa Millar-2Shift-DATA1 --solver chair-bp --rosters theirs --stop-at-best-known",
        plots=True,
    )
    rows = [(r["solver"], r["best"], r["thesis"], r["runs"]) for r in found["rows"]]
    assert rows == [(s, best, best, 1) for best in (175, 0) for s in ("chair-bp", "theirs")]
    assert [line["at_best_known"] for line in found["summary"]] == [2, 2]
    assert {run["settings"]["target"] for run in stored()} == {175, 0, None}
    assert "stopped on reaching" in Path("out/results.md").read_text()
    assert Path("out/gap.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_resuming_skips_only_the_same_content_and_settings():
    bench("small.txt --solver idle --seeds 2")
    assert len({process for _, process, _ in calls()}) == 1
    assert {path.suffix for path in Path("out").glob("*.*")} == {".csv", ".md", ".tex"}
    bench("small.txt --solver idle --seeds 1-3")
    assert [seed for seed, *_ in calls()] == [1, 2, 3]
    bench("small.txt --solver idle --time-limit 5")
    assert len(calls()) == 4

    Path("b").mkdir()
    Path("b/small.txt").write_bytes(Path("small.txt").read_bytes().replace(b"2,100", b"2,50"))
    rows = bench("small.txt b/small.txt ./small.txt --solver idle")["rows"]
    assert [(r["instance"], r["best"]) for r in rows] == [("small.txt", 202), ("b/small.txt", 102)]
    assert len(calls()) == len(stored()) == 5


@pytest.mark.slow
def test_labels_name_solvers_and_make_no_run_again():
    bench("small.txt --solver idle")
    found = bench("small.txt --solver ../T=3=idle --solver <b>=idle")
    assert [(row["solver"], row["best"]) for row in found["rows"]] == [
        ("../T=3", 202),
        ("<b>", 202),
    ]
    assert [(run["solver"], run["solver_name"]) for run in found["runs"]][1] == ("<b>", "idle")
    assert (
        nrp.benchmark("small.txt", {"Ours": "idle"}, output="out", plots=False).runs[0]["solver"]
        == "Ours"
    )
    assert len(calls()) == len(stored()) == 1


@pytest.mark.slow
def test_edited_and_unidentified_code_is_flagged():
    package = Path("site/own")
    package.mkdir()
    (package / "__init__.py").write_text("from bench_helpers import idle")
    (package / "setting.py").write_text("A = 1")
    register(Path("site"), {"own": "own:idle"})
    line = "small.txt --solver own --seeds"
    assert bench(f"{line} 1")["mixed_code"] == bench(f"{line} 2")["mixed_code"] == []

    old = next(Path("out/runs").glob("*/own-seed1-*.json"))
    fields = json.loads(old.read_text())
    del fields["outcome"]["machine"]["solver_code"]
    old.write_text(json.dumps(fields))
    assert bench(f"{line} 1")["mixed_code"] == []
    assert "1 from unidentified code" in bench(f"{line} 2")["notes"][0]
    assert json.loads(old.read_text()) == fields

    (package / "setting.py").write_text("A = 2")
    found = bench(f"{line} 2-3")
    assert (
        found["mixed_code"] == ["own"] and len({run["solver_code"] for run in found["runs"]}) == 2
    )
    for name in ("results.md", "results.tex", "medians.tex"):
        assert "Mixed code" in Path("out", name).read_text()
    for name in ("results.csv", "summary.csv"):
        assert Path("out", name).read_text().endswith(",true\n")
    assert len(calls()) == 3


def test_a_built_in_solver_is_identified_by_its_source(monkeypatch):
    shutil.copytree(nrp_solvers.__path__[0], "copy", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(nrp_solvers, "__path__", [str(Path("copy").resolve())])
    solver = find_solver("chair-bp", KINDS["nurse-rostering"])
    before = solver_code(solver, None)
    Path("copy").rename("moved")
    monkeypatch.setattr(nrp_solvers, "__path__", [str(Path("moved").resolve())])
    assert solver_code(solver, None) == before
    Path("moved/chair_bp/params.py").write_text("edited = True")
    assert solver_code(solver, None) != before


@pytest.mark.slow
def test_damaged_runs_are_made_again():
    runs = bench("small.txt --solver idle --seeds 4")["runs"]
    nrp.write_roster(roster(nrp.read_instance("small.txt"), ("E",)), runs[0]["roster"])
    Path(runs[1]["roster"]).unlink()
    Path(runs[2]["file"]).write_text("[")
    assert bench("small.txt --solver idle --seeds 4")["rows"][0]["mean"] == 202
    assert [seed for seed, *_ in calls()[4:]] == [1, 2, 3]

    Path(runs[0]["file"]).write_text('{"version": 2}')
    assert "later version" in bench("small.txt --solver idle", 2)


@pytest.mark.slow
def test_failures_stop_nothing_and_are_retried():
    faults("raise", "SIGSEGV", "hang", "nothing")
    line = "small.txt --solver idle --seeds 5 --time-limit 0.1 --grace 1.5 --jobs 2"
    found = bench(f"{line} --solver broken", 1)
    causes = ["no luck", "signal 11", "no answer", "not a Roster", "None", *["no_such_module"] * 5]
    for run, cause in zip(found["runs"], causes, strict=True):
        assert cause in str(run["error"])
    for crashed in found["runs"][:2]:
        assert "bench_helpers.py" in crashed["traceback"] and "in idle" in crashed["traceback"]
    assert (found["rows"][0]["best"], found["rows"][0]["mean"]) == (202, None)
    assert bench(line)["rows"][0]["feasible"] == 5
    assert sorted(seed for seed, *_ in calls()[5:]) == [1, 2, 3, 4]


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True).stdout
    return state.strip()[:1] not in (b"", b"Z")


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_a_stopped_campaign_keeps_whole_runs_and_leaves_no_worker(sent):
    faults("", "hang")
    line = "small.txt --solver idle --seeds 3"
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        stdout=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background ignores SIGINT, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: len(calls()) == 2)
        os.killpg(process.pid, getattr(signal, sent))
        printed = process.communicate(timeout=60)[0]
    if sent == "SIGINT":
        assert process.returncode == 130
        assert "2 of 3 runs have not been made" in json.loads(printed)["notes"][-1]
    assert [run["settings"]["seed"] for run in stored()] == [1]
    wait_until(lambda: not is_running(calls()[1][1]))
    bench(line)
    assert [seed for seed, *_ in calls()] == [1, 2, 2, 3]


def test_rosters_are_rescored_and_false_claims_shown():
    instance = nrp.read_instance("small.txt")
    Path("theirs/small").mkdir(parents=True)
    nrp.write_roster(roster(instance, ("X",)), "theirs/small/cheap.csv")
    nrp.write_roster(roster(instance), "theirs/smallish.csv")
    Path("theirs/small-3.csv").write_text("nonsense")
    boast = Path("theirs/a.roster")
    nrp.write_roster(roster(instance), boast)
    boast.write_text(boast.read_text().replace(">202<", ">1<"))
    found = bench("small.txt --rosters theirs", 1)
    (row,) = found["rows"]
    assert [row[k] for k in ("runs", "infeasible", "failed", "best", "mean")] == [
        3,
        1,
        1,
        202,
        None,
    ]
    assert any("claims 1 but scores 202" in note for note in found["notes"])


@pytest.mark.parametrize(("jobs", "threads", "fitted"), [(9, 1, 8), (4, 3, 2), (2, 2, 2)])
def test_jobs_fit_the_cores(monkeypatch, jobs, threads, fitted):
    monkeypatch.setattr(local, "num_cores", lambda: 8)
    assert local.fit_to_cores(jobs, threads) == fitted


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--seeds 0", "from 1 to"),
        ("--seeds 5-2", "ascending"),
        ("--seeds x", "a count"),
        ("--time-limit nan", "positive"),
        ("--threads 9999", "cores"),
        ("--solver magic", "unknown solver"),
        ("--solver =chair", "label must be"),
        ("--solver idle=chair-bp", "both labelled"),
        ("--solver no_such_module:solve", "not in a module"),
        ("--rosters site", "no roster here"),
        ("nowhere.ros", "no such file"),
        ("-o small.txt/out", "cannot make"),
    ],
)
def test_bad_input_is_refused_before_any_run(line, cause):
    assert cause in bench(f"small.txt --solver idle {line}", 2)
    assert not calls()

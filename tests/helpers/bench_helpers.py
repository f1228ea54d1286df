"""A made-up solver that misbehaves on request, and ways to run campaigns on it."""

import json
import os
import signal
import time
from pathlib import Path

from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.cli import main

HERE = Path(__file__).parent
POINTS = {
    "idle": "bench_helpers:idle",
    "broken": "no_such_module:solve",
    "chair": "bench_helpers:idle",
}


def roster(instance, first_day=()):
    """Nobody works, except that each employee has `first_day` on day 0."""
    line = (first_day,) + ((),) * (instance.num_days - 1)
    return nrp.Roster(instance, {employee.id: line for employee in instance.employees}, 0)


def idle(instance, *, time_limit, seed, threads):
    """Log the call, then do what $BENCH_FAULT says, or once what the file fault-SEED says.

    Seed 99 always raises.
    """
    folder = Path(os.environ["BENCH_FOLDER"])
    print("chatter")
    fault = folder / f"fault-{seed}"
    kind = fault.read_text() if fault.exists() else None
    fault.unlink(missing_ok=True)
    kind = "raise" if seed == 99 else os.environ.get("BENCH_FAULT", kind)
    with (folder / "calls").open("a") as log:
        log.write(f"{seed} {os.getpid()} {os.getppid()}\n")
    if kind == "raise":
        raise ValueError("no luck")
    if kind == "hang":
        time.sleep(120)
    if kind in ("SIGSEGV", "SIGKILL"):
        os.kill(os.getpid(), getattr(signal, kind))
    return None if kind == "nothing" else roster(instance, ("X",) if kind == "infeasible" else ())


def register(folder, points):
    """Leave in `folder` what installing a package with these solvers would."""
    info = folder / "made_up-1.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    lines = "".join(f"{name} = {target}\n" for name, target in points.items())
    (info / "entry_points.txt").write_text(f"[nrp_toolkit.solvers]\n{lines}")


def bench(line, status=0, plots=False):
    options = ["-o", "out", "--json", *([] if plots else ["--no-plots"])]
    result = CliRunner().invoke(main, ["bench", *options, *line.split()])
    assert result.exit_code == status, (result.output, result.exception)
    return result.stderr if status == 2 else json.loads(result.stdout)


def calls():
    """Return the seed, process and parent process of each call of `idle`."""
    log = Path("calls")
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def stored():
    return [json.loads(path.read_text()) for path in Path("out/runs").glob("*/*.json")]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def set_up(folder, monkeypatch):
    """Work in `folder`, with small.txt, on which doing nothing is feasible and costs 202."""
    import small_text

    small_text.write(folder, ("4400,1600", "4400,0"))
    register(folder / "site", POINTS)
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder / "site")
    monkeypatch.setenv("PYTHONPATH", f"{folder / 'site'}{os.pathsep}{HERE}", prepend=os.pathsep)
    monkeypatch.setenv("BENCH_FOLDER", str(folder))

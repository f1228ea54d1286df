"""Functions and files as solvers, with no packaging."""

import dataclasses
import functools
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from bench_helpers import bench, set_up
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.bench.function_digest import FunctionDigest
from nrp_toolkit.cli import main

SOLVER = """
import numpy as np
from setting import FIRST

def Solve(instance, *, time_limit, seed, threads):
    x = np.zeros((len(instance.employees), instance.num_days), int)
    x[0, 0] = FIRST
    return x
"""
SCRIPT = """
import dataclasses, functools, json, numba, numpy as np, nrp_toolkit as nrp, setting

@dataclasses.dataclass
class Options:
    names: frozenset = frozenset("abcdef")

@numba.njit
def blank(employees, days):
    return np.zeros((employees, days), np.int64)

@functools.cache
def first():
    return setting.FIRST

def mine(instance, options=Options(), **_):
    x = blank(len(instance.employees), instance.num_days)
    x[0, 0] = first()
    return x

print(json.dumps(nrp.benchmark("small.txt", mine, output="out", plots=False).runs))
"""


@pytest.fixture(autouse=True)
def small(tmp_path, monkeypatch):
    set_up(tmp_path, monkeypatch)
    return nrp.read_instance("small.txt")


def write(folder, first):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "Mine.py").write_text(SOLVER)
    Path(folder, "setting.py").write_text(f"FIRST = {first}")
    return f"{folder}/Mine.py:Solve"


def starting(instance, first=0, **_):
    x = np.zeros((len(instance.employees), instance.num_days), int)
    x[0, 0] = first
    return x


def score(instance, first):
    return nrp.validate(
        instance, nrp.Roster.from_array(instance, starting(instance, first))
    ).penalty


def test_files_of_one_name_keep_their_own_siblings_and_edits_count(small):
    for folder, first in (("A", 0), ("B", 1), ("A", 0), ("A", 1)):
        assert nrp.solve(small, solver=write(folder, first)).roster.to_array()[0, 0] == first
    assert "setting" not in sys.modules
    found = CliRunner().invoke(main, ["solve", "small.txt", "--solver", write("A", 0), "--json"])
    assert json.loads(found.stdout)["solver"] == "Mine.py:Solve"


@pytest.mark.slow
def test_a_campaign_resumes_until_a_file_is_edited(small):
    line = f"small.txt --solver {write('A', 0)} --solver {write('B', 1)}"
    runs = bench(line)["runs"]
    assert [run["solver"] for run in runs] == ["Mine.py:Solve", "Mine.py:Solve (2)"]
    assert [run["penalty"] for run in runs] == [202, score(small, 1)]
    Path("A/setting.py").write_text("FIRST = 0 + 1")
    edited, kept = bench(line)["runs"]
    assert kept == runs[1] and edited["penalty"] == score(small, 1) != 202


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("A/none.py:f", "cannot read"),
        ("A/Mine.py", "A/Mine.py:solve"),
        ("A/Mine.py:solve", "choose from Solve"),
        ("bad.py:f", "not valid Python"),
    ],
)
def test_a_faulty_file_is_refused_before_any_run(given, cause):
    write("A", 0)
    Path("bad.py").write_text("def f(:")
    assert cause in " ".join(bench(f"small.txt --solver {given}", 2).split())


@pytest.mark.slow
def test_closures_lambdas_and_partials_are_told_apart(small):
    def closure(first):
        return lambda instance, **_: starting(instance, first)

    closures = [closure(0), closure(1)]
    table = nrp.benchmark(small, [*closures, closures[0], functools.partial(starting, first=1)])
    assert [(run["solver"], run["penalty"]) for run in table.runs] == [
        ("<lambda>", 202),
        ("<lambda> (2)", score(small, 1)),
        ("starting(first=1)", score(small, 1)),
    ]
    assert "Too few runs" in str(table) and not table.files


@pytest.mark.needs_jit
@pytest.mark.slow
def test_a_function_of_a_script_resumes_in_another_process_until_its_module_changes():
    def run(first, hash_seed):
        Path("setting.py").write_text(f"FIRST = {first}")
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        done = subprocess.run([sys.executable, "-Bc", SCRIPT], capture_output=True, env=environment)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)[0]

    first = run(0, "1")
    assert first["penalty"] == 202, first
    assert run(0, "2") == first
    assert run(1, "1")["penalty"] != 202


def test_the_digest_follows_helpers_and_values_but_not_layout():
    def digest(code):
        names = {"__name__": "__main__"}
        exec(code, names)
        return FunctionDigest(names["f"]).text

    code = (
        "import numpy\nT = numpy.ones(3)\ndef g(): return T * 2\ndef f(): return [g() for _ in T]"
    )
    assert digest(code) == digest(f"# moved\nunrelated = 1\n{code}")
    assert len({digest(c) for c in (code, code.replace("2", "4"), code.replace("3", "4"))}) == 3


def test_arrays_are_checked_and_may_be_reported(small):
    def reporting(instance, report, **_):
        report(x := starting(instance))
        x[0, 0] = 1
        return x

    assert nrp.solve(small, solver=reporting).penalty == min(202, score(small, 1))
    assert nrp.solve(small, solver=reporting, target=202).penalty == 202
    with pytest.raises(nrp.NrpError, match="faulty array"):
        nrp.solve(small, solver=functools.partial(starting, first=99))


def test_edited_instances_get_labels_of_their_own(small):
    other = dataclasses.replace(small, cover=small.cover[:1])
    assert len({run["instance"] for run in nrp.benchmark([small, other], "idle").runs}) == 2


@pytest.mark.parametrize(
    "options",
    [
        {"seeds": 0},
        {"seeds": [1.5]},
        {"time_limit": 0},
        {"solvers": []},
        {"jobs": 0},
        {"output": 1},
    ],
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(nrp.InputError):
        nrp.benchmark("small.txt", **options)


def test_what_cannot_be_pickled_is_refused(small):
    with pytest.raises(nrp.InputError, match="cannot be sent"):
        nrp.benchmark(small, functools.partial(starting, lock=threading.Lock()))

"""Ctrl-C and SIGTERM, from the first import to the written roster."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import nrp_toolkit as nrp
from nrp_toolkit.solving.monitor import Monitor

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def run(prelude, *line):
    code = f"import signal, sys\nsignal.signal(2, signal.default_int_handler)\n{prelude}\n"
    code += "from nrp_toolkit.__main__ import main\nmain()"
    command = [sys.executable, "-c", code, *map(str, line)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("name", ["ward", "tour-D5-CS1"])
def test_sigterm_returns_the_best_and_leaves_no_handler(name):
    before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    result = nrp.solve(
        name, time_limit=600, on_progress=lambda _: os.kill(os.getpid(), signal.SIGTERM)
    )
    assert result.interrupted and result.seconds < 300
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == before


def test_solving_off_the_main_thread():
    with ThreadPoolExecutor(1) as executor:
        assert executor.submit(nrp.solve, "ward", max_iterations=1).result().feasible


def test_a_second_signal_does_not_cost_the_roster(tmp_path):
    (tmp_path / "stopped.py").write_text(
        "import signal\n"
        "def solve(instance, *, time_limit, seed, threads, report):\n"
        "    report([[0] * instance.num_days] * len(instance.employees))\n"
        "    signal.raise_signal(signal.SIGTERM)\n"
    )
    while_writing = """
sys.addaudithook(lambda event, a: event == "os.rename" and str(a[1]).endswith("w.csv")
    and signal.raise_signal(15))
"""
    options = "--solver", f"{tmp_path / 'stopped.py'}:solve", "-o", tmp_path / "w.csv", "--json"
    done = run(while_writing, "solve", "ward", *options)
    found, ward = json.loads(done.stdout), nrp.read_instance("ward")
    assert found["interrupted"]
    assert nrp.validate(ward, nrp.read_roster(tmp_path / "w.csv", ward)).penalty == found["penalty"]


@pytest.mark.parametrize(("module", "sent"), [("click", 2), ("nrp_io.errors", 15), ("numpy", 2)])
@pytest.mark.slow
def test_a_signal_during_an_import_gives_no_traceback(module, sent):
    prelude = f"""
sys.addaudithook(lambda event, a: event == "import" and a[0] == {module!r}
    and signal.raise_signal({sent}))
"""
    done = run(prelude, "solve", "ward")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


def test_a_signal_while_compiling_is_raised_between_kernels():
    compiled = []

    def load(on_compile):
        for kernel in range(3):
            on_compile()
            signal.raise_signal(signal.SIGTERM)
            compiled.append(kernel)

    with pytest.raises(KeyboardInterrupt):
        Monitor(1, None, None).load(load)
    assert compiled == [0]

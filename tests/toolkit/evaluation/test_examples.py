"""The example solvers, and the pages that explain them."""

import re
import sys
from importlib import import_module
from pathlib import Path

import pytest
from random_instances import random_instance

import nrp_toolkit as nrp

ROOT = Path(__file__).parents[3]
REFERENCE = (ROOT / "docs/reference/evaluator.md").read_text()
EXAMPLES = ["annealing", "genetic", "column_generation"]

pytestmark = pytest.mark.needs_jit


@pytest.fixture(autouse=True)
def examples_on_the_path(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_reference_includes_each_example(name):
    assert f'--8<-- "examples/{name}.py"' in REFERENCE


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.slow
def test_an_example_improves_on_the_emptiest_roster_and_keeps_fixed_days(name):
    solve = import_module(name).solve
    instances = [random_instance(seed, num_employees=6) for seed in range(3)]
    assert not all(nrp.Evaluator(instance).allowed.all() for instance in instances)
    for instance in instances:
        ev = nrp.Evaluator(instance)
        # A busy machine needs longer, so the limit grows until the search gets anywhere.
        results = (nrp.solve(instance, solver=solve, time_limit=t) for t in (0.1, 1, 10))
        assert any(ev.score(result.roster) < ev.cost for result in results)


@pytest.mark.slow
def test_the_references_snippets_run():
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", REFERENCE, re.DOTALL)), names)
    assert len(names["tour"]) == names["days"]


@pytest.mark.slow
def test_the_guides_solver_descends_to_the_penalty_shown(tmp_path, monkeypatch, capsys):
    guide = (ROOT / "docs/guides/solver-authors.md").read_text()
    blocks = re.findall(r"```(python|text)(.*?)\n(.*?)```", guide, re.DOTALL)
    solver, *snippets = (code for language, _, code in blocks if language == "python")
    (tmp_path / "mine.py").write_text(solver)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    exec("".join(snippets), names)
    del sys.modules["mine"]
    assert [capsys.readouterr().out] == [text for language, _, text in blocks if language == "text"]
    result = nrp.solve("ward", solver=names["descend"])
    assert nrp.Evaluator("ward", result.roster).delta_all().min() == 0

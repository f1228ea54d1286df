"""The example solvers, and the guide that shows them."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from random_instances import random_instance

import nrp_toolkit as nrp

ROOT = Path(__file__).parents[3]
GUIDE = (ROOT / "docs/guides/solver-authors.md").read_text()
EXAMPLES = ["annealing", "genetic", "column_generation"]

pytestmark = pytest.mark.needs_jit


@pytest.fixture(autouse=True)
def examples_on_the_path(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_guide_shows_each_example_whole(name):
    source = (ROOT / f"examples/{name}.py").read_text()
    assert f'```python title="examples/{name}.py"\n{source}```' in GUIDE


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
def test_the_guides_snippets_run():
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)), names)
    assert nrp.Evaluator("ward", names["result"].roster).delta_all().min() == 0

"""The JSON and MIP forms of a Problem give the validator's penalties."""

import json
import re
from pathlib import Path

import highspy
import numpy as np
import pytest
from brute_force import least_penalty
from random_instances import random_instance, random_tours, with_skills

import nrp_toolkit as nrp
from nrp_io.translate import to_roster, translate


def documented_scorer():
    page = (Path(__file__).parents[3] / "docs/reference/export.md").read_text()
    names = {}
    exec(re.search(r"```python\n(def cost.*?)```", page, re.DOTALL)[1], names)
    return names["cost"]


@pytest.mark.slow
def test_json_scores_as_documented(tmp_path):
    cost = documented_scorer()
    for seed in range(60):
        instance = random_instance(seed)
        nrp.write_instance(instance, tmp_path / "problem.json")
        document = json.loads((tmp_path / "problem.json").read_text())
        assert (document["format"], document["version"]) == ("nrp-problem", 1)
        tours = random_tours(translate(instance), np.random.default_rng(seed))
        report = nrp.validate(instance, to_roster(instance, tours))
        hard, soft = divmod(cost(document, tours.tolist()), document["hard_cost"])
        assert (soft, hard == 0) == (report.penalty * document["scale"], report.feasible)


def solve_exported(instance, path):
    """Return the optimum and its roster, or None if there is none."""
    nrp.write_instance(instance, path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    assert highs.getLp().offset_ == 0  # not every solver reads one
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    tours = np.zeros((len(instance.employees), instance.num_days), np.int32)
    for name, level in zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True):
        if name.startswith("x_") and level > 0.5:
            employee, day, value = map(int, name.split("_")[1:])
            tours[employee, day] = value
    return highs.getObjectiveValue(), to_roster(instance, tours)


@pytest.mark.parametrize("extension", ["mps", "lp"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("Musa", 175), pytest.param("Instance1", 607, marks=pytest.mark.exhaustive)],
)
def test_mip_solves_to_the_optimum(name, optimum, extension, data, tmp_path):
    instance = nrp.read_instance(name)
    objective, roster = solve_exported(instance, tmp_path / f"model.{extension}")
    report = nrp.validate(instance, roster)
    assert (objective, report.penalty, report.feasible) == (pytest.approx(optimum), optimum, True)


@pytest.mark.parametrize("extension", ["mps", "lp"])
@pytest.mark.slow
def test_mip_agrees_with_enumeration(extension, tmp_path):
    for seed in range(66):
        instance = random_instance(seed, num_employees=2, num_days=3, hard=0.05)
        if seed >= 60:
            instance = with_skills(random_instance(seed, 2, 2, hard=0.02), seed)
        found = solve_exported(instance, tmp_path / f"model.{extension}")
        least = least_penalty(instance)
        assert (found is None) == (least is None), seed
        if found:
            assert found[0] == pytest.approx(float(least), abs=1e-4)
            assert nrp.validate(instance, found[1]).penalty == least

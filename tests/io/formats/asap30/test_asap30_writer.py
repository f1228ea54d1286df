"""An instance written as ASAP 3.0 is valid, and scores one-shift-a-day rosters as before."""

from dataclasses import replace

import numpy as np
import pytest
from lxml import etree
from random_instances import random_instance, random_tours
from sweeps import sampled

import nrp_toolkit as nrp
from nrp_io import rules
from nrp_io.translate import to_roster, translate

pytestmark = pytest.mark.filterwarnings("ignore::nrp_toolkit.NrpWarning")

THESIS = "Azaiez GPost Ikegami-2Shift-DATA1 LLR Millar-2Shift-DATA1 Musa ORTEC01 Ozkarahan"
THESIS += " SINTEF WHPP"


@pytest.fixture(scope="module")
def schema(data):
    return etree.XMLSchema(file=str(data / "asap-3.0" / "schema" / "SchedulingPeriod-3.0.xsd"))


def assert_converts(instance, path, num_rosters, rosters=()):
    nrp.write_instance(instance, path)
    twin = nrp.read_instance(path)
    problem, generator = translate(instance), np.random.default_rng(1)
    rosters = list(rosters)
    for _ in range(num_rosters):
        tours = random_tours(problem, generator)
        allowed = np.take_along_axis(problem.allowed, tours[..., None], axis=2)[..., 0]
        rosters.append(to_roster(instance, np.where(allowed, tours, problem.empty_tours())))
    for roster in rosters:
        before, after = (
            nrp.validate(each, nrp.Roster(each, roster.lines)) for each in (instance, twin)
        )
        assert (after.penalty, after.feasible) == (before.penalty, before.feasible)


def without_pairs_or_ratios(instance):
    def kept(rule):
        if isinstance(rule, rules.PatternChoice):
            penalties = [penalty for _, penalty in rule.options] + [rule.weight]
            return not rule.hard and penalties == sorted(penalties)
        return not isinstance(rule, rules.Pairing | rules.Ratio)

    staff = [replace(e, rules=tuple(filter(kept, e.rules))) for e in instance.employees]
    cover = [rule for rule in instance.cover if all(day == rule.day for day, _ in rule.cells)]
    return replace(instance, employees=tuple(staff), cover=tuple(cover))


@pytest.mark.parametrize("first_seed", [0, 100])
@pytest.mark.slow
def test_every_rule_shape(first_seed, tmp_path):
    for seed in range(first_seed, first_seed + 100):
        instance = random_instance(seed, num_days=1 + seed % 11, hard=0.03)
        assert_converts(without_pairs_or_ratios(instance), tmp_path / "twin.ros", 8)


@pytest.mark.parametrize(
    "name", sampled(THESIS.split(), ["Azaiez", "GPost", "LLR", "Musa", "SINTEF"])
)
def test_thesis_instances(name, data, schema, tmp_path):
    instance = nrp.read_instance(name)
    published = (data / "asap-2.4" / "solutions").glob(f"{name}.[A-Za-z]*")
    rosters = [nrp.read_roster(path, instance) for path in published]
    assert_converts(instance, tmp_path / "twin.ros", 4, rosters)
    schema.assertValid(etree.parse(tmp_path / "twin.ros"))


@pytest.mark.parametrize("name", ["Instance1", "Instance7", "Instance10", "sprint_late01", "ward"])
def test_other_formats(name, data, schema, tmp_path):
    instance = nrp.read_instance(name)
    published = (data / "asap-3.0" / "solutions").glob(f"{name}.*")
    rosters = [nrp.read_roster(path, instance) for path in published]
    assert_converts(instance, tmp_path / "twin.ros", 4, rosters)
    schema.assertValid(etree.parse(tmp_path / "twin.ros"))


@pytest.mark.parametrize(
    ("name", "rule"), [("BCV-A.12.1", "Tutorship|Separately"), ("CHILD-A2", "")]
)
def test_refusal_names_the_rule_and_writes_nothing(name, rule, data, tmp_path):
    with pytest.raises(nrp.UnsupportedError, match=rf":\d+: .*3\.0 with the rule \w*({rule})"):
        nrp.write_instance(nrp.read_instance(name), tmp_path / "twin.ros")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_names_stay_text(tmp_path):
    ward = nrp.read_instance("ward")
    first = replace(ward.employees[0], name="<b>&amp;")
    nrp.write_instance(replace(ward, employees=(first, *ward.employees[1:])), tmp_path / "w.ros")
    assert nrp.read_instance(tmp_path / "w.ros").employees[0].name == "<b>&amp;"

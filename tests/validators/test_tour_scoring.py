import dataclasses
import json
import math
import random

import pytest

import nrp_toolkit as nrp
from nrp_datasets import thesis
from nrp_datasets.generators import tour_framework
from nrp_io.formats.tours.instance import parse_tour_instance
from nrp_io.hourly import problem
from nrp_io.hourly.translate import to_arrays, to_schedule, translate

OFF = None


def framework(name):
    return parse_tour_instance(tour_framework.render(name).decode(), name)


def random_schedule(seed):
    rng = random.Random(seed)
    days, periods = rng.randint(1, 7), rng.choice([1, 3, 6, 24])

    def limit():
        return {"limit": rng.randint(0, 4), "weight": rng.choice([0, 2.5, 500])}

    kinds = []
    for id in "abc"[: rng.randint(1, 3)]:
        length = rng.randint(1, periods)
        window = sorted(rng.choices(range(length), k=2))
        kind = {"id": id, "shifts": rng.randint(1, days), "shift_periods": length}
        kind["break"] = {"periods": rng.choice([0, 0.4, 0.75]), "window": window}
        rules = rng.sample(["max_tours", "max_days_on", "min_days_off"], 2)
        kinds.append(kind | {rule: limit() for rule in rules})
    document = {
        "format": "nrp-tour-instance",
        "version": 1,
        "days": days,
        "periods_per_day": periods,
        "demand": [rng.uniform(0, 3) for _ in range(days * periods)],
        "tour_types": kinds,
        "overcoverage": {"weight": 2, "exponent": rng.choice([1, 1.5])},
        "capacity": limit(),
        "budget": limit(),
        "forward_rotation": {"weight": 30},
        "forbidden_starts": {"periods": [rng.randrange(periods)], "weight": 7},
        "forbidden_ends": {"periods": [rng.randrange(periods)], "weight": 11},
    }
    tours = []
    for kind in rng.choices(kinds, k=rng.randint(0, 5)):
        works = rng.sample(range(days), kind["shifts"] - (rng.random() < 0.03))
        starts = (rng.randrange(periods) if day in works else OFF for day in range(days))
        tours.append(nrp.Tour(kind["id"], tuple(starts)))
    return nrp.Schedule(parse_tour_instance(json.dumps(document), "random"), tuple(tours))


@pytest.mark.slow
def test_validator_and_arrays_agree():
    outcomes = []
    for seed in range(400):
        schedule = random_schedule(seed)
        instance, arrays = schedule.instance, to_arrays(schedule)
        report = nrp.validate(instance, to_schedule(instance, *arrays))
        expected = report.penalty if report.feasible else math.inf
        assert problem.cost(translate(instance), *arrays) == pytest.approx(expected), seed
        for totals in (report.by_class(), report.by_rule(), report.by_tour(), report.by_day()):
            assert sum(totals.values()) == pytest.approx(report.penalty)
        outcomes.append(report.feasible)
    assert 200 < sum(outcomes) < 380


def test_turning_the_cycle_leaves_a_tours_penalty():
    for seed in range(100):
        schedule = random_schedule(seed)
        turned = [nrp.Tour(t.type, t.starts[1:] + t.starts[:1]) for t in schedule.tours]
        before, after = (
            nrp.validate(schedule.instance, nrp.Schedule(schedule.instance, tuple(tours))).by_tour()
            for tours in (schedule.tours, turned)
        )
        assert before | {None: 0} == after | {None: 0}


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_schedules_survive_a_file(suffix, tmp_path):
    for seed in range(30):
        schedule, path = random_schedule(seed), tmp_path / f"tours{suffix}"
        nrp.write_roster(schedule, path)
        assert nrp.read_roster(path, schedule.instance) == schedule


def test_120_even_twelve_hour_tours_cost_what_the_thesis_approaches():
    instance = framework("tour-D5-CS5")
    tours = [nrp.Tour("12h", (n % 24, OFF) * 7) for n in range(0, 120, 2)]
    tours += [nrp.Tour("12h", (OFF, n % 24) * 7) for n in range(0, 120, 2)]
    assert nrp.validate(instance, nrp.Schedule(instance, tuple(tours))).penalty == 3281.25


def test_each_tour_rule_has_its_sentence():
    instance = framework("tour-D5-CS23")
    tour = nrp.Tour("12h", (2, 2, OFF, 14, OFF, OFF, OFF, 9, *[OFF] * 4, 15, 15))
    report = nrp.validate(instance, nrp.Schedule(instance, (tour,)))
    found = {(v.penalty, v.message.removeprefix("Tour 1 (12h) ")) for v in report.violations}
    assert found >= {
        (0, "has 6 shifts, and its type has 7."),
        (0, "starts at 02:00 on day 0, before its shift of day 13 ends at 03:00."),
        (390, "starts at 02:00 on day 0, 13 periods earlier than on day 13."),
        (500, "works 4 days in a row, from day 12 to day 1; the maximum is 3."),
        (500, "has 1 day off, on day 2; the minimum is 2 in a row."),
        (500, "starts its shift of day 1 at 02:00, which is a time to avoid."),
        (500, "ends its shift of day 3 at 02:00, which is a time to avoid."),
    }
    assert not report.feasible


def test_framework_has_115_distinct_instances_of_mean_30():
    instances = [framework(name) for name in tour_framework.names()]
    assert len({dataclasses.replace(instance, name="") for instance in instances}) == 115
    assert all(sum(instance.demand) == pytest.approx(30 * 336) for instance in instances)
    compared = [instance.name for instance in instances if thesis.thesis_results(instance)]
    assert compared == [f"tour-D5-CS{number}" for number in range(1, 24)]


def test_thesis_results_follow_the_content_not_the_name():
    instance = framework("tour-D5-CS5")
    assert thesis.thesis_best(dataclasses.replace(instance, name="mine")).penalty == 3314.94
    assert thesis.thesis_best(dataclasses.replace(instance, rotation_weight=1.0)) is None

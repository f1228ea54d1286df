"""The ward file's rules, against a plain count on random rosters."""

import datetime as dt
import random
from fractions import Fraction
from types import SimpleNamespace

import pytest
from ward_count import outside, units

import nrp_toolkit as nrp

SHIFTS = {
    "D": {"time": "07:00-15:00", "hours": 7.5},
    "L": {"time": "13:30-21:30"},
    "N": {"time": "21:00-07:30", "hours": 10},
}
PER = "period", "week", "any 7 days"
ENTRIES = [
    {"rule": "contract-hours", "under": 2, "over": 3},
    {"rule": "contract-hours", "over": 0},
    *({"rule": "hours", "min": 25, "max": 36, "per": per} for per in PER),
    *({"rule": "shifts", "shift": ["L", "N"], "min": 2, "max": 3, "per": per} for per in PER),
    *({"rule": "shifts", "days": "weekends", "min": 1, "max": 1, "per": per} for per in PER),
    {"rule": "consecutive-days", "min": 2, "max": 3},
    {"rule": "consecutive-days", "shift": "N", "min": 3},
    {"rule": "consecutive-days-off", "min": 2, "max": 2},
    *({"rule": "rest", "min": least} for least in (6, 11, 16)),
    {"rule": "days-off-after", "shift": "N", "min": 2},
    {"rule": "days-off-after", "shift": ["L", "N"], "min": 3},
    {"rule": "days-off-after", "min": 2},
    {"rule": "complete-weekends"},
    *({"rule": "weekends", "max": most} for most in (0, 1)),
    {"rule": "consecutive-weekends", "max": 1},
    {"rule": "fair-share", "shift": "D"},
    {"rule": "fair-share", "days": "weekends"},
    {"rule": "together", "with": "Ben"},
    {"rule": "apart", "with": "Ben"},
]


def draw(seed, folder, previous):
    rng = random.Random(seed)
    start, n = dt.date(2027, 3, 1 + seed % 7), rng.randint(7, 23)
    before = rng.choice([1, 3, 8, 20]) if previous else 0
    hours = {"Anna": Fraction(75, 2), "Ben": Fraction(30), "Chloe": Fraction(45, 2)}
    leave = {id: rng.sample(range(n), 2) for id in hours}
    lines = {
        id: {d: rng.choice(["", "", "D", "L", "N"]) for d in range(-before, n)} for id in hours
    }
    content = {
        "start": start,
        "days": n,
        "shifts": SHIFTS,
        "staff": {
            id: {"hours": float(hours[id]), "leave": [start + dt.timedelta(d) for d in leave[id]]}
            for id in hours
        },
        "cover": [
            {"min": 1, "max": 1, "weight": 1},
            {"shift": "D", "days": "weekdays", "min": 2, "who": ["Anna", "Ben"], "weight": 1},
        ],
        "requests": [
            {"name": "off", "days": "Mon", "off": True, "shift": "N", "weight": 1},
            {"name": "on", "who": "Ben", "work": True, "shift": ["D", "L"], "weight": 1},
        ],
        "rules": [entry | {"name": str(at), "weight": 0.1} for at, entry in enumerate(ENTRIES)],
    }
    if previous:
        rows = [["employee", *map(str, range(before))]]
        rows += [[id, *(line[d] for d in range(-before, 0))] for id, line in lines.items()]
        content["previous"] = folder / "previous.csv"
        content["previous"].write_text("\n".join(map(",".join, rows)))
    instance = nrp.ward(content)
    roster = nrp.Roster(instance, {id: [lines[id][d] or None for d in range(n)] for id in hours})
    return SimpleNamespace(
        start=start, num_days=n, hours=hours, leave=leave, lines=lines, roster=roster
    )


@pytest.mark.parametrize("previous", [False, True])
def test_each_rule_equals_a_plain_count(tmp_path, previous):
    charged = set()
    for seed in range(42):
        case = draw(seed, tmp_path, previous)
        report = nrp.validate(case.roster.instance, case.roster)
        found, lines = report.by_rule(), case.lines
        charged |= found.keys()
        for at, entry in enumerate(ENTRIES):
            expected = sum(units(entry, case, id) for id in lines)
            assert found.get(str(at), 0) * 10 == expected, (seed, entry)
        cover = off = on = 0
        for day in range(case.num_days):
            cells, weekday = [line[day] for line in lines.values()], (seed + day) % 7
            cover += sum(abs(cells.count(shift) - 1) for shift in "DLN")
            cover += outside(cells[:2].count("D"), {"min": 2}) * (weekday < 5)
            off += cells.count("N") * (weekday == 0)
            on += cells[1] not in ("D", "L")
        assert [found.get(name, 0) for name in ("cover", "off", "on")] == [cover, off, on]
        on_leave = sum(bool(lines[id][day]) for id in lines for day in case.leave[id])
        assert len(report.hard_violations) == on_leave
    assert charged >= set(map(str, range(len(ENTRIES))))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(7))
def test_the_translation_and_instance_json_agree(tmp_path, seed):
    roster = draw(seed, tmp_path, previous=seed != 0).roster
    instance = roster.instance
    problem = nrp.translate(instance)
    cost = problem.cost(roster.to_array())
    assert cost % nrp.HARD == nrp.validate(instance, roster).penalty * problem.scale
    nrp.write_instance(instance, tmp_path / "ward.json", "instance-json")
    assert nrp.read_instance(tmp_path / "ward.json") == instance


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "tsv"])
@pytest.mark.parametrize(
    "rule",
    # Not both: a first period may end on a short run that the hours forbid to go on.
    [{"rule": "consecutive-days", "min": 2}, {"rule": "hours", "max": 40, "per": "any 7 days"}],
)
def test_two_periods_break_no_hard_rule_at_the_join(tmp_path, suffix, rule):
    content = {
        "shifts": SHIFTS,
        "staff": {id: {} for id in "ABCEFGHI"},
        # Hard cover may be out of reach after a first period that knew nothing of the second.
        "cover": [{"min": 1, "weight": 1}],
        "rules": [
            rule,
            {"rule": "consecutive-days", "max": 4},
            {"rule": "consecutive-days-off", "min": 2, "max": 5},
            {"rule": "rest", "min": 11},
            {"rule": "days-off-after", "shift": "N", "min": 2},
            {"rule": "consecutive-weekends", "max": 2},
        ],
    }
    path = tmp_path / f"first.{suffix}"
    first = nrp.solve(nrp.ward(content | {"start": "2027-03-01", "days": 17}), target=0)
    nrp.write_roster(first, path)
    later = nrp.ward(content | {"start": "2027-03-18", "days": 11, "previous": path})
    second = nrp.solve(later, time_limit=5).roster.lines
    whole = nrp.ward(content | {"start": "2027-03-01", "weeks": 4})
    lines = {id: line + second[id] for id, line in first.roster.lines.items()}
    assert not nrp.validate(whole, nrp.Roster(whole, lines)).hard_violations

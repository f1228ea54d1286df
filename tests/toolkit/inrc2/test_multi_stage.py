"""Multi-stage solving, on a made-up ward of eight nurses."""

import json
import pickle
import random
import signal
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io import rules
from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.inrc2 import files
from nrp_io.formats.inrc2.history import next_history
from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.model import (
    Contract,
    History,
    Nurse,
    NurseHistory,
    Requirement,
    Scenario,
    ShiftOffRequest,
    ShiftType,
    Week,
)
from nrp_io.formats.inrc2.solutions import to_solutions
from nrp_io.formats.parsing.source import join_paths
from nrp_io.rules import DayTest, Limit, Sense
from nrp_toolkit.cli import main
from nrp_toolkit.cli.commands.inrc2 import solve as command
from nrp_toolkit.inrc2 import custom_file, look_ahead
from nrp_toolkit.inrc2.forecast import demand_of, groups
from nrp_toolkit.inrc2.params import MultiStageParams
from nrp_toolkit.inrc2.weeks import cut, weekly
from nrp_toolkit.solving.week_planner import WeekPlanner

SKILLS = ("Head", "Aide")
SCENARIO = Scenario(
    "ward8",
    3,
    SKILLS,
    (ShiftType("E", (2, 5)), ShiftType("N", (2, 4), ("E",))),
    (Contract("Full", (8, 13), (2, 5), (1, 3), 2, True),),
    tuple(Nurse(f"A{n}", "Full", SKILLS if n < 3 else SKILLS[1:]) for n in range(8)),
)
HISTORY = History(
    0, "ward8", tuple(NurseHistory(n.id, 0, 0, None, 0, 0, 2) for n in SCENARIO.nurses)
)
BRIEF = {"mode": "multi-stage", "threads": 1, "max_iterations": 3, "time_limit": 600}


def week(seed):
    draw = random.Random(seed).randint

    def days(least, most):
        return tuple((n := draw(least, most), n + draw(0, 1)) for _ in range(7))

    rows = [Requirement(shift, "Aide", days(1, 1)) for shift in "EN"]
    rows += [Requirement("E", "Head", days(0, 1)), Requirement("N", "Head", ((0, 0),) * 7)]
    return Week("ward8", tuple(rows), (ShiftOffRequest(f"A{draw(0, 7)}", None, draw(0, 6)),))


def written(folder, seeds, edition="txt"):
    documents = {"Sc": SCENARIO, "H0": HISTORY} | {f"WD-{seed}": week(seed) for seed in seeds}
    for name, document in documents.items():
        files.write(document, folder / f"{name}.{edition}")
    return [folder / f"{name}.{edition}" for name in ("Sc", "H0", *(f"WD-{s}" for s in seeds))]


def instance_of(folder, *seeds):
    return nrp.read_instance(join_paths(written(folder, seeds)))


def test_later_weeks_change_no_earlier_roster(tmp_path):
    orders = (1, 2, 3), (1, 2, 4), (1, 5, 6)
    results = [nrp.solve(instance_of(tmp_path, *seeds), **BRIEF) for seeds in orders]
    for result in results:
        assert (result.mode, result.status, result.lower_bound) == ("multi-stage", "feasible", None)
        assert result.seconds_to_best <= result.seconds
    first, second, third = (to_solutions(result.roster) for result in results)
    assert first[:2] == second[:2] and first[2] != second[2]
    assert first[0] == third[0] and first[1] != third[1]


def test_the_planner_is_given_only_the_weeks_so_far(tmp_path, monkeypatch):
    calls, plan = [], WeekPlanner.plan

    def spy(self, rest, seen, seconds):
        calls.append((rest, seen))
        assert seconds <= 600 / 3
        return plan(self, rest, seen, seconds)

    monkeypatch.setattr(WeekPlanner, "plan", spy)
    result = nrp.solve(instance_of(tmp_path, 1, 2, 3), **BRIEF)
    history, seen = HISTORY, ()
    for count, solution in enumerate(to_solutions(result.roster, "ward8"), 1):
        unknown = [Week("ward8", (), ())] * (3 - count)
        rest = build_instance(SCENARIO, history, [week(count), *unknown])
        seen += (demand_of(rest),)
        assert set(seen[-1].requirements) == set(week(count).requirements)
        assert calls[count - 1] == (rest, seen)
        history = next_history(history, solution)


@pytest.mark.slow
def test_a_copy_without_files_gives_the_same_roster(tmp_path):
    instance = instance_of(tmp_path, 1, 2, 3)
    expected = nrp.solve(instance, **BRIEF).roster.lines
    nrp.write_instance(instance, tmp_path / "copy.json", format="instance-json")
    for path in tmp_path.glob("*.txt"):
        path.unlink()
    saved, pickled = nrp.read_instance(tmp_path / "copy.json"), pickle.loads(pickle.dumps(instance))
    for copy in (instance, saved, pickled, replace(instance, format="", path=None)):
        assert nrp.solve(copy, **BRIEF).roster.lines == expected


def with_rules(instance, *added, **fields):
    first, *others = instance.employees
    first = replace(first, rules=first.rules + added, **fields)
    return replace(instance, employees=(first, *others))


WORK = DayTest(any_of=frozenset("EN"))
LEAVE = rules.Request(name="Leave", hard=True, days=range(12, 17), unwanted=WORK)


def test_edits_are_honoured(tmp_path):
    instance = instance_of(tmp_path, 1, 2, 3)
    more = rules.Cover(name="More", hard=True, day=9, cells=((9, "E"),), limit=Limit(Sense.MIN, 5))
    cover = [replace(rule, weight=7 * rule.weight) for rule in instance.cover]
    edited = replace(instance, employees=instance.employees[:-1], cover=[*cover, more])
    edited = with_rules(edited, LEAVE, preassigned={(19, "N/Head")})
    result = nrp.solve(edited, **BRIEF)
    lines = result.roster.lines
    assert result.feasible and "A7" not in lines
    assert lines["A0"][12:17] == ((),) * 5 and lines["A0"][19] == ("N/Head",)
    assert sum(line[9] in (("E/Head",), ("E/Aide",)) for line in lines.values()) >= 5


def test_edits_to_later_weeks_are_not_shown(tmp_path):
    instance = instance_of(tmp_path, 1, 2, 3)
    edited = with_rules(instance, LEAVE, preassigned={(19, "N/Head")}, frozen_days={8})
    assert cut(edited, {}, 3) == cut(instance, {}, 3)


@pytest.mark.parametrize("seed", range(30))
def test_the_weeks_penalties_add_up_to_that_of_the_whole(seed):
    draw = random.Random(seed)

    def common():
        limit = Limit(draw.choice(list(Sense)), draw.randint(0, 9))
        return {"name": "Added", "weight": draw.randint(1, 9), "limit": limit}

    test = replace(WORK, true_on=frozenset({6, 7}), false_on=frozenset({15}))
    days, values = tuple((day,) for day in range(21)), (("E", 1), ("N", 2))
    added = (
        replace(LEAVE, hard=False, unwanted=test),
        rules.Run(**common(), test=test, units=days, carry=draw.randint(0, 11)),
        rules.Workload(**common(), windows=(range(21),), values=values, offset=2),
        rules.Workload(**common(), windows=(range(2, 7), range(14, 21)), values=values),
        rules.PatternCount(**common(), patterns=(rules.Pattern((test, WORK), (5, 7, 14)),)),
        rules.Succession(name="Added", next_day=((None, "N", 1), ("E", None, 2))),
    )
    whole = weekly(with_rules(build_instance(SCENARIO, HISTORY, [week(1)] * 3), *added))
    cells = (), ("E/Aide",), ("E/Aide",), ("N/Aide",), ("E/Aide", "N/Aide")
    lines = {nurse.id: tuple(draw.choices(cells, k=21)) for nurse in whole.employees}
    total = 0
    for day in (0, 7, 14):
        part = cut(whole, {id: line[:day] for id, line in lines.items()}, 1)
        roster = nrp.Roster(part, {id: line[day : day + 7] for id, line in lines.items()})
        total += nrp.validate(part, roster).penalty
    assert total == nrp.validate(whole, nrp.Roster(whole, lines)).penalty


def test_a_users_solver_is_shown_nothing_of_later_weeks(tmp_path):
    shown = []

    def idle(instance, *, time_limit, seed, threads):
        shown.append((instance, instance.name, instance.path))
        return [[0] * instance.num_days] * 8

    for seeds in ((1, 2, 3), (1, 2, 4)):
        nrp.solve(instance_of(tmp_path, *seeds), solver=idle, mode="multi-stage")
    assert shown[:2] == shown[3:5] and shown[2] != shown[5]
    assert {each[1:] for each in shown} == {("look-ahead", None)}


def test_an_interrupt_still_gives_a_whole_feasible_roster(tmp_path):
    result = nrp.solve(
        instance_of(tmp_path, 1, 2, 3),
        mode="multi-stage",
        time_limit=600,
        on_progress=lambda _: signal.raise_signal(signal.SIGTERM) if _.penalty is None else None,
    )
    assert result.interrupted and result.feasible


def test_an_interrupted_function_keeps_the_weeks_that_it_has_fixed(tmp_path):
    def once(instance, *, time_limit, seed, threads):
        if instance.num_days < 21:
            signal.raise_signal(signal.SIGTERM)
        return [[2] * instance.num_days] * 8

    result = nrp.solve(instance_of(tmp_path, 1, 2, 3), solver=once, mode="multi-stage")
    assert result.interrupted and not result.feasible
    assert result.roster.to_array()[0].tolist() == [2] * 7 + [0] * 14


def test_what_cannot_be_solved_by_weeks_is_refused(tmp_path):
    instance = instance_of(tmp_path, 1, 2, 3)
    start = nrp.Roster.from_array(instance, [[0] * 21] * 8)
    limit = Limit(Sense.MAX, 1)
    ratio = rules.Ratio(name="Nights", shifts=frozenset("N"), limit=limit)
    across = rules.Cover(name="Across", day=6, cells=((6, "N"), (7, "E")), limit=limit)
    for given, options, cause in [
        ("ward", {}, "INRC-II"),
        ("tour-D5-CS1", {}, "INRC-II"),
        (with_rules(instance, ratio), {}, "Ratio rule 'Nights' of employee A0"),
        (replace(instance, cover=[across]), {}, "Cover rule 'Across' on 2015-01-11"),
        (instance, {"start": start}, "no start"),
        (instance, {"mode": "weekly"}, "'static' or 'multi-stage'"),
    ]:
        with pytest.raises(InputError, match=cause):
            nrp.solve(given, **{"mode": "multi-stage", **options})


def test_the_command_reports_its_mode(tmp_path):
    name = str(join_paths(written(tmp_path, (1, 2, 3))))
    line = ["solve", name, "--mode", "multi-stage", "--max-iterations", "1", "--json"]
    found = json.loads(CliRunner().invoke(main, line).stdout)
    assert (found["mode"], found["lower_bound"]) == ("multi-stage", None)


def test_groups_are_the_staff_of_a_skill_and_all_that_skills_connect():
    held = [("a",), ("a", "b"), ("b",), ("c",)]
    nurses = tuple(Nurse(str(n), "Full", skills) for n, skills in enumerate(held))
    scenario = replace(SCENARIO, skills=("a", "b", "c", "d"), nurses=nurses)
    states = tuple(replace(HISTORY.nurses[0], nurse=nurse.id) for nurse in nurses)
    history = replace(HISTORY, nurses=states)
    found = groups(build_instance(scenario, history, [Week("ward8", (), ())]))
    spelt = {("".join(sorted(g.nurses)), "".join(sorted(g.skills)), g.inner) for g in found}
    assert spelt == {("01", "a", True), ("12", "b", True), ("012", "ab", False), ("3", "c", False)}


@pytest.mark.parametrize("seed", range(5))
def test_prorating_keeps_the_wards_capacity(seed):
    draw = random.Random(seed).randint
    states = tuple(replace(n, shifts=draw(0, 15), weekends=draw(0, 3)) for n in HISTORY.nurses)
    whole = build_instance(SCENARIO, replace(HISTORY, nurses=states), [week(1)] * 7)
    part = cut(whole, {}, num_weeks := draw(1, 6), prorate=True)
    exact = [Fraction(num_weeks, 7) * max(13 - state.shifts, 0) for state in states]
    most = [nurse.rules[-2].limit.bound for nurse in part.employees]
    assert abs(sum(most) - sum(exact)) <= 0.5
    assert all(abs(a - b) < 1 for a, b in zip(most, exact, strict=True))


def test_sunday_nights_that_put_monday_out_of_reach_are_dear():
    demand = (Requirement("E", "Head", ((1, 1),) * 7), Requirement("N", "Head", ((1, 1),) * 7))
    params = MultiStageParams(weeks_ahead=0)
    weeks = [Week("ward8", demand, ())] * 3
    instance = look_ahead.look_ahead(build_instance(SCENARIO, HISTORY, weeks), weeks[:1], params)

    def risk(nights):
        x = [[0] * 6 + [3 * (nurse < nights)] for nurse in range(8)]
        report = nrp.validate(instance, nrp.Roster.from_array(instance, x))
        return sum(v.penalty for v in report.violations if v.rule == "Next Monday's minimum")

    assert risk(1) == 0 and risk(3) > 800


@pytest.fixture
def call(monkeypatch):
    """Call the week's solver as the simulator does, and note the limit that it searches under."""
    solve = command.driver.solve

    def briefly(instance, **options):
        run.limit = options["time_limit"]
        return solve(instance, **options | {"time_limit": 600, "max_iterations": 3})

    def run(**options):
        line = [word for key, value in options.items() for word in (f"--{key}", value)]
        quoted = [f'"{word}"' if hasattr(word, "name") else str(word) for word in line]
        return CliRunner().invoke(main, ["inrc2", "solve", *quoted])

    monkeypatch.setattr(command.driver, "solve", briefly)
    monkeypatch.setattr(command, "_process_age", lambda: 2.0)
    return run


def test_the_weekly_command_gives_the_roster_of_multi_stage_mode(tmp_path, call):
    sce, his, *weeks = written(tmp_path, (1, 2, 3))
    whole = nrp.solve(instance_of(tmp_path, 1, 2, 3), seed=7, **BRIEF)
    custom, sol = {"cusOut": tmp_path / "custom"}, tmp_path / "sol.txt"
    for path, expected in zip(weeks, to_solutions(whole.roster, "ward8"), strict=True):
        done = call(timeout=30.5, sol=sol, rand=7, **custom, week=path, his=his, sce=sce)
        assert done.exit_code == 0 and not done.stderr and call.limit < 28.5
        assert files.read_solution(sol) == expected
        history, his = next_history(files.read_history(his), expected), tmp_path / "history.txt"
        files.write(history, his)
        custom["cusIn"] = custom["cusOut"]
    assert "none is left" in call(sce=sce, his=his, week=weeks[0], sol=sol).stderr


@pytest.mark.parametrize("edition", ["json", "xml"])
def test_the_solution_has_the_edition_of_the_inputs(tmp_path, call, edition):
    sce, his, data = written(tmp_path, (1,), edition)
    files.write(replace(HISTORY, week=2), his)
    assert call(sce=sce, his=his, week=data, sol=tmp_path / "sol").exit_code == 0
    solution = files.read_solution(tmp_path / "sol")
    assert (files.edition_of(tmp_path / "sol"), solution.week) == (edition, 2)
    assert call.limit < 8
    assert call(sce=sce, his=his, week=data, sol=his).exit_code == 2


def test_a_custom_file_gives_only_earlier_weeks_or_a_warning(tmp_path):
    path, history = tmp_path / "custom", replace(HISTORY, week=1)
    path.write_bytes(custom_file.render("ward8", {0: week(1), 1: week(2), 2: week(3)}))
    assert custom_file.read(str(path), history) == {0: replace(week(1), requests=())}
    for content in (b"", b"[1, 2]", path.read_bytes()[:-9], custom_file.render("other", {})):
        path.write_bytes(content)
        with pytest.warns(NrpWarning, match="from this week alone"):
            assert custom_file.read(str(path), history) == {}

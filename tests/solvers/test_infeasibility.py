"""Proofs of infeasibility, against brute force, and how they are worded."""

import json
import random
from dataclasses import replace

import pytest
from brute_force import all_tours, least_cost
from click.testing import CliRunner
from random_instances import one_shift_a_day, random_instance

import nrp_toolkit as nrp
from nrp_io import rules
from nrp_io.instance import Employee
from nrp_io.problem import HARD
from nrp_io.translate import translate
from nrp_solvers.infeasibility import find_causes, find_cover_causes
from nrp_toolkit.cli import main
from nrp_toolkit.result import Progress
from nrp_toolkit.solving.nurse import infeasibility


def tiny(seed):
    return random_instance(seed, num_employees=2, num_days=4, hard=0.05 + seed % 4 * 0.1)


def test_causes_are_true_and_no_tourless_employee_is_missed():
    num_employees = num_rows = 0
    for seed in range(300):
        problem = translate(tiny(seed))
        found = find_causes(problem, problem.empty_tours(), lambda: False)
        assert found.employees == [
            e
            for e in range(2)
            if all(problem.tour_cost(e, t) >= HARD for t in all_tours(problem, e))
        ]
        for unmet in found.rows:
            alone = replace(problem, cover=(problem.cover[unmet.row],), conflicts=())
            assert least_cost(alone) >= HARD
        num_employees += len(found.employees)
        num_rows += len(found.rows) * (not found.employees)
    assert num_employees > 20 and num_rows > 10


@pytest.mark.needs_jit
@pytest.mark.parametrize("solver", ["chair", "chair-bp"])
@pytest.mark.slow
def test_only_what_is_infeasible_is_called_proved(solver):
    proved = 0
    for seed in range(30):
        result = nrp.solve(tiny(seed), solver=solver, threads=1, max_iterations=30)
        if result.proved_infeasible:
            proved += 1
            assert least_cost(translate(tiny(seed))) >= HARD
            assert result.status == "infeasible"
    assert proved > 3


def test_a_row_is_named_when_a_hard_rule_keeps_staff_from_it():
    never = rules.Workload(
        name="Nights", hard=True, windows=(range(4),), values=(("N", 1),), limit=rules.NEVER
    )
    two = rules.Limit(rules.Sense.MIN, 2)
    row = rules.Cover(
        name="Cover", hard=True, subject="shift N", day=1, cells=((1, "N"),), limit=two
    )
    instance = replace(tiny(0), employees=(Employee("A", (never,)), Employee("B")), cover=(row,))
    assert nrp.solve(instance, solver="chair", max_iterations=1).infeasibility_causes == (
        "On 2025-01-07, the hard cover of shift N cannot be met: it takes at least 2, "
        "and at most 1 can work it.",
    )


@pytest.mark.needs_jit
def test_the_command_names_the_employee(tmp_path):
    # Six shifts are due in a week, with at most two in a row.
    (tmp_path / "week.txt").write_text(
        "SECTION_HORIZON\n7\n\nSECTION_SHIFTS\nD,480,\n\nSECTION_STAFF\n"
        "Ann,D=7,3360,2880,2,1,1,1\nBob,D=7,3360,480,5,1,1,1\n\nSECTION_COVER\n0,D,1,100,1\n"
    )
    line = ["solve", str(tmp_path / "week.txt"), "--max-iterations", "50"]
    text = CliRunner().invoke(main, line)
    assert text.exit_code == 1 and "infeasible, proved" in text.stdout
    found = json.loads(CliRunner().invoke(main, [*line, "--json"]).stdout)
    assert found["proved_infeasible"] is True
    assert found["infeasibility_causes"] == ["The hard rules of employee Ann admit no tour."]


def needing(*rows, staff=3, num_shifts=2, doubles=False):
    """Make two days with no rules but hard minima on the second: (shifts, number, employees)."""
    cover = [
        rules.Cover(
            name="Cover",
            hard=True,
            subject=f"shift {ids}",
            day=1,
            cells=[(1, id) for id in ids],
            limit=rules.Limit(rules.Sense.MIN, number),
            employees=frozenset(who[0]) if who else None,
        )
        for ids, number, *who in rows
    ]
    employees = [Employee(id) for id in "ABCDE"[:staff]]
    instance = replace(random_instance(0, 1, 2, num_shifts), employees=employees, cover=cover)
    return instance if doubles else one_shift_a_day(instance)


FIRST, SECOND, THIRD = (shift.id for shift in random_instance(0, 1, 2, 3).shifts)


def test_a_days_shortage_is_true_and_none_is_missed_among_separate_shifts():
    num_days = 0
    for seed in range(150):
        rng = random.Random(seed)
        groups = [FIRST, SECOND, THIRD] + [FIRST + SECOND] * (seed % 2)
        rows = [(ids, rng.randint(0, 2), rng.sample("ABC", rng.randint(2, 3))) for ids in groups]
        problem = translate(needing(*rows, num_shifts=3))
        found = find_cover_causes(problem)
        infeasible = least_cost(problem) >= HARD
        assert any(found) <= infeasible if seed % 2 else any(found) == infeasible
        for unmet in found.days:
            assert unmet.needed > unmet.available
            assert (
                least_cost(replace(problem, cover=[problem.cover[r] for r in unmet.rows])) >= HARD
            )
            num_days += 1
    assert num_days > 20


def never_called(instance, *, time_limit, seed, threads):
    raise AssertionError("the search was not spared")


@pytest.mark.needs_jit
@pytest.mark.parametrize("solver", ["chair", "chair-bp", "highs", never_called])
@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (needing((FIRST, 4)), "it takes at least 4, and at most 3 can work it"),
        (needing((FIRST, 4), doubles=True), "it takes at least 4, and at most 3 can work it"),
        (needing((FIRST, 2), (SECOND, 2)), "together they take at least 4 people, and at most 3"),
    ],
)
def test_cover_that_cannot_be_met_spares_the_search(instance, cause, solver):
    result = nrp.solve(instance, solver=solver, time_limit=30)
    assert (result.status, result.proved_infeasible) == ("infeasible", True)
    assert (result.lower_bound, result.conditions, result.roster.instance) == (None, (), instance)
    assert not any(cell for line in result.roster.lines.values() for cell in line)
    assert cause in result.infeasibility_causes[0] and cause in str(result)


@pytest.mark.parametrize("most", [0, 64])
@pytest.mark.parametrize("rows", [[(FIRST, 2), (SECOND, 2)], [(FIRST + SECOND, 4)]])
def test_nothing_is_proved_where_doubles_meet_the_cover(rows, most, monkeypatch):
    monkeypatch.setattr(infeasibility, "MOST_DOUBLES", most)
    assert infeasibility.prove(needing(*rows), None, 9)
    assert not infeasibility.prove(needing(*rows, doubles=True), None, 9)
    assert infeasibility.prove(needing((FIRST + SECOND, 7), doubles=True), None, 9)


@pytest.mark.needs_jit
def test_an_employee_without_a_tour_ends_a_search_that_proves_nothing():
    heading = {"name": "Shifts", "hard": True, "windows": ((0, 1),), "values": ((FIRST, 1),)}
    limits = rules.Limit(rules.Sense.MIN, 2), rules.Limit(rules.Sense.MAX, 1)
    torn = Employee("A", tuple(rules.Workload(**heading, limit=limit) for limit in limits))
    instance = one_shift_a_day(replace(needing(), employees=[torn]))
    result = nrp.solve(instance, solver="chair", time_limit=120)
    assert result.infeasibility_causes == ("The hard rules of employee A admit no tour.",)
    assert result.seconds < 120


@pytest.mark.needs_jit
@pytest.mark.parametrize("proved", [False, True])
def test_an_infeasible_result_shows_no_bound_and_no_penalty(proved, monkeypatch, tmp_path):
    history = (Progress(0.1, None, 777),)
    result = nrp.solve(needing((FIRST, 4)))
    result = replace(result, lower_bound=777, history=history, proved_infeasible=proved)
    monkeypatch.setattr("nrp_toolkit.cli.commands.solve.solving.solve", lambda *_, **__: result)
    page = tmp_path / "page.html"
    text = CliRunner().invoke(main, ["solve", "ward", "--report", str(page)]).stdout
    assert "none: INFEASIBLE" in text
    for shown in (text, str(result), page.read_text(encoding="utf-8")):
        assert "lower bound" not in shown.lower() and "at most 3 can" in " ".join(shown.split())

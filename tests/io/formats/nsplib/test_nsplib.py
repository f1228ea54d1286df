"""NSPLib's reader, against a scorer that works on the files' numbers alone."""

import itertools
import json
import random

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io.errors import InputError
from nrp_io.formats.check import check_instance
from nrp_toolkit.cli import main

PROBLEM = "2 3 3\n\n1 1 0\n0 1 0\n1 0 0\n\n1 2 3 4 1 1 2 2 2\n3 1 2 1 1 4 2 3 1\n"
CASE = "3 3\n\n1 3\n\n1 3\n\n1 3 0 3\n1 2 0 3\n1 1 0 0\n"


def saved(folder, problem=PROBLEM, case=CASE, names=("p.nsp", "c.gen")):
    for name, text in zip(names, (problem, case), strict=True):
        (folder / name).write_text(text)
    return ":".join(str(folder / name) for name in names)


def text_of(*rows):
    return "".join("\t".join(map(str, row)) + "\t\r\n" for row in rows)


def obvious_score(lines, demand, costs, limits, successions):
    """Return the penalty and the feasibility. In `lines` the last shift is the day off."""
    off = len(demand[0]) - 1
    penalty = sum(costs[n][d][s] for n, line in enumerate(lines) for d, s in enumerate(line))
    for day, wanted in enumerate(demand):
        for shift in range(off):
            penalty += 100 * max(0, wanted[shift] - sum(line[day] == shift for line in lines))
    kept = []
    for line in lines:
        checks = [([s != off for s in line], limits[1], limits[0])]
        checks += [
            ([s == t for s in line], limits[2 + t][:2], limits[2 + t][2:]) for t in range(off)
        ]
        for flags, run, total in checks:
            kept.append(total[0] <= sum(flags) <= total[1])
            kept += [
                run[0] <= len(list(days)) <= run[1] for on, days in itertools.groupby(flags) if on
            ]
        if successions:
            kept += [a == off or a <= b for a, b in itertools.pairwise(line)]
    return penalty, all(kept)


@pytest.mark.parametrize("suffix", ["", ":any-succession"])
@pytest.mark.slow
def test_random_rosters_score_as_the_numbers_say(tmp_path, suffix):
    verdicts = []
    for seed in range(60):
        rng = random.Random(seed)
        nurses, days, shifts = rng.randint(1, 2), rng.randint(1, 6), rng.randint(2, 4)

        def limit(least, rng=rng, days=days):
            low = least + (rng.random() < 0.2)
            return [low, max(low, days - rng.choice([0, 0, 1, 3]))]

        demand = [[*rng.choices(range(3), k=shifts - 1), 0] for _ in range(days)]
        costs = [[rng.choices(range(5), k=shifts) for _ in range(days)] for _ in range(nurses)]
        limits = [limit(0), limit(1), *(limit(1) + limit(0) for _ in range(shifts))]
        problem = text_of([nurses, days, shifts], *demand, *(itertools.chain(*c) for c in costs))
        instance = nrp.read_instance(
            saved(tmp_path, problem, text_of([days, shifts], *limits)) + suffix
        )
        for _ in range(15):
            lines = [rng.choices(range(shifts), k=days) for _ in range(nurses)]
            array = [[(s + 1) % shifts for s in line] for line in lines]
            report = nrp.validate(instance, nrp.Roster.from_array(instance, array))
            expected = obvious_score(lines, demand, costs, limits, not suffix)
            assert (report.penalty, report.feasible) == expected, seed
            verdicts.append(report.feasible)
    assert 100 < sum(verdicts) < len(verdicts) - 100


def test_only_a_dearer_choice_is_a_violation_of_a_day(tmp_path):
    instance = nrp.read_instance(saved(tmp_path))
    report = nrp.validate(instance, nrp.Roster.from_array(instance, [[1, 2, 0], [2, 0, 1]]))
    assert report.by_rule() == {"LeastPreferenceCost": 7, "Preference": 4}
    assert [(v.employee, *v.days) for v in report.violations if v.days] == [("2", 1), ("2", 2)]


@pytest.mark.slow
def test_the_evaluator_agrees_with_the_validator(tmp_path):
    instance = nrp.read_instance(saved(tmp_path))
    evaluator = nrp.Evaluator(instance)
    for array in ([[1, 2, 0], [2, 0, 1]], [[2, 1, 0], [0, 0, 1]]):
        evaluator.reset(array)
        report = nrp.validate(instance, evaluator.roster())
        assert (evaluator.penalty, not evaluator.hard) == (report.penalty, report.feasible)


@pytest.mark.parametrize(
    ("suffix", "status", "words"), [("", 1, "append"), (":any-succession", 0, "any shift")]
)
def test_the_output_names_the_reading(tmp_path, suffix, status, words):
    name, roster, page = saved(tmp_path) + suffix, str(tmp_path / "r.csv"), tmp_path / "r.html"
    instance = nrp.read_instance(name)
    assert words in instance.reading
    nrp.write_roster(nrp.Roster.from_array(instance, [[2, 1, 0], [1, 2, 0]]), roster)
    for command, code in ((["info", name], 0), (["validate", name, roster], status)):
        shown = CliRunner().invoke(main, command)
        assert shown.exit_code == code
        assert "NSPLib, partly inferred" in shown.stdout
        fields = json.loads(CliRunner().invoke(main, [*command, "--json"]).stdout)
        assert fields["reading"] == instance.reading
    CliRunner().invoke(main, ["report", name, roster, "-o", str(page)])
    assert words in page.read_text(encoding="utf-8")


def test_a_conversion_scores_alike(tmp_path):
    instance = nrp.read_instance(saved(tmp_path))
    nrp.write_instance(instance, tmp_path / "i.json", "instance-json")
    copy = nrp.read_instance(tmp_path / "i.json")
    assert (copy, copy.reading) == (instance, instance.reading)
    nrp.write_instance(instance, tmp_path / "i.ros")
    both = instance, nrp.read_instance(tmp_path / "i.ros")
    for line in itertools.product(range(3), repeat=3):
        ours, theirs = (nrp.validate(i, nrp.Roster.from_array(i, [line, [1, 2, 0]])) for i in both)
        assert (ours.penalty, ours.feasible) == (theirs.penalty, theirs.feasible)


def test_files_are_told_by_content_and_named_by_their_set(tmp_path):
    folder = tmp_path / "N2"
    folder.mkdir()
    instance = nrp.read_instance(saved(folder, names=("7.txt", "9.txt")))
    assert (instance.name, instance.format) == ("N2/7:9", "nsplib")


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "words"),
    [
        ("p.nsp", "0 1 0", "0 x 0", 4, "whole numbers"),
        ("p.nsp", "0 1 0", "0 -1 0", 4, "'-1'"),
        ("p.nsp", "0 1 0", "0 " + "9" * 5000 + " 0", 4, "whole numbers"),
        ("p.nsp", "0 1 0", "0 1", 4, "this line has 2, not 3"),
        ("p.nsp", "0 1 0", "0 1 1", 4, "day off"),
        ("p.nsp", "3 1 2 1 1 4 2 3 1\n", "", 7, "the file ends here"),
        ("p.nsp", "2 3 1\n", "2 3 1\n5\n", 9, "the surplus starts here"),
        ("p.nsp", "2 3 3", "0 3 3", 1, "needs a nurse"),
        ("p.nsp", "2 3 3", "2 999999 3", 1, "too large"),
        ("p.nsp", "2 3 3", "999999 3 3", 1, "too large"),
        ("p.nsp", "2 3 3", "2 3 999999", 1, "too large"),
        ("p.nsp", PROBLEM, CASE, 1, "the problem comes first"),
        ("c.gen", CASE, PROBLEM, 1, "not a case"),
        ("c.gen", CASE, "3", 1, "starts with"),
        ("c.gen", "3 3", "7 3", 1, "for 7 days"),
        ("c.gen", "1 2 0 3", "3 2 0 3", 8, "minimum 3 is above"),
        ("c.gen", "1 2 0 3", "1 2 0", 8, "this line has 3, not 4"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_has_its_file_and_line(tmp_path, file, old, new, line, words):
    name, path = saved(tmp_path), tmp_path / file
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=words) as caught:
        nrp.read_instance(name)
    assert (caught.value.file, caught.value.line) == (str(path), line)
    assert [(found.file, found.line) for found in check_instance(name)] == [(str(path), line)]


@pytest.mark.parametrize(
    "name",
    ["p.nsp", "c.gen", "p.nsp:", "p.nsp:9", "p.nsp:any-succession", "c.gen:p.nsp", "p.nsp:c.gen:x"],
)
def test_an_incomplete_instance_names_nsplib(tmp_path, monkeypatch, name):
    saved(tmp_path)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="NSPLib"):
        nrp.read_instance(name)


@pytest.mark.parametrize(("problem", "optimum"), [(123, 1688), (124, 1558), (149, 1606)])
def test_case_10_solves_to_the_values_that_meet_their_bound(data, problem, optimum):
    folder = data / "nsplib"
    instance = nrp.read_instance(f"{folder}/N30/{problem}.nsp:{folder}/Cases/10.gen")
    result = nrp.solve(instance, threads=1)
    assert (result.penalty, result.lower_bound, result.feasible) == (optimum, optimum, True)

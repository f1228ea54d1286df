"""The reader and validator together give what the reference evaluator gives."""

import json
from collections import Counter, defaultdict
from pathlib import Path

import pytest

from nrp_io.formats.instances import read_instance
from nrp_io.roster import Roster
from nrp_validators import validate


def roster_of(instance, rows):
    cells = {id: row.split() for id, row in rows.items()}
    lines = {
        id: tuple(() if cell == "-" else tuple(cell.split("+")) for cell in row)
        for id, row in cells.items()
    }
    return Roster(instance, lines)


def compare(cases_file: Path, folder: Path, check=lambda *_: None):
    """Return the number of cases, and each figure that differs as (where, ours, theirs)."""
    cases = defaultdict(list)
    for text in cases_file.read_text().splitlines():
        case = json.loads(text)
        cases[case["instance"]].append(case)
    differences = []
    for name, group in cases.items():
        instance = read_instance(folder / f"{name}.ros")
        for case in group:
            report = validate(instance, roster_of(instance, case["rows"]))
            ours = Counter({"total": report.penalty})
            for violation in report.violations:
                ours[violation.employee, violation.rule] += violation.penalty
            theirs = Counter({"total": case["total"], (None, "cover"): case["cover"]})
            for id, penalties in case["rules"].items():
                theirs.update({(id, rule): penalty for rule, penalty in penalties.items()})
            differences += [
                ((name, case["case"], key), ours[key], theirs[key])
                for key in ours.keys() | theirs.keys()
                if ours[key] != theirs[key]
            ]
            assert report.feasible
            check(instance, report)
    return sum(map(len, cases.values())), differences


def assert_consistent(instance, report):
    """Every breakdown adds up, and every violation says who, when and by how much."""
    for totals in (report.by_class(), report.by_rule(), report.by_owner(), report.by_day()):
        assert sum(totals.values()) == report.penalty
    owners = {None, *(employee.id for employee in instance.employees)}
    for violation in report.violations:
        assert violation.owner in owners and violation.amount > 0, violation
        assert list(violation.days) == sorted(set(violation.days)), violation
        assert all(0 <= day < instance.num_days for day in violation.days), violation


@pytest.mark.slow
def test_probes_agree(probes):
    """Total, cover and each employee's penalty by rule agree on every probe case."""
    assert compare(probes / "cases.jsonl", probes, assert_consistent) == (481, [])


def test_a_sample_of_the_published_instances_agrees(data, tmp_path):
    folder = data / "asap-2.4"
    by_size = sorted((folder / "instances").glob("*.ros"), key=lambda path: path.stat().st_size)
    sample = [path.stem for path in by_size[:24:3]]
    rows = (folder / "cases.jsonl").read_text().splitlines()
    rows = [row for row in rows if json.loads(row)["instance"] in sample]
    (tmp_path / "cases.jsonl").write_text("\n".join(rows))
    assert len(rows) > 50
    assert compare(tmp_path / "cases.jsonl", folder / "instances") == (len(rows), [])


@pytest.mark.exhaustive
def test_published_instances_agree(data):
    """The same holds on the 45 published instances."""
    folder = data / "asap-2.4"
    assert compare(folder / "cases.jsonl", folder / "instances") == (765, [])

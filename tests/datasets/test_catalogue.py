import csv
import hashlib
from collections import Counter
from dataclasses import replace

import pytest

from nrp_datasets import (
    SUITES,
    catalogue,
    locate_instance,
    record_named,
    record_of,
    records,
    suite_named,
)
from nrp_io.formats.instances import read_instance
from nrp_io.formats.parsing.source import split_paths


def test_records_are_distinct_and_consistent():
    sizes = Counter(record.edition for record in records())
    assert sizes == {"asap-2.4": 45, "asap-3.0": 32, "curtois-qu": 24, "inrc1": 69, "inrc2": 88}
    contents = Counter((record.edition, record.fingerprint) for record in records())
    alike = {r.name: r.best_known for r in records() if contents[r.edition, r.fingerprint] > 1}
    # These two files differ in nothing but their ID.
    assert alike == {"sprint_hint02": 43, "sprint_late10": 43}
    for record in records():
        assert record.proved == (
            record.best_known is not None and record.best_known == record.lower_bound
        )
        # A quoted value is optimal only by the site's own bounds, or by being 0.
        if record.proved and record.second_hand:
            assert record.name.startswith("Instance") or record.best_known == 0
        assert bool(record.source) == (record.best_known is not None)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::nrp_io.errors.NrpWarning")
def test_fingerprints_are_current(data, sweep):
    # One instance of each INRC-II set stands for the rest, which are slow to read.
    for record in list({record.path: record for record in records()}.values())[sweep]:
        path = data / record.path
        located = locate_instance(record.full_name)
        assert split_paths(located)[0].samefile(path)
        assert hashlib.sha256(path.read_bytes()).hexdigest() == record.sha256
        assert record_of(read_instance(located)) == record, "run tools/refresh_catalogue.py"


def test_figures_are_those_of_the_source_table(data):
    with (data / "best-known-asap.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["edition"] in ("2.4", "both")]
    assert len(rows) == 45
    for row in rows:
        record = record_named(f"asap-2.4/{row['instance']}")
        ours = [record.best_known, record.thesis_penalty, record.thesis_seconds]
        columns = ["best_known", "crowe_2012_chair", "crowe_2012_seconds"]
        # The bound of QMC-2 was proved for its 3.0 edition only.
        if record.name != "QMC-2":
            ours.append(record.lower_bound)
            columns.append("lower_bound")
        assert ours == [int(row[column]) if row[column] else None for column in columns]


def test_figures_of_the_other_families_are_those_of_their_table(data):
    with (data / "best-known-siblings.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] in ("curtois-qu", "inrc1")]
    assert len(rows) == 84
    for row in rows:
        figures = int(row["best_known"]), int(row["lower_bound"]) if row["lower_bound"] else None
        named = catalogue.records_named(row["instance"])
        assert named[0].edition == row["family"]
        assert {(record.best_known, record.lower_bound) for record in named} == {figures}


def test_suites():
    names = {suite: [record.name for record in suite_named(suite.upper())] for suite in SUITES}
    sizes = {"thesis": 10, "asap-2.4": 45, "asap-3.0": 32, "curtois-qu": 24, "inrc1": 60}
    sizes |= {"inrc2": 88, "inrc2-selection": 28, "inrc2-final": 60, "inrc2-w4": 44, "inrc2-w8": 44}
    sizes |= {"nsplib": 1568, "nsplib-sample": 64}
    sizes |= {"nsplib-sample-diverse": 32, "nsplib-sample-realistic": 32}
    assert {suite: len(found) for suite, found in names.items()} == sizes
    assert names["curtois-qu"] == [f"Instance{number}" for number in range(1, 25)]
    assert names["inrc1"][4:6] == ["long05", "long_hidden01"]
    assert record_named("sprint_hint01").name not in names["inrc1"]
    assert suite_named("GPost") is None


def test_instance_of_no_known_size_is_not_fingerprinted(monkeypatch):
    instance = read_instance(locate_instance("ward"))
    monkeypatch.setattr(catalogue.entries, "fingerprint", lambda _: pytest.fail("fingerprinted"))
    assert record_of(replace(instance, employees=instance.employees[1:], cover=())) is None


def test_content_decides_and_not_the_id(data, tmp_path):
    text = (data / "asap-2.4" / "instances" / "GPost.ros").read_text(encoding="utf-8")
    renamed, edited = tmp_path / "mine.xml", tmp_path / "GPost.ros"
    renamed.write_text(text.replace('ID="GPost"', 'ID="Mine"'), encoding="utf-8")
    edited.write_text(text.replace('weight="', 'weight="1', 1), encoding="utf-8")
    assert record_of(read_instance(renamed)).name == "GPost"
    assert read_instance(edited).name == "GPost"
    assert record_of(read_instance(edited)) is None

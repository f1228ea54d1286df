import csv
import hashlib

from nrp_datasets import record_named, record_of, records
from nrp_io.formats.instances import read_instance


def test_records_are_distinct_and_consistent():
    assert len({record.fingerprint for record in records()}) == len(records()) == 45
    for record in records():
        assert record.proved == (
            record.best_known is not None and record.best_known == record.lower_bound
        )
        assert not (record.proved and record.second_hand)
        assert bool(record.source) == (record.best_known is not None)


def test_fingerprints_are_current(data):
    for record in records():
        path = data / record.edition / "instances" / record.file
        assert hashlib.sha256(path.read_bytes()).hexdigest() == record.sha256
        assert record_of(read_instance(path)) == record, "run tools/refresh_catalogue.py"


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


def test_content_decides_and_not_the_id(data, tmp_path):
    text = (data / "asap-2.4" / "instances" / "GPost.ros").read_text(encoding="utf-8")
    renamed, edited = tmp_path / "mine.xml", tmp_path / "GPost.ros"
    renamed.write_text(text.replace('ID="GPost"', 'ID="Mine"'), encoding="utf-8")
    edited.write_text(text.replace('weight="', 'weight="1', 1), encoding="utf-8")
    assert record_of(read_instance(renamed)).name == "GPost"
    assert read_instance(edited).name == "GPost"
    assert record_of(read_instance(edited)) is None

"""The names and published values of the two benchmarks whose instances have several files."""

import csv
import json
import shutil
from collections import Counter
from dataclasses import replace

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_datasets import locate_instance, record_named, record_of, suite_named
from nrp_datasets.catalogue import in_mode
from nrp_io.formats.parsing.source import split_paths
from nrp_toolkit.bench.campaign import run_campaign
from nrp_toolkit.bench.runs import Settings
from nrp_toolkit.cli import main

NAME = "n030w4_1_6-2-9-1"  # listed at 1670 static and 1755 multi-stage


def run(*args, status=0):
    result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def solution(data):
    return data / "inrc2" / "solutions" / NAME


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("n036w4_0_1-7-1-8", "INRC-II has no data set n036w4"),
        ("n035w4", "a history and 4 weeks"),
        ("n035w4_0_1-7-x-8", "a history and 4 weeks"),
        ("n035w4_3_1-7-1-8", "histories 0 to 2"),
        ("n035w8_0_1-7-1-8", "takes 8 weeks, not 4"),
        ("n035w4_0_1-7-1-10", "weeks 0 to 9"),
        ("N31/1:9", "NSPLib has no set N31"),
        ("N30/27", "NSPLib instance is a problem and a case"),
        ("N30/961:9", "problems 1 to 960"),
        ("N25/1:9", "cases 1 to 8"),
    ],
)
def test_a_bad_name_is_explained(name, cause):
    with pytest.raises(nrp.InputError, match=cause):
        locate_instance(name)


def test_inrc2_values_are_those_of_their_table(data):
    newer = {row["instance"]: row for row in rows_of(data / "inrc2" / "newer-static-values.csv")}
    for row in rows_of(data / "inrc2" / "best-known.csv"):
        if row["mode"] == "static":
            row.update({key: cell for key, cell in newer.get(row["instance"], {}).items() if cell})
        record = in_mode(record_named(row["instance"]), row["mode"])
        figures = (row[key] for key in ("best_value", "lower_bound", "finalists_median"))
        expected = [float(figure) if figure else None for figure in figures]
        assert [record.best_known, record.lower_bound, record.finalists_median] == expected
        assert record.source[:8] == row["source"][:8]
        assert record.second_hand == row["hand"].startswith("second")


def test_every_inrc2_instance_has_a_static_value_that_no_bound_passes():
    records = suite_named("inrc2")
    assert len(records) == 88
    for record in records:
        assert record.source and record.age
        assert max(record.lower_bound or 0, record.our_bound or 0) <= record.best_known
        assert (record.lower_bound or 0) <= (record.our_penalty or record.best_known)
        assert record.proved == (record.lower_bound == record.best_known)
        assert bool(record.bound_source) == (record.lower_bound is not None)


def test_suspect_nsplib_values_are_never_the_best_known(data):
    for row in rows_of(data / "nsplib" / "published.csv"):
        record = record_named(f"{row['set']}/{row['problem']}:{row['case']}")
        sound = [int(row[f"value_{n}"]) for n in ("5000", "1000") if n not in row["suspect"]]
        assert record.best_known == min(sound, default=None)
        assert record.lower_bound == int(row["simple_bound"])


def test_the_sample_has_every_case_alike():
    cases = Counter(int(record.name.split(":")[1]) for record in suite_named("nsplib-sample"))
    assert cases == dict.fromkeys(range(1, 17), 4)


def test_content_decides(data):
    for name in (NAME, "N30/27:9", "N25/1:7"):
        instance = nrp.read_instance(name)
        assert record_of(replace(instance, name="mine")).name == name
        assert record_of(replace(instance, cover=instance.cover[1:])) is None
    assert record_of(nrp.read_instance("N30/27:9:any-succession")) is None


def test_added_files_serve_their_names(data, tmp_path, monkeypatch):
    monkeypatch.delenv("NRP_DATA")
    # Histories 1 and 2 of this set are equal, so one file serves for both.
    for number, file in enumerate(["Sc-n035w4", "H0-n035w4-2", "WD-n035w4-5"]):
        shutil.copyfile(data / f"inrc2/instances/n035w4/{file}.txt", tmp_path / str(number))
    shutil.copyfile(data / "nsplib/Cases/1.gen", tmp_path / "case")
    (tmp_path / "N25").mkdir()
    for number in (1, 2):  # only the first has a checksum to refute it
        (tmp_path / "N25" / f"{number}.nsp").write_text("25 7 4\n" + "1 1 1 0 " * (26 * 7))
    assert "not the published nsplib/N25/1.nsp" in run("datasets", "add", tmp_path).stderr
    assert len(split_paths(locate_instance("n035w4_1_5-5-5-5"))) == 6
    assert nrp.read_instance("N25/2:1").name == "N25/2:1"


def test_the_mode_chooses_only_the_value(solution):
    static, staged = (
        json.loads(run("validate", NAME, solution, "--json", "--mode", mode).stdout)
        for mode in ("static", "multi-stage")
    )
    assert (static["penalty"], static["best_known"], static["verdict"]) == (1670, 1670, "matches")
    assert (staged["penalty"], staged["best_known"]) == (1670, 1755)
    assert (staged["best_known_mode"], staged["best_known_age"][:4]) == ("multi-stage", "2015")
    assert "not make it a record" in nrp.compare("n035w4_0_9-8-7-7", 1330).sentence
    assert nrp.compare(NAME, 1665).verdict == "suspect"
    assert nrp.compare("n035w4_0_1-7-1-8", 1700, mode="multi-stage").finalists_median == 1756.5
    with pytest.raises(nrp.InputError, match="no multi-stage mode"):
        nrp.compare("ward", 5, mode="multi-stage")


def as_result(roster, **fields):
    report = nrp.validate(roster.instance, roster)
    return replace(nrp.Result(roster, report, "feasible", None, 1, 1, 0, "x", 1, 1, ()), **fields)


def test_a_result_is_compared_in_its_own_mode(solution):
    instance = nrp.read_instance(NAME)
    result = as_result(nrp.read_roster(solution, instance), mode="multi-stage")
    assert nrp.compare(instance, result).best_known == 1755
    with pytest.raises(nrp.InputError, match="does not compare"):
        nrp.compare(instance, result, mode="static")


def test_a_bound_of_a_run_flags_a_heuristic_value(data):
    assert "not used: 1390" in " ".join(run("info", "N30/27:9").stdout.split())
    instance = nrp.read_instance("N30/27:9")
    lines = {employee.id: [()] * 28 for employee in instance.employees}
    roster = nrp.Roster(instance, lines)
    assert nrp.compare(instance, roster).best_known == 1525
    found = nrp.compare(instance, as_result(roster, lower_bound=1526))
    assert (found.best_known, found.flagged_values) == (None, (1390, 1525))


@pytest.mark.slow
def test_a_bound_of_a_campaign_flags_a_heuristic_value(data, tmp_path):
    def idle(instance, *, time_limit, seed, threads):
        return nrp.Roster(instance, {employee.id: [()] * 28 for employee in instance.employees})

    (instance,) = run_campaign(["N30/27:9"], tmp_path, solvers=[idle]).instances
    assert instance.best_known == 1525
    (file,) = tmp_path.glob("runs/*/*.json")
    stored = json.loads(file.read_bytes())
    stored["outcome"]["lower_bound"] = 1526
    file.write_text(json.dumps(stored), encoding="utf-8")
    (instance,) = run_campaign(["N30/27:9"], tmp_path, solvers=[idle]).instances
    assert (instance.best_known, instance.record.flagged_values) == (None, (1390, 1525))


def test_bench_scores_a_folder_of_weekly_solutions(solution, tmp_path):
    from nrp_toolkit.bench import run_campaign

    campaign = run_campaign([NAME], tmp_path, rosters=[solution], mode="multi-stage")
    assert [(row.best, row.best_known) for row in campaign.results.rows] == [(1670, 1755)]
    assert any("multi-stage value (2015" in note for note in campaign.results.notes)
    assert "mode" not in Settings("x").as_json()


def test_submit_packs_the_weekly_solutions(solution, tmp_path):
    bundle = tmp_path / "bundle"
    output = run("submit", NAME, solution, "-o", bundle, "--mode", "multi-stage").stdout
    manifest = json.loads((bundle / "manifest.json").read_text())
    assert "INRC-II" in output
    assert (manifest["mode"], manifest["best_known"]) == ("multi-stage", 1755)
    assert (len(manifest["sha256"]), len(manifest["instance"]["files"])) == (6, 6)
    assert "1755" in (bundle / "report.html").read_text()
    assert nrp.compare(NAME, bundle / f"{NAME}.Solution.1670").penalty == 1670

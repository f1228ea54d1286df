"""The figures of a campaign, and their formats."""

import csv
import dataclasses
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrp_datasets import record_named
from nrp_toolkit import read_instance
from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results import markup, plot
from nrp_toolkit.bench.results.figures import tabulate
from nrp_toolkit.bench.results.head_to_head import HeadToHead
from nrp_toolkit.bench.runs import Job, Outcome, Settings, failure
from nrp_toolkit.cli.commands.bench import as_text

COLUMNS = {
    "results.csv": """instance solver best_known second_hand thesis thesis_seconds runs feasible
        infeasible failed best mean deviation gap gap_percent mean_gap_percent lower_bound proofs
        seconds_to_best seconds peak_megabytes median lower_quartile upper_quartile worst
        mixed_code""",
    "summary.csv": """solver instances compared at_best_known proved mean_gap_percent runs
        infeasible failed mixed_code""",
    "runs.csv": """instance solver seed status feasible penalty best_known gap gap_percent
        lower_bound seconds seconds_to_best time_limit threads peak_megabytes source error
        solver_code""",
    "tests.csv": """test solver against paired_by blocks wins ties losses statistic p_value p_holm
        better exact too_small""",
    "head-to-head.csv": """solver against group instances wins ties losses mean_difference_percent
        seconds against_seconds seconds_to_best against_seconds_to_best""",
}
WARD = read_instance("ward")


def campaign(outcomes, name="ward", **facts):
    record = dataclasses.replace(record_named("GPost"), **facts)
    instance = BenchInstance(name, name, "0", WARD, record, (record.thesis_penalty, None))
    runs = {Job(instance, Settings(name, i, 1.0, 1)): run for i, run in enumerate(outcomes)}
    return [instance], [name], runs


def test_the_published_columns_keep_their_names_and_order(tmp_path):
    """These are also the keys of the JSON and of a Benchmark's lists."""
    results = tabulate(*campaign([Outcome("feasible", 4)]))
    results.head_to_head.append(HeadToHead("a", "b", "all", *[0] * 9))
    markup.write_tables(results, tmp_path)
    for name, columns in COLUMNS.items():
        assert (tmp_path / name).read_text().splitlines()[0] == ",".join(columns.split())


def test_figures_of_real_valued_penalties():
    runs = [Outcome("optimal", 5.5, 5.5, 1, 0.25), Outcome("feasible", 7.5, 5.25, 1, 0.75)]
    results = tabulate(*campaign(runs, second_hand=True))
    (row,), (line,) = results.rows, results.summary
    assert (row.best, row.mean, row.gap, row.gap_percent) == (5.5, 6.5, 0.5, 10)
    assert (row.lower_bound, row.proofs, row.seconds_to_best) == (5.5, 1, 0.5)
    assert row.deviation == pytest.approx(2**0.5)
    assert (line.at_best_known, line.proved, line.mean_gap_percent) == (0, 1, 30)
    assert as_text(results).splitlines()[1].split()[:4] == ["ward", "5*", "15", "5.5"]


@pytest.mark.parametrize("bad", [Outcome("infeasible", 0), failure("lost")])
def test_a_bad_run_never_looks_cheap(bad):
    results = tabulate(*campaign([Outcome("feasible", 9), bad]))
    (row,), (line,) = results.rows, results.summary
    assert (row.best, row.mean, line.at_best_known, line.mean_gap_percent) == (9, None, 0, None)
    assert bad.status in as_text(tabulate(*campaign([bad]))).splitlines()[1]


@pytest.mark.parametrize("proved", [False, True])
def test_a_proof_of_infeasibility_is_kept_and_noted(proved):
    outcome = Outcome("infeasible", 0, proved_infeasible=proved)
    assert Outcome.from_json(outcome.as_json()) == outcome
    assert ("proved that no roster" in tabulate(*campaign([outcome])).notes[-1]) == proved


def test_the_condition_on_a_bound_is_kept_and_noted():
    outcome = Outcome("optimal", 9, 9, conditions=("one-shift-a-day",))
    assert Outcome.from_json(outcome.as_json()) == outcome
    assert any("at most one shift a day" in note for note in tabulate(*campaign([outcome])).notes)


def test_missing_a_best_known_value_of_zero_counts_in_the_mean_gap():
    results = tabulate(*campaign([Outcome("feasible", 2)], best_known=0, lower_bound=0))
    assert results.summary[0].mean_gap_percent == 200


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text('=+-@a |&%$#_{}\\~^<>[]*`\n\x1b",é', min_size=1, max_size=8))
def test_names_stay_text(name):
    results = tabulate(*campaign([Outcome("feasible", 4)], name, lower_bound=None))
    (row,) = csv.DictReader(io.StringIO(markup.as_csv(results.rows).decode("utf-8-sig")))
    assert not row["instance"].lstrip().startswith(tuple("=+-@"))
    assert row["gap"] == "-1"

    header, _, line = re.sub(r"\\.", "", markup.as_markdown(results)).splitlines()[:3]
    assert line.count("|") == header.count("|")
    assert not set(line) & set("<>[]*_`")

    line = markup.as_latex(results).splitlines()[5].removesuffix("\\\\")
    bare = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]|\{[][*]?\}", "", line)
    assert bare.count("&") == header.count("|") - 2
    assert not set(bare) & set("\\%$#_{}~^[*")
    assert "\x1b" not in as_text(results)


@pytest.mark.parametrize("width", [20, 33, 47, 60, 80, 200])
def test_no_terminal_breaks_a_figure(width):
    runs = [Outcome("feasible", 1234567, 1143, 1, 0.25), Outcome("feasible", 7654321, 9, 1, 0.75)]
    results = tabulate(*campaign(runs, "long-name"))
    text = as_text(results, width)
    assert max(map(len, text.splitlines())) <= width
    assert set(re.findall(r"\d[\d./]*", as_text(results))) <= set(re.findall(r"\d[\d./]*", text))


@pytest.mark.slow
def test_a_name_is_not_read_as_mathematics_in_the_plot(tmp_path):
    runs = [Outcome("feasible", 4), failure("lost")]
    files = [tmp_path / f"gap.{format}" for format in ("png", "pdf", "svg")]
    plot.write_plot(*campaign(runs, r"_$\nonsense{$"), *files)
    assert [file.read_bytes()[:4] for file in files] == [b"\x89PNG", b"%PDF", b"<?xm"]


def test_the_papers_tables_have_thesis_and_memory_only_on_request():
    results = tabulate(*campaign([Outcome("feasible", 9)]))
    for render in (markup.as_latex, markup.as_markdown):
        assert re.findall("Thesis|Peak MB", render(results)) == []
        assert re.findall("Thesis|Peak MB", render(results, ["thesis"])) == ["Thesis"]
        assert re.findall("Thesis|Peak MB", render(results, ["memory"])) == ["Peak MB"]

"""Medians, tests and the plots for a paper."""

import itertools
import math
import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

from nrp_toolkit import read_instance
from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results import markup, profiles, significance
from nrp_toolkit.bench.results.figures import tabulate
from nrp_toolkit.bench.results.significance import holm, signed_rank_test
from nrp_toolkit.bench.runs import MISSING, Job, Outcome, Settings, failure

WARD = read_instance("ward")
BAD = Outcome("infeasible", 0)


def campaign(penalties):
    """Take, for each solver, a list for each instance of a penalty or outcome for each seed."""
    count = len(next(iter(penalties.values())))
    instances = [BenchInstance(f"i{n}", f"i{n}", str(n), WARD, None) for n in range(count)]
    runs = {
        Job(instance, Settings(solver, seed, 1.0, 1)): (
            p if isinstance(p, Outcome) else Outcome("feasible", p, history=[(0.5, p, None)])
        )
        for solver, lists in penalties.items()
        for instance, own in zip(instances, lists, strict=True)
        for seed, p in enumerate(own)
    }
    return instances, list(penalties), runs


def results_of(**penalties):
    return tabulate(*campaign(penalties))


def test_quartiles_are_numpys_and_bad_runs_rank_last():
    good, bad = results_of(a=[[9, 1, 4, 2], [1, 2, 7, BAD, failure("lost")]]).rows
    quartiles = np.percentile([9, 1, 4, 2], [25, 50, 75]).tolist()
    assert [good.lower_quartile, good.median, good.upper_quartile] == quartiles
    assert (bad.lower_quartile, bad.median, bad.upper_quartile, bad.worst) == (2, 7, None, None)


def test_six_wins_are_just_enough_and_failing_never_wins():
    theirs = [[11], [12], [13], [14], [BAD], [failure("lost")], [10], [BAD]]
    (test,) = results_of(a=[[10]] * 7 + [[BAD]], b=theirs).tests
    assert (test.wins, test.ties, test.losses, test.better) == (6, 2, 0, "a")
    assert test.p_value == pytest.approx(2 / 2**6)


def test_equal_magnitudes_get_the_exact_p_value():
    (test,) = results_of(a=[[1]] * 11 + [[2]] * 3, b=[[2]] * 11 + [[1]] * 3).tests
    assert (test.p_value, test.statistic, test.better) == (940 / 2**14, 22.5, None)


@pytest.mark.parametrize("seed", range(40))
def test_wilcoxon_agrees_with_trying_every_sign(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 13)
    differences = rng.integers(1, 2 + seed, count) * rng.choice([-1, 1], count)
    ranks = stats.rankdata(abs(differences))
    lead = ranks @ np.sign(differences)
    sums = np.array(list(itertools.product([-1, 1], repeat=count))) @ ranks
    assert signed_rank_test(differences) == (lead, np.mean(abs(sums) >= abs(lead)), True)


def test_wilcoxon_stays_exact_for_many_pairs(monkeypatch):
    differences = [1] * 1600 + [-1] * 1400
    exact = stats.binomtest(1400, 3000).pvalue
    assert signed_rank_test(differences)[1:] == (pytest.approx(exact, rel=1e-9), True)
    monkeypatch.setattr(significance, "_MOST_ADDITIONS", 0)
    assert signed_rank_test(differences)[1:] == (pytest.approx(exact, rel=0.1), False)


@pytest.mark.parametrize(("num_solvers", "needed"), [(2, 6), (3, 7), (4, 8), (5, 9)])
def test_a_campaign_too_small_for_holms_correction_says_so(num_solvers, needed):
    for count in (needed - 1, needed):
        results = results_of(**{f"s{n}": [[1 + n]] * count for n in range(num_solvers)})
        small = count < needed
        assert {test.too_small for test in results.tests} == {small}
        assert ("too small for any result" in markup.as_latex(results)) == small
        assert any(test.better for test in results.tests) != small


def test_seeds_are_pairs_only_where_instances_are_few():
    for count, expected in ((2, ("run", 6)), (6, ("instance", 6))):
        (test,) = results_of(a=[[1, 2, 3]] * count, b=[[4, 5, 6]] * count).tests
        assert (test.paired_by, test.blocks) == expected


@pytest.mark.parametrize("theirs", [[2] * 5 + [Outcome(MISSING)], [1] * 6])
@pytest.mark.parametrize("others", ["b", "bc"])
def test_too_few_runs_or_all_ties_give_no_p_value(theirs, others):
    results = results_of(a=[[1] * 6], **dict.fromkeys(others, (theirs,)))
    assert {test.p_value for test in results.tests} == {None}
    assert any("Too few runs" in note for note in results.notes)


def test_friedman_is_scipys_and_pairs_are_corrected():
    x = np.random.default_rng(1).integers(10, 20, (3, 15, 1)) + np.array([0, 1, 9])[:, None, None]
    overall, *pairs = results_of(**dict(zip("abc", x.tolist(), strict=True))).tests
    assert overall.p_value == pytest.approx(stats.friedmanchisquare(*x[..., 0]).pvalue)
    assert [test.p_holm for test in pairs] == holm([test.p_value for test in pairs])
    assert [test.better for test in pairs] == [None, "a", "b"]
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_the_best_and_its_ties_are_bold():
    results = results_of(a=[[1, 3]], b=[[2, 2]], c=[[5, 5]])
    assert "**2 (1)** | **2 (0)** | 5 (0)" in markup.as_markdown(results)
    assert markup.as_latex(results).count(r"\textbf") == 1 + 2 + 2  # best, means, medians


@pytest.mark.slow
def test_plots_count_bad_runs_as_never_arriving(tmp_path):
    instances, solvers, runs = campaign({"a": [[10], [0]], r"_$\b{$": [[15], [BAD]]})
    results = tabulate(instances, solvers, runs)
    assert list(profiles.performance_ratios(results).values()) == [[1, 1], [1.5, math.inf]]
    assert [profiles.seconds_to(10, run) for run in runs.values()] == [0.5, 0.5, *[math.inf] * 2]
    files = profiles.write_profiles(instances, results, runs, tmp_path)
    assert [file.read_bytes()[:4] for file in files] == [b"%PDF", b"<?xm"] * 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
@pytest.mark.slow
def test_the_latex_compiles_whatever_the_names(tmp_path):
    names = ["[a]_&%$#{~^\\", "é«ą病棟`", "*<b>"]
    results = results_of(
        **{name: [[n + i, BAD, 1] for i in range(20)] for n, name in enumerate(names)}
    )
    markup.write_tables(results, tmp_path)
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "page.tex").write_text(page + r"\input{results}\input{medians}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "page"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout

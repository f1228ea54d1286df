import pytest

from nrp_datasets import Verdict, compare, record_named
from nrp_datasets.comparison import gap_percent


@pytest.mark.parametrize(
    ("name", "penalty", "verdict", "gap", "words"),
    [
        ("ORTEC01", 270, Verdict.MATCHES, 0, "Matches the best-known"),
        ("ORTEC01", 297, Verdict.ABOVE, 27, "27 (10.0%) above"),
        ("ORTEC01", 269, Verdict.SUSPECT, None, "suspected scoring fault"),
        ("Azaiez", 3, Verdict.ABOVE, 3, "3 above"),
        ("BCV-A.12.1", 1293, Verdict.BEATS, -1, "Beats the best-known value by 1"),
        ("BCV-1.8.1", 252, Verdict.MATCHES, 0, "second-hand"),
        ("BCV-1.8.4", 260, Verdict.BEATS, -31, "does not make it a record"),
        ("QMC-A", 10, Verdict.UNKNOWN, None, "No value"),
        ("not catalogued", 10, Verdict.UNKNOWN, None, "No catalogued instance"),
    ],
)
def test_verdict(name, penalty, verdict, gap, words):
    comparison = compare(record_named(name), penalty, feasible=True)
    assert (comparison.verdict, comparison.gap) == (verdict, gap)
    assert words in comparison.sentence


@pytest.mark.parametrize(
    ("penalty", "best_known", "percent"), [(7, 5, 40), (4, 5, -20), (0, 0, 0), (3, 0, None)]
)
def test_gap_in_percent(penalty, best_known, percent):
    assert gap_percent(penalty, best_known) == percent


def test_a_comparison_has_no_percentage_of_zero():
    found = compare(record_named("Azaiez"), 0, feasible=True)
    assert (found.verdict, found.gap, found.gap_percent) == (Verdict.MATCHES, 0, None)


def test_infeasible_roster_is_not_compared():
    comparison = compare(record_named("ORTEC01"), 0, feasible=False)
    assert (comparison.verdict, comparison.gap) == (Verdict.INFEASIBLE, None)


def test_wrong_value_says_so():
    assert "wrong: a roster of 242 exists" in record_named("BCV-1.8.4").standing

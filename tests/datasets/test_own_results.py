import re
from pathlib import Path

import pytest
from sweeps import sampled

import nrp_toolkit as nrp
from nrp_datasets.catalogue.entries import stored_records
from nrp_datasets.catalogue.record import CATALOGUE_FILE
from nrp_io.translate.doubles import Doubles

OURS = [record for record in stored_records() if record.our_penalty is not None]


@pytest.mark.filterwarnings("ignore::nrp_toolkit.NrpWarning")
@pytest.mark.parametrize("record", sampled(OURS, OURS[::6]), ids=lambda record: record.full_name)
def test_the_kept_roster_has_the_stated_penalty(record, data):
    instance = nrp.read_instance(record.full_name)
    report = nrp.validate(instance, nrp.read_roster(record.our_roster, instance))
    assert (report.feasible, report.penalty) == (True, record.our_penalty)


def test_a_result_is_kept_only_where_it_is_strictly_better():
    for record in OURS:
        assert (record.our_bound or 0) <= record.our_penalty
        tighter = record.mode and (record.our_bound or 0) > (record.lower_bound or 0)
        assert record.best_known is None or record.is_corrected or tighter, record.name
    kept = (CATALOGUE_FILE.parent / "rosters").rglob("*.csv")
    assert set(kept) == {record.our_roster for record in OURS}


def test_the_results_page_claims_only_static_values_that_are_beaten():
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    section = page[page.index("### Static") : page.index("### Multi-stage")]
    section = section[section.index("The catalogue keeps") :]
    rows = re.findall(r"^\| (n\d\S+) \| (\d+)†? \| (\d+) \| (\d+) \|", section, re.MULTILINE)
    assert {(name, *map(int, figures)) for name, *figures in rows} == {
        (r.name, r.best_known, r.our_penalty, r.our_bound)
        for r in OURS
        if r.mode == "static" and r.our_penalty < r.best_known
    }


@pytest.mark.parametrize("name", ["QMC-1", "BCV-1.9.1"])
def test_no_double_can_undercut_a_small_bound(data, name):
    record = next(record for record in OURS if record.name == name)
    assert Doubles(nrp.read_instance(name)).least >= record.our_bound
    assert record.our_result.endswith(", optimal")


def test_our_result_stands_beside_the_published_one():
    record = next(record for record in OURS if record.name == "QMC-1")
    assert record.best_known == 13
    assert "own roster scores 14, optimal" in record.standing

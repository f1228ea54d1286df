import dataclasses
import datetime as dt
import json
import random
import re
from pathlib import Path

import pytest
import small_ward
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

import nrp_toolkit as nrp
from nrp_datasets.catalogue import records
from nrp_io.formats.common.cover import Demand
from nrp_io.rules import Cover, Limit, Sense
from nrp_toolkit.cli import main
from nrp_toolkit.report import chart
from nrp_toolkit.report.page import record_facts, render
from nrp_toolkit.report.roster_page import roster_page
from nrp_toolkit.result import Progress
from nrp_toolkit.solving import driver as solving
from nrp_toolkit.solving import registry

PROBES = sorted((Path(__file__).parents[2] / "probes").glob("*.ros"))
HISTORY = (Progress(0.1, None, None), Progress(0.2, 90_000, 1), Progress(1.5, 12, 3))


def drawn(instance, seed=0):
    rng = random.Random(seed)
    cells = [(), (), *((shift.id,) for shift in instance.shifts)]
    lines = {e.id: tuple(rng.choices(cells, k=instance.num_days)) for e in instance.employees}
    return nrp.Roster(instance, lines)


def result_of(roster):
    report = nrp.validate(roster.instance, roster)
    return nrp.Result(roster, report, nrp.Status.FEASIBLE, 3, 2, 1.5, 0, "chair", 7, 1, HISTORY)


def run(*args, status=0):
    result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def check_marks(roster):
    """Each violation is listed, marked, and on exactly its days; the rows add up."""
    page = html.fromstring(roster_page(roster))
    report = nrp.validate(roster.instance, roster)
    blocks = page.xpath("//div[@class='scroll']")
    days, marked = {}, set()
    for index, block in enumerate(blocks):
        for cell in block.xpath(".//*[@data-v]"):
            for number in map(int, cell.get("data-v").split()):
                if cell.tag == "td":
                    day = 28 * index + cell.getparent().index(cell) - 1
                    days.setdefault(number, set()).add(day)
                if cell.get("tabindex"):
                    marked.add(number)
    listed = {item.get("id"): item.text_content() for item in page.xpath("//li[@id]")}
    for number, violation in enumerate(report.violations):
        assert violation.message in listed[f"v{number}"]
        assert days.get(number, set()) == set(violation.days)
    assert marked == set(range(len(report.violations)))
    sums = [float(cell.text.strip() or 0) for cell in blocks[0].xpath(".//td[@class='sum']")]
    assert sum(sums) == pytest.approx(float(report.penalty), abs=0.01)


@pytest.mark.parametrize("file", PROBES, ids=lambda file: file.stem)
def test_every_violation_is_on_its_cells(file):
    check_marks(drawn(nrp.read_instance(file)))


@pytest.mark.parametrize("name", ["Ikegami-2Shift-DATA1", "ERRVH-A", "Instance16", "sprint01"])
def test_every_violation_of_a_benchmark_is_on_its_cells(data, name):
    check_marks(drawn(nrp.read_instance(name)))


@pytest.mark.parametrize(
    ("least", "most", "wanted"),
    [
        ([1, 2], [], "≥2"),
        ([], [3], "≤3"),
        ([2], [5, 2], "2"),
        ([1], [3], "1\N{EN DASH}3"),
        ([3], [2], "≥3 ≤2"),
    ],
)
def test_demand_is_the_range_that_breaks_no_rule(least, most, wanted):
    limits = [Limit(Sense.MIN, n) for n in least] + [Limit(Sense.MAX, n) for n in most]
    rules = [Cover(name="Cover", day=0, cells=(), limit=limit) for limit in limits]
    assert Demand(0, rules).wanted == wanted


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.floats(0, 1e4), *[st.none() | st.integers(-9, 10**12)] * 2)))
def test_the_chart_stays_inside_its_frame(moments):
    history = [Progress(*moment) for moment in sorted(moments, key=lambda moment: moment[0])]
    laid_out = chart.history_chart(history, 1.0, 5)
    paths = laid_out.incumbent + laid_out.bound + laid_out.best_known
    assert all(chart.LEFT <= float(x) <= chart.RIGHT for x in re.findall(r"[MH]([-\d.]+)", paths))
    assert all(chart.TOP <= float(y) <= chart.BOTTOM for y in re.findall(r"[ V]([-\d.]+)", paths))
    assert bool(laid_out.bound) == any(bound is not None for *_, bound in moments)


def test_a_notebook_shows_the_same_grid_with_styles_of_its_own():
    result = result_of(drawn(nrp.read_instance("ward")))
    fragment, page = (
        html.fromstring(result._repr_html_()),
        html.fromstring(roster_page(result.roster, result)),
    )
    cells = "//div[@class='scroll']//td"
    assert [c.text for c in fragment.xpath(cells)] == [c.text for c in page.xpath(cells)]
    assert result.report.violations[0].message in "".join(fragment.xpath("//td/@title"))
    assert not fragment.xpath("//script")
    rules = re.findall(r"([^{}]+)\{", fragment.findtext(".//style"))
    selectors = [s for rule in rules for s in re.sub(r"\(.*?\)", "", rule).split(",")]
    assert len(selectors) > 20
    assert all(s.strip().startswith((".nrp-grid", "@media")) for s in selectors)


@pytest.mark.parametrize(
    ("staff", "days", "order"),
    [
        (35, 42, ["roster", "penalty"]),
        (36, 7, ["penalty", "roster"]),
        (2, 43, ["penalty", "roster"]),
    ],
)
def test_a_large_roster_follows_the_breakdown_of_its_penalty(staff, days, order):
    employees = [nrp.Employee(f"E{n}") for n in range(staff)]
    instance = nrp.Instance(dt.date(2027, 3, 1), days, [nrp.Shift("D")], employees, [])
    assert html.fromstring(roster_page(drawn(instance))).xpath("//main/section/@id") == order


@pytest.mark.parametrize("name", ["GPost", "Instance8", "n035w4_0_1-7-1-8"])
def test_the_provenance_of_the_best_known_value_is_folded(name):
    record = next(record for record in records() if record.name == name)
    facts = record_facts(record, record.best_known, feasible=True)
    page = html.fromstring(render("base.html", title="", subtitle="", facts=facts, chart=None))
    [folded] = page.xpath("//dd/details[not(@open)]")
    assert record.source in folded.text_content() and record.standing in folded.text_content()
    folded.drop_tree()
    in_view = page.xpath("//dd")[0].text_content()
    assert record.source not in in_view and ("second-hand" in in_view) == record.second_hand


def test_report_gives_the_gap(data, tmp_path):
    roster = data / "asap-2.4/solutions/GPost.Solution.5.xml"
    run("report", "GPost", roster, "-o", tmp_path / "a.html")
    assert "Matches the best-known value" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_false_claim_is_on_the_page_and_in_the_status(tmp_path):
    instance, file = small_ward.write(tmp_path), tmp_path / "a.xml"
    file.write_text("<Schedule><Penalty>1</Penalty></Schedule>")
    run("report", instance, file, "-o", tmp_path / "a.html", status=1)
    assert "claim is wrong" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "its own file" in run("report", instance, file, "-o", file, status=2).stderr


def test_solve_charts_its_search(tmp_path, monkeypatch):
    result = result_of(drawn(nrp.read_instance("ward")))
    feasible = dataclasses.replace(result, report=nrp.Report(()))
    monkeypatch.setattr(solving, "solve", lambda *_, **__: feasible)
    fields = json.loads(run("solve", "ward", "--report", tmp_path / "a.html", "--json").stdout)
    page = html.parse(fields["report"])
    assert page.xpath("//path[@class='incumbent']")
    assert page.xpath("//path[@class='bound']")
    figures = [cell.text.strip() for cell in page.xpath("//*[@id='history']//td")]
    assert figures[-3:] == ["1.50", "12", "3"]


@pytest.mark.parametrize(
    "args", ["--report no/a.html", "--report a.csv -o a.csv", "--report .", "--solver none"]
)
def test_solve_checks_its_options_before_the_search(args, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("it searched"))
    run("solve", "ward", *args.split(), status=2)


def test_solver_names_are_asked_for_only_when_solving(monkeypatch):
    asked = []
    monkeypatch.setattr(registry, "solver_names", lambda: asked.append(1) or ["theirs"])
    run("solve", "--help")
    assert not asked
    assert "theirs" in run("solve", "ward", "--solver", "none", status=2).stderr


@pytest.mark.parametrize(("proved", "said"), [(True, "Proved infeasible"), (False, "None found")])
def test_the_page_tells_a_proof_from_a_failure_to_find(proved, said):
    found = result_of(drawn(nrp.read_instance("ward")))
    result = dataclasses.replace(found, status=nrp.Status.INFEASIBLE, proved_infeasible=proved)
    page = roster_page(result.roster, result)
    assert said in page
    assert ("may still exist" in page) is not proved

"""Instances, rosters and reports in a notebook, in print and in pandas."""

import dataclasses
import datetime as dt
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

import nrp_toolkit as nrp

MARKUP = '</table><b class="typed">&amp;'


def ward(ids=("Ana", "Ben"), days=9, start=dt.date(2027, 3, 5), name="cover"):
    return nrp.ward(
        {
            "name": name,
            "start": start,
            "days": days,
            "shifts": {"D": {"time": "07:00-15:00"}, "N": {"time": "23:00-07:00"}},
            "staff": {id: {} for id in ids},
            "cover": [{"shift": "D", "min": 1, "weight": 2.5, "name": name}],
        }
    )


def empty(instance):
    return nrp.Roster(instance, {e.id: [None] * instance.num_days for e in instance.employees})


def shown(thing):
    return html.fragment_fromstring(thing._repr_html_(), create_parent=True)


def tables(thing):
    return [
        [[cell.text_content() for cell in row] for row in table.iter("tr")]
        for table in shown(thing).iter("table")
    ]


@pytest.fixture
def roster():
    return nrp.Roster(ward(), {"Ben": [None] * 8 + ["N"], "Ana": ["D"] * 8 + [None]})


def test_a_roster_prints_as_a_grid_in_the_order_of_the_instance(roster):
    assert str(roster).splitlines() == [
        "2027-03-05 to 2027-03-13",
        "     F S S  M T W T F S",
        "Ana  D D D  D D D D D .",
        "Ben  . . .  . . . . . N",
    ]
    assert repr(roster) == "<Roster for cover: 9 shifts>"


@given(
    st.lists(st.sampled_from([(), ("D",), ("D", "N")]), min_size=1, max_size=99), st.integers(1, 7)
)
@settings(max_examples=25, derandomize=True, deadline=None)
def test_print_and_pandas_have_every_cell(line, first):
    roster = nrp.Roster(ward(["Ana"], len(line), dt.date(2027, 3, first)), {"Ana": line})
    rows = str(roster).splitlines()
    printed = [cell for row in rows if row.startswith("Ana") for cell in row.split()[1:]]
    assert printed == ["+".join(cell) or "." for cell in line]
    assert max(map(len, rows)) <= 100
    assert list(roster.to_pandas().loc["Ana"]) == ["+".join(cell) for cell in line]


def test_a_frame_has_employees_by_dates(roster):
    frame = roster.to_pandas()
    assert list(frame.index) == ["Ana", "Ben"]
    assert list(frame.columns) == list(pd.date_range("2027-03-05", "2027-03-13"))
    assert frame.loc["Ben", "2027-03-13"] == "N"


def test_without_pandas_the_error_names_the_extra(roster, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(nrp.NrpError, match=r"needs pandas.*\[pandas\]"):
        roster.to_pandas()


def test_the_three_tables(roster):
    facts, rules = tables(roster.instance)
    assert ["Employees", "2: Ana, Ben"] in facts
    assert [(row[0], row[2]) for row in rules[1:]] == [
        ("cover", "2.5"),
        ("one-shift-a-day", "hard"),
    ]
    [(head, _, ben)] = tables(roster)
    assert (head[1], ben) == ("Fr 5", ["Ben", *"........N"])
    report = nrp.validate(roster.instance, roster)
    assert tables(report)[0][1:] == [["2.5", "cover", "V", report.violations[0].message]]


def test_large_tables_are_cut_and_say_so():
    instance = ward([f"E{n}" for n in range(70)], 100)
    roster = nrp.Roster(instance, {**empty(instance).lines, "E69": [("D", "N")] + [None] * 99})
    [grid] = tables(roster)
    assert (len(grid), len(grid[0])) == (1 + 60, 1 + 56)
    assert all(words in shown(roster).text_content() for words in ("56 of 100 days", "60 of 70"))
    assert "E59, ..." in shown(instance).text_content()
    totals, violations = tables(nrp.validate(instance, roster))
    assert totals[1:] == [["cover", "247.5"]]
    assert [row[0] for row in violations[1:]] == ["hard"] + ["2.5"] * 19


def test_users_text_stays_text():
    instance = ward([MARKUP], name=MARKUP)
    for thing in (instance, empty(instance), nrp.validate(instance, empty(instance))):
        assert MARKUP in shown(thing).text_content()
        assert not shown(thing).find_class("typed")


def test_an_instance_with_no_staff_or_rules_displays():
    instance = dataclasses.replace(ward(), employees=(), cover=())
    roster = empty(instance)
    assert "No rules" in shown(instance).text_content()
    assert tables(roster) == tables(nrp.validate(instance, roster)) == []
    assert str(roster).startswith("2027-03-05")
    assert roster.to_pandas().shape == (0, 9)

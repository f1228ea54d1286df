import datetime as dt
from dataclasses import replace

import icalendar
import openpyxl
import pytest
from tiny_roster import ROSTER, make_instance

import nrp_toolkit as nrp

WARD = nrp.ward(
    {
        "name": "East & West",
        "start": dt.date(2027, 3, 5),
        "days": 4,
        "shifts": {
            "D": {"time": "07:00-15:00", "hours": 7.5, "name": "Day; <b>, long"},
            "N": {"time": "21:00-07:30", "hours": 10},
        },
        "staff": {"Ann": {"leave": "2027-03-08", "name": "=Ann()"}, "Bo": {}, "Cy": {}},
        "cover": [{"shift": "D", "min": 1, "weight": 1}],
        "rules": [{"rule": "hours", "max": 48}],
    }
)
LINES = {"Ann": ["D", "N", None, None], "Bo": [None, None, None, ["D", "N"]], "Cy": [None] * 4}
PLAN = nrp.Roster(WARD, LINES)


def events(path):
    found = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    return {str(event["UID"]): event for event in found}


def test_workbook_has_totals_leave_and_cover_and_reads_back_after_an_edit(tmp_path):
    nrp.write_roster(PLAN, path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    rows = list(book.active.values)
    assert rows[1] == ("Ann", "=Ann()", "D", "N", None, "leave", 17.5, 1, 1)
    assert rows[2][-3:] == (17.5, 1, 0)
    assert rows[5][2:6] == (1, 0, 0, 1)
    assert "N: 21:00\N{EN DASH}07:30" in [row[0] for row in rows]
    assert all(cell.data_type != "f" for row in book.active for cell in row)
    assert nrp.read_roster(path, WARD) == PLAN
    book.active["F2"] = "N"
    book.save(path)
    assert nrp.read_roster(path, WARD).lines["Ann"][3] == ("N",)


def test_report_tells_leave_from_a_day_off_and_shows_a_double(tmp_path):
    nrp.write_report(PLAN, path := tmp_path / "a.html")
    page = path.read_text()
    assert page.count('<td class="leave') == 1
    assert "double then-s1" in page
    assert ">D+N" in page


def test_calendars_follow_a_changed_roster(tmp_path):
    nrp.write_roster(PLAN, tmp_path, "ics")
    (day, night), other = events(tmp_path / "Ann.ics").values(), (tmp_path / "Bo.ics").read_bytes()
    assert day["SUMMARY"] == "Day; <b>, long (East & West)"
    assert night["DTEND"].dt == dt.datetime(2027, 3, 7, 7, 30)
    assert (len(events(tmp_path / "Bo.ics")), events(tmp_path / "Cy.ics")) == (2, {})

    changed = nrp.Roster(WARD, LINES | {"Ann": ["N", None, None, None]})
    nrp.write_roster(changed, tmp_path, "ics")
    new = events(tmp_path / "Ann.ics")
    assert new[day["UID"]]["DTSTART"].dt.hour == 21
    assert new[night["UID"]]["STATUS"] == "CANCELLED"
    assert all(new[old["UID"]]["SEQUENCE"] > old["SEQUENCE"] for old in (day, night))
    assert (tmp_path / "Bo.ics").read_bytes() == other
    written = (tmp_path / "Ann.ics").read_bytes()
    nrp.write_roster(changed, tmp_path, "ics")
    assert (tmp_path / "Ann.ics").read_bytes() == written


def test_other_wards_and_months_are_kept(tmp_path):
    for instance in (WARD, replace(WARD, name="North"), replace(WARD, start=dt.date(2027, 4, 2))):
        nrp.write_roster(nrp.Roster(instance, LINES), tmp_path, "ics")
    assert [e["STATUS"] for e in events(tmp_path / "Ann.ics").values()] == ["CONFIRMED"] * 6


def test_shift_without_times_lasts_all_day(tmp_path):
    nrp.write_roster(ROSTER, tmp_path / "new", "ics")
    (event,) = events(tmp_path / "new" / "B.ics").values()
    assert (event["DTSTART"].dt, event["DTEND"].dt) == (dt.date(2027, 3, 2), dt.date(2027, 3, 3))


def test_file_names_are_safe_and_distinct(tmp_path):
    ids = ["../up", "a/b", "a\\b", "a_b", "..", "CON", "nul.x", "Jo", "jo", "é" * 200, "Zoë"]
    roster = nrp.Roster(make_instance(ids, ["D"], 1), {id: ["D"] for id in ids})
    nrp.write_roster(roster, tmp_path / "out", "ics")
    stems = {path.stem.casefold() for path in tmp_path.glob("out/*.ics")}
    assert len(stems) == len(ids) == len(list(tmp_path.rglob("*.ics")))
    assert {"a_b", "zoë"} <= stems
    assert not any(stem == "con" or set(stem) & set("./\\") for stem in stems)


def test_somebody_elses_calendar_is_not_replaced(tmp_path):
    (tmp_path / "Bo.ics").write_text("my own")
    with pytest.raises(nrp.InputError, match="not a calendar as nrp wrote it"):
        nrp.write_roster(PLAN, tmp_path, "ics")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my own"]

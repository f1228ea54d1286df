import dataclasses
import datetime as dt
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import tiny_roster
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from tiny_roster import ROSTER, TINY, make_instance

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.rosters import read_roster, write_roster
from nrp_io.instance import Shift
from nrp_io.roster import Roster

ROWS = [["employee", 0, 1, 2], ["A", "D", None, "D+N"], ["B", "OFF", "N"]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def edit(path, old, new, repeat=1):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    before, found, after = parts.pop(SHEET).partition(old)
    assert found
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        with archive.open(SHEET, "w") as stream:
            for chunk in (before, *[new] * repeat, after):
                stream.write(chunk)


def test_workbook_has_colours_weekends_and_a_frozen_header(path):
    shifts = (Shift("D", colour="DarkRed"), Shift("N", colour="#ffff80"))
    instance = dataclasses.replace(TINY, shifts=shifts, start=dt.date(2027, 3, 5))
    write_roster(Roster(instance, ROSTER.lines), path)
    sheet = openpyxl.load_workbook(path).active
    fills = [sheet[cell].fill.fgColor.rgb for cell in ("B2", "C3", "D3")]
    assert fills == ["FF8B0000", "FFFFFF80", "FFE7E7E7"]
    assert (sheet["B3"].fill.fill_type, sheet["B2"].font.color.rgb) == (None, "FFFFFFFF")
    assert (sheet.freeze_panes, sheet["B1"].value) == ("B2", dt.datetime(2027, 3, 5))


def test_ids_stay_text(path):
    roster = Roster(
        make_instance(["=1+1", "001"], ["#N/A"], 1), {"=1+1": (("#N/A",),), "001": ((),)}
    )
    write_roster(roster, path)
    sheet = openpyxl.load_workbook(path).active
    cells = [(sheet[name].value, sheet[name].data_type) for name in ("A2", "B2", "A3")]
    assert cells == [("=1+1", "s"), ("#N/A", "s"), ("001", "s")]
    assert read_roster(path, roster.instance) == roster


@pytest.mark.parametrize("from_1904", [False, True])
def test_date_cells_under_a_title(path, from_1904):
    book = save(path, one=[["March"], [], ["Nurse", *map(TINY.date, range(3))], *ROWS[1:]])
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
        book.save(path)
    assert read_roster(path, TINY) == ROSTER


def test_number_cells(path):
    save(path, one=[["employee", 0.0], [1, 7.0]])
    with pytest.warns(NrpWarning, match="'1' as '001'"):
        assert read_roster(path, make_instance(["001"], ["7"], 1)).lines == {"001": (("7",),)}


def test_formula_counts_by_its_saved_result(path):
    save(path, one=[*ROWS[:2], ["B", None, '="N"']])
    with pytest.raises(InputError, match="cell C3 holds a formula without a saved result"):
        read_roster(path, TINY)
    edit(path, b'<c r="C3"><f>"N"</f><v></v>', b'<c r="C3" t="str"><f>"N"</f><v>N</v>')
    assert read_roster(path, TINY) == ROSTER


def test_merged_cell_holds_on_each_of_its_days(path):
    book = save(path, one=ROWS)
    book["one"].merge_cells("C3:D3")
    book.save(path)
    assert read_roster(path, TINY).lines["B"] == ((), ("N",), ("N",))


def test_roster_is_found_among_sheets(path):
    save(path, notes=[["hello"]], staff=[["employee", "name"], ["A", "x"]], plan=ROWS)
    assert read_roster(path, TINY) == ROSTER


def test_two_rosters_are_refused_unless_one_is_hidden(path):
    book = save(path, new=ROWS, old=[*ROWS[:2], ["B"]])
    with pytest.raises(InputError, match=r"several sheets .*'new', 'old'"):
        read_roster(path, TINY)
    book["old"].sheet_state = "hidden"
    book.save(path)
    assert read_roster(path, TINY) == ROSTER


def test_stated_dimension_is_not_trusted(path):
    save(path, one=ROWS)
    edit(path, b"A1:D3", b"A1:XFD1048576")
    assert read_roster(path, TINY) == ROSTER


FAR = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
MERGED = b'</sheetData><mergeCells><mergeCell ref="A1:KAA9999"/></mergeCells>'


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
@pytest.mark.parametrize(
    ("new", "repeat", "cause"),
    [
        (b" " * 2**20, 140, "more than 128 MiB"),
        (b" " * 2**20, 60, "times its size"),
        (FAR, 1, "row 1,048,576"),
        (MERGED, 1, "6,000,000 cells"),
    ],
    ids=["size", "packing", "far-cell", "merged"],
)
@pytest.mark.slow
def test_absurd_workbook_is_refused_under_a_memory_cap(path, new, repeat, cause):
    save(path, one=ROWS)
    edit(path, b"</sheetData>", new, repeat)
    script = (
        "import resource, sys\n"
        "resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))\n"
        "from nrp_io.formats.rosters import read_roster\n"
        "from tiny_roster import TINY\n"
        "read_roster(sys.argv[1], TINY)"
    )
    folder = Path(tiny_roster.__file__).parent
    done = subprocess.run([sys.executable, "-c", script, path], cwd=folder, capture_output=True)
    last = done.stderr.decode().splitlines()[-1]
    assert "InputError" in last
    assert cause in last

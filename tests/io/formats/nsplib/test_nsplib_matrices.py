"""Rosters as matrices of shift numbers, or of 0 and 1."""

from pathlib import Path

import pytest
from roster_shapes import Sample, joined, matrices

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.instances import read_instance
from nrp_io.formats.rosters import read_roster

FOLDER = Path(__file__).parents[3] / "field-cases" / "folders" / "nsplib-number-matrix"
INSTANCE = read_instance(f"{FOLDER / 'p.nsp'}:{FOLDER / 'c.gen'}")
SAMPLE = Sample(INSTANCE, 1)
MATRICES = matrices(SAMPLE)


@pytest.fixture
def read(tmp_path):
    def read(text, instance=INSTANCE):
        (tmp_path / "roster").write_text(text)
        return read_roster(tmp_path / "roster", instance)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", MATRICES)
def test_layout_is_read_exactly(read, layout):
    assert read(MATRICES[layout]) == SAMPLE.roster


@pytest.mark.parametrize("layout", MATRICES)
def test_matrix_that_lacks_a_nurse_is_refused(read, layout):
    fewer = Sample(INSTANCE, 1)
    del fewer.lines["4"]
    with pytest.raises(InputError):
        read(matrices(fewer)[layout])


@pytest.mark.parametrize(("first", "off"), [(0, 3), (1, 0)])
def test_the_rules_tell_where_the_day_off_is(read, first, off):
    lines = [[first + n % 2] * 4 + [off] * 3 for n in range(2)]
    lines += [[off] * 4 + [first + n % 2] * 3 for n in range(2)]
    with pytest.warns(NrpWarning, match=f"shifts from {first} and {off} for the day off"):
        assert read(joined(lines, " ")) == read_roster(FOLDER / "roster.txt", INSTANCE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 0 0 1 3 3 3\n" * 4, "may have shifts from 0 and 3 for the day off, or shifts from 1"),
        ("0 0 0 1 7 -1 -1\n" * 4, "from -1 to 7"),
        (("1 0 0 0 " * 6 + "0 0 0 0\n") * 4, "nurse 1 neither works nor is off on day 6"),
        (("1 0 0 0 " * 6 + "0 1 0 1\n") * 4, "nurse 4 both works and is off on day 6"),
        (("1 0 0 0 " * 6 + "0 2 0 0\n") * 4, "0 and 1, not 2"),
        (MATRICES["by nurse"] * 2, "this has 8 rows of 7"),
        ("0 0 0 1 1 -1 -1\n" * 3 + "0 0 nan 1 1 -1 -1", ":4: a matrix holds whole numbers"),
        ("0 0 0 1 1 -1 -1\n" * 3 + "0 0 1 1 -1 -1", ":4: this row of the matrix has 6 cells"),
        ((FOLDER / "p.nsp").read_text(), "not a roster"),
    ],
    ids=lambda value: value[:20],
)
def test_doubt_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)

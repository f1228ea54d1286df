"""No table cuts or folds a number, however narrow the terminal."""

import re
from collections import Counter

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.text import Text

import nrp_toolkit as nrp
from nrp_toolkit.cli import main
from nrp_toolkit.cli.table import Table, wrap
from nrp_toolkit.cli.views.roster_grid import roster_grid

CELLS = st.lists(
    st.one_of(st.integers(0, 99_999).map(str), st.text("ab看/ ", max_size=30), st.just("x7.25y")),
    max_size=4,
).map(" ".join)


def numbers(text):
    return Counter(re.findall(r"\d+(?:\.\d+)*", text))


@pytest.mark.slow
@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=4), st.integers(1, 90))
def test_any_table_keeps_its_numbers_and_fits(rows, width):
    table = Table(("Name", ">Value", "Words"))
    for row in rows:
        table.add_row(*row)
    lines = [line.plain.rstrip() for line in table.lines(width)]
    wanted, shown = numbers(" ".join(map(" ".join, rows))), numbers("\n".join(lines))
    assert set(shown) == set(wanted) and shown >= wanted
    assert max(Text(line).cell_len for line in lines) <= max(width, 12)


def test_long_word_breaks_beside_a_number():
    assert [line.plain for line in wrap(Text("ab/-1143.5/c d"), 7)] == ["ab/", "-1143.5", "/c d"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", ["datasets list curtois-qu", "info ward", "info tour-D5-CS23", "validate ward a.csv"]
)
def test_commands_show_the_same_numbers_at_every_width(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ward = nrp.read_instance("ward")
    nrp.write_roster(nrp.Roster(ward, {e.id: ((),) * 28 for e in ward.employees}), "a.csv")

    def shown(width):
        result = CliRunner().invoke(main, command.split(), env={"COLUMNS": str(width)})
        assert result.exit_code == 0, result.output
        return numbers(result.stdout)

    wanted = shown(300)
    for width in (5, 12, 20, 27, 33, 40, 47, 54, 60, 66, 72, 80):
        found = shown(width)
        assert set(found) == set(wanted) and found >= wanted, width


@pytest.mark.parametrize("width", [10, 16, 24])
def test_legend_keeps_its_times(width):
    ward = nrp.read_instance("ward")
    roster = nrp.Roster(ward, {e.id: ((),) * 28 for e in ward.employees})
    times = [re.findall(r"\d\d:\d\d", roster_grid(roster, size).plain) for size in (width, 200)]
    assert times[0] == times[1] != []

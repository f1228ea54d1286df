"""Tables for a notebook, and a roster's grid as plain text."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby, islice

MOST_ROWS = 60
_TEXT_WIDTH = 100
_WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


def html_table(
    title: str, head: Sequence[str], rows: Iterable[Sequence[str]], most: int = MOST_ROWS
) -> str:
    """Return a table of the first `most` rows, with all text escaped. `head` may be empty."""

    def line(tag: str, cells: Sequence[str]) -> str:
        start = f'<{tag} style="text-align:left">'
        return "<tr>" + "".join(f"{start}{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    rest = iter(rows)
    body = "".join(line("td", row) for row in islice(rest, most))
    top = f"<thead>{line('th', head)}</thead>" if head else ""
    table = f"<table>{top}<tbody>{body}</tbody></table>" if body else ""
    if more := sum(1 for _ in rest):
        table += f"<p>These are the first {most} of {most + more} rows.</p>"
    # The classes keep a notebook from reading text between dollar signs as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
        f"<p><b>{escape(title)}</b></p>{table}</div>"
    )


def day_head(date: dt.date) -> str:
    """Write "Mo 2"."""
    return f"{_WEEKDAYS[date.weekday()]} {date.day}"


def text_grid(dates: Sequence[dt.date], rows: Mapping[str, Sequence[str]]) -> str:
    """Return rows with a cell for each date, in blocks of as many whole weeks as fit a line."""
    from rich.cells import cell_len, set_cell_size

    label_width = max(map(cell_len, rows), default=0)
    width = max((cell_len(cell) for row in rows.values() for cell in set(row)), default=1)
    weeks = [list(days) for _, days in groupby(range(len(dates)), lambda d: _week(dates[d]))]
    across = max(1, (_TEXT_WIDTH - label_width) // (7 * (width + 1) + 1))
    initials = [_WEEKDAYS[date.weekday()][0] for date in dates]
    blocks = []
    for first in range(0, len(weeks), across):
        block = weeks[first : first + across]
        lines = [f"{dates[block[0][0]]} to {dates[block[-1][-1]]}"]
        for label, row in [("", initials), *rows.items()]:
            parts = [" ".join(set_cell_size(row[day], width) for day in week) for week in block]
            lines.append("  ".join([set_cell_size(label, label_width), *parts]).rstrip())
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def _week(date: dt.date) -> int:
    return date.toordinal() - date.weekday()

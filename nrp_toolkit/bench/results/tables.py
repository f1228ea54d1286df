"""The results as tables of plain text."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from nrp_toolkit.bench.results.figures import InstanceFigures, Results, Summary
from nrp_toolkit.bench.results.head_to_head import HeadToHead
from nrp_toolkit.bench.results.significance import Significance
from nrp_toolkit.bench.runs import same

OPTIONAL_COLUMNS = {"thesis": "Thesis", "memory": "Peak MB"}
_NONE = "-"
_NEED_A_CATALOGUE = {"Known", "Gap %", "Bound", "Proofs"}
_NEED_A_CATALOGUE |= {"At or below best known", "Proved", "Mean gap %"}
_SOLVERS_ACROSS = 4


class TextTable(NamedTuple):
    """A header and rows of plain text. The first `num_names` columns are names, not figures.

    `bold` holds the line and column of each figure that is the best on its instance.
    """

    lines: list[list[str]]
    num_names: int
    bold: frozenset[tuple[int, int]] = frozenset()


def _figure(value: float | None, decimals: int | None = None) -> str:
    if value is None:
        return _NONE
    if decimals is None:
        return f"{value:.4f}".rstrip("0").rstrip(".")
    return f"{value:.{decimals}f}"


def printable(text: str) -> str:
    """Return a name without line breaks or control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def _cells(row: InstanceFigures) -> dict[str, str]:
    best = _figure(row.best)
    if row.best is None and row.runs:
        best = "infeasible" if row.infeasible else "failed"
    decimals = 1 if isinstance(row.best, int) else 3
    return {
        "Instance": printable(row.instance),
        "Solver": printable(row.solver),
        "Known": _figure(row.best_known) + "*" * row.second_hand,
        "Thesis": _figure(row.thesis),
        "Best": best,
        "Mean": _figure(row.mean, decimals),
        "SD": _figure(row.deviation, decimals),
        "Gap %": _figure(row.gap_percent, 2),
        "Bound": _figure(row.lower_bound),
        "Feasible": f"{row.feasible}/{row.runs}",
        "Proofs": f"{row.proofs}/{row.runs}",
        "To best s": _figure(row.seconds_to_best, 1),
        "Peak MB": _figure(row.peak_megabytes, 0),
    }


def _summary_cells(line: Summary) -> dict[str, str]:
    return {
        "Solver": printable(line.solver),
        "At or below best known": f"{line.at_best_known}/{line.compared}",
        "Proved": f"{line.proved}/{line.instances}",
        "Mean gap %": _figure(line.mean_gap_percent, 2),
        "Runs": str(line.runs),
        "Infeasible": str(line.infeasible),
        "Failed": str(line.failed),
    }


def _head_to_head_cells(comparison: HeadToHead) -> dict[str, str]:
    def times(ours: float | None, theirs: float | None) -> str:
        return f"{_figure(ours, 1)} / {_figure(theirs, 1)}"

    return {
        "Solver": printable(comparison.solver),
        "Against": printable(comparison.against),
        "On": comparison.group,
        "Wins": str(comparison.wins),
        "Ties": str(comparison.ties),
        "Losses": str(comparison.losses),
        "Diff %": _figure(comparison.mean_difference_percent, 2),
        "Run s": times(comparison.seconds, comparison.against_seconds),
        "To best s": times(comparison.seconds_to_best, comparison.against_seconds_to_best),
    }


def _table(lines: Sequence[dict[str, str]], spare: set[str], num_names: int) -> TextTable:
    header = [title for title in lines[0] if title not in spare]
    return TextTable([header, *([line[title] for title in header] for line in lines)], num_names)


def _test_cells(test: Significance) -> dict[str, str]:
    def probability(p: float | None) -> str:
        return "<0.0001" if p is not None and p < 0.0001 else _figure(p, 4)

    return {
        "Test": test.test,
        "Solver": printable(test.solver or "all"),
        "Against": printable(test.against or _NONE),
        "Better": printable(test.better or _NONE),
        "W/T/L": _NONE if test.wins is None else f"{test.wins}/{test.ties}/{test.losses}",
        "Statistic": _figure(test.statistic, 1),
        "p": probability(test.p_value),
        "Holm p": probability(test.p_holm),
    }


def _lowest(values: Sequence[float | None]) -> list[bool]:
    """Tell which values are the best of several."""
    least = min((value for value in values if value is not None), default=0)
    return [len(values) > 1 and value is not None and same(value, least) for value in values]


def _with_bold(table: TextTable, results: Results) -> TextTable:
    bold = set()
    for title in ("Best", "Mean"):
        groups = ([getattr(row, title.lower()) for row in rows] for rows in results.by_instance())
        flags = (flag for values in groups for flag in _lowest(values))
        column = table.lines[0].index(title)
        bold |= {(line, column) for line, flag in enumerate(flags, 1) if flag}
    return table._replace(bold=frozenset(bold))


def _median_cell(row: InstanceFigures) -> str:
    if row.median is None:
        return _NONE if not row.runs else "infeasible" if row.infeasible else "failed"
    low, high = row.lower_quartile, row.upper_quartile
    spread = _figure(None if low is None or high is None else high - low)
    return _figure(row.median) + (f" ({spread})" if row.runs > 1 else "")


def median_tables(results: Results) -> list[TextTable]:
    """Return a line for each instance and a column for each solver, a few solvers at a time."""
    groups, tables = results.by_instance(), []
    best = [_lowest([row.median for row in rows]) for rows in groups]
    known = ["Known"] * any(row.best_known is not None for row in results.rows)
    for first in range(0, len(results.summary), _SOLVERS_ACROSS):
        part = slice(first, first + _SOLVERS_ACROSS)
        lines = [["Median (IQR)", *known, *(printable(s.solver) for s in results.summary[part])]]
        for rows in groups:
            names = [_cells(rows[0])[title] for title in ("Instance", *known)]
            lines.append([*names, *map(_median_cell, rows[part])])
        bold = frozenset(
            (line, column)
            for line, flags in enumerate(best, 1)
            for column, flag in enumerate(flags[part], 1 + len(known))
            if flag
        )
        tables.append(TextTable(lines, 1, bold))
    return tables


def tables_of(results: Results, columns: Collection[str] = OPTIONAL_COLUMNS) -> list[TextTable]:
    """Return the tables by instance and by solver; then head to head, medians and tests, if any.

    `columns` are the optional ones to show.
    """
    rows = [_cells(row) for row in results.rows]
    # Width is scarce, and the summary names a lone solver.
    spare = {"Solver"} if len(results.summary) == 1 else set()
    spare |= {"Thesis"} if all(row.thesis is None for row in results.rows) else set()
    spare |= {title for name, title in OPTIONAL_COLUMNS.items() if name not in columns}
    idle = set() if results.catalogued else _NEED_A_CATALOGUE
    tables = [
        _with_bold(_table(rows, spare | idle, 1 + ("Solver" not in spare)), results),
        _table([_summary_cells(line) for line in results.summary], idle, 1),
    ]
    if results.head_to_head:
        tables.append(
            _table(
                [_head_to_head_cells(comparison) for comparison in results.head_to_head], set(), 3
            )
        )
    if any(row.runs > 1 for row in results.rows):
        tables += median_tables(results)
    if any(test.p_value is not None for test in results.tests):
        unadjusted = {"Holm p"} if len(results.tests) == 1 else set()
        tables.append(_table(list(map(_test_cells, results.tests)), unadjusted, 4))
    return tables


def aligned(table: TextTable) -> list[list[str]]:
    """Return the cells padded to their columns: names to the left, figures to the right."""
    widths = [max(3, *map(cell_len, column)) for column in zip(*table.lines, strict=True)]

    def pad(index: int, cell: str) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return cell + space if index < table.num_names else space + cell

    return [[pad(index, cell) for index, cell in enumerate(line)] for line in table.lines]

"""The parameters of improved CHAIR."""

from dataclasses import dataclass

from nrp_solvers.params import CheckedParams, at_least, positive, share


@dataclass(frozen=True)
class ChairParams(CheckedParams):
    """One setting for all instances, chosen by measurement. Sections are those of the thesis.

    Attributes
    ----------
    num_types
        Tour types an employee (5.3.2). An iteration solves one subproblem for each.
    restart_share
        Share of subproblems that redraw the whole tour rather than a window of the current one.
    max_window
        The longest such window, in days.
    max_swap_distance
        The most days between two that are swapped.
    diversify_share, diversify_factor
        Share of subproblems that first run with the vertical costs multiplied by the factor
        (5.3.6).
    pool_size, lifetime
        Tours kept an employee, and the iterations that one survives unused (4.6.4).
    band_growth, band_decay
        Weight adjustment: the factors on the band of a violated and of a satisfied row.
    min_band, first_band
        The least half-width of a band, as a share of the least positive cost, and its half-width at
        the start as a multiple of that.
    calm, fast_growth
        While no better roster is found, bands grow by `band_growth` for `calm` iterations, then
        by `fast_growth` for as many, and so on.
    band_drift
        The share of its half-width by which the band of a violated row shifts.
    patience, shuffle_share
        Iterations without a better roster before a shuffle (4.6.3), and the share of tours that
        it excludes.
    batch_cells
        Cells priced between two looks at the clock. It does not change the search.
    """

    num_types: int = at_least(1, 3)
    restart_share: float = share(0.05)
    max_window: int = at_least(2, 7)
    max_swap_distance: int = at_least(0, 31)
    diversify_share: float = share(0.1)
    diversify_factor: float = positive(16.0)
    # A new tour needs a slot beside that of the tour in the roster.
    pool_size: int = at_least(2, 30)
    lifetime: int = at_least(1, 100)
    band_growth: float = at_least(1, 1.1)
    band_decay: float = share(0.99)
    min_band: float = positive(0.1)
    first_band: float = at_least(1, 10.0)
    calm: int = at_least(1, 30)
    fast_growth: float = at_least(1, 1.5)
    band_drift: float = share(0.2)
    patience: int = at_least(1, 2000)
    shuffle_share: float = share(0.3)
    batch_cells: int = at_least(1, 20_000)

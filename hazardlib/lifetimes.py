"""Individual records, with right censoring and late entry."""

from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hazardlib import checks, limits
from hazardlib.checks import Array, Mask
from hazardlib.errors import DataWarning, InputError, warn
from hazardlib.table import LifeTable, checked_edges

_CHUNK = 1 << 16  # records binned at a time: the work stays in the cache, and memory stays flat


class Lifetimes:
    """Spells under observation, one a row and in any order. A spell is at risk on (entry, exit].

    A person who leaves and comes back has a row for each spell. A record with no time at risk
    (exit equal to entry) counts for nothing, its event included, and a `DataWarning` says so.

    Parameters
    ----------
    exit
        When each spell ends, on the same clock as `entry`. It is not the spell's length.
    event
        1 or True where the spell ends with the event, 0 or False where it is censored.
        By default every spell ends with the event.
    entry
        When each spell begins; 0 by default.
    weights
        How many identical records each row stands for; 1 by default.

    Examples
    --------
    >>> records = Lifetimes([1, 3, 3], event=[1, 0, 0], entry=[0, 0, 1])
    >>> records.bin([0, 1, 2, 3]).exposure
    array([2., 2., 2.])
    """

    def __init__(
        self,
        exit: ArrayLike,
        event: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        checks.same_labels(exit=exit, event=event, entry=entry, weights=weights)
        self.exit: Array = checks.column(exit, "exit")
        n = len(self.exit)
        self.event: Mask = np.broadcast_to(True, n) if event is None else _status(event)
        self.entry: Array = (
            np.broadcast_to(0.0, n) if entry is None else checks.column(entry, "entry")
        )
        self.weights: Array = (
            np.broadcast_to(1.0, n) if weights is None else checks.counts(weights, "weights")
        )
        for name in ("event", "entry", "weights"):
            checks.same_length(exit=self.exit, **{name: getattr(self, name)})
        checks.refuse_rows(
            self.exit < self.entry,
            "exit is before entry" if entry is not None else "exit is negative, so before entry,",
            "Both are times on one clock, and entry is 0 unless given: "
            "if exit holds durations, add entry to it; otherwise correct or remove those rows.",
        )
        instant = self.exit == self.entry
        self.counted: Mask = checks.frozen(~instant & (self.weights > 0))
        if not self.counted.any():
            raise InputError(
                "No record has any time at risk: every exit equals its entry or has weight 0. "
                "Check that exit and entry are different columns."
            )
        if instant.any():
            warn(
                f"{instant.sum():,} of {n:,} records have no time at risk (exit equals entry), in "
                f"{checks.name_rows(instant)}. They count for nothing, nor do their "
                f"{self.event[instant].sum():,} events. To count them, move their exit later, "
                "say by half the unit that times were rounded to.",
                DataWarning,
            )

    def __len__(self) -> int:
        return len(self.exit)

    def __repr__(self) -> str:
        start, end = self.span
        events = self.events()[1].sum()
        return f"Lifetimes({len(self):,} records from {start:g} to {end:g}, {events:,.7g} events)"

    @property
    def span(self) -> tuple[float, float]:
        """The first entry and the last exit."""
        start = self.entry.min(where=self.counted, initial=np.inf)
        return float(start), float(self.exit.max(where=self.counted, initial=-np.inf))

    def events(self) -> tuple[Array, Array]:
        """The time and the weight of every event, in the order of the records."""
        seen = self.event & self.counted
        return self.exit[seen], self.weights[seen]

    def at_risk(self, t: ArrayLike) -> Array:
        """The number at risk at each time: those with entry < t <= exit."""
        times = checks.numbers(t, "t")
        staying, late = (
            _weight_from(moments[self.counted], self.weights[self.counted], times)
            for moments in (self.exit, self.entry)
        )
        difference = staying - late
        return np.where(np.isnan(times), np.nan, difference * (difference > 1e-12 * staying))

    def bin(self, edges: ArrayLike) -> LifeTable:
        """Count the events and the exact person-time in each cell.

        `edges` holds the cell boundaries, or is a number of equal cells over the whole span.
        An event on an edge belongs to the cell that ends there. Time and events outside the
        edges are left out, and a `DataWarning` counts any such events.
        """
        if isinstance(edges, Integral):
            cells = checks.whole(edges, "edges, as a number of cells,")
            limits.enforce(cells, limits.MAX_CELLS, "cells", "Use wider cells.")
            edges = np.linspace(*self.span, cells + 1)
        grid = _Grid(checked_edges(edges))
        rows = [slice(start, start + _CHUNK) for start in range(0, len(self), _CHUNK)]
        occurrences, exposure = sum(
            grid.tally(
                self.entry[i], self.exit[i], self.event[i], self.weights[i] * self.counted[i]
            )
            for i in rows
        ) + np.zeros((2, 1))
        outside = occurrences[0] + occurrences[-1]
        if outside:
            warn(
                f"{outside:,.7g} events lie outside the edges, {grid.edges[0]:g} to "
                f"{grid.edges[-1]:g}, and are not in the table. Widen the edges to count them, "
                "or bin everything and cut the table with its `between` method.",
                DataWarning,
            )
        return LifeTable(grid.edges, occurrences[1:-1], exposure[1:-1])

    def to_frame(self) -> pd.DataFrame:
        """A row for each record, with its entry, exit, event and weight."""
        return pd.DataFrame(
            {"entry": self.entry, "exit": self.exit, "event": self.event, "weight": self.weights}
        )


class _Grid:
    """Cells 1 to m, with cell 0 for what comes before the edges and m + 1 for what comes after."""

    def __init__(self, edges: Array) -> None:
        self.edges = edges
        widths = np.diff(edges)
        # A time that misses an edge only by rounding is on it, whatever the time unit.
        self.slack = 1e-9 * widths.min()
        self.equal = np.abs(edges - np.linspace(edges[0], edges[-1], len(edges))).max() < self.slack
        self.starts, self.ends = np.r_[edges[0], edges], np.r_[edges, edges[-1]]

    def cell(self, times: Array) -> np.ndarray:
        if not self.equal:
            return np.searchsorted(self.edges, times)
        cells = len(self.edges) - 1
        scaled = (times - self.edges[0]) * (cells / (self.edges[-1] - self.edges[0]))
        return np.ceil(scaled).clip(0, cells + 1).astype(np.intp)

    def tally(self, entry: Array, exit: Array, event: Mask, weights: Array) -> Array:
        """Occurrences and exposure, as two rows."""
        size = len(self.edges) + 1
        first = self.cell(entry + self.slack)
        last = np.maximum(self.cell(exit - self.slack), first)
        crosses = first < last
        opening = np.where(crosses, self.ends[first], exit) - entry
        closing = (exit - self.starts[last]) * crosses
        # Counting the spells as well keeps an empty cell at exactly zero under fractional weights.
        spells, through = (
            np.cumsum(np.bincount(first + 1, w, size + 1)[:size] - np.bincount(last, w, size))
            for w in (crosses & (weights > 0), weights * crosses)
        )
        exposure = np.maximum(through, 0) * (spells > 0) * (self.ends - self.starts)
        exposure += np.bincount(first, opening * weights, size)
        exposure += np.bincount(last, closing * weights, size)
        return np.array([np.bincount(last, event * weights, size), exposure])


def _weight_from(moments: Array, weights: Array, times: Array) -> Array:
    """The total weight of the moments at or after each time."""
    order = np.argsort(moments)
    remaining = np.r_[np.cumsum(weights[order][::-1])[::-1], 0]
    return remaining[np.searchsorted(moments[order], times)]


def _status(event: ArrayLike) -> Mask:
    codes = checks.column(event, "event")
    bad = (codes != 0) & (codes != 1)
    if bad.any():
        checks.refuse_rows(
            bad,
            f"event has a code other than 0 and 1, such as {codes[bad][0]:g},",
            "Say which code is the event, for example event=(status == 2).",
        )
    return checks.frozen(codes == 1)

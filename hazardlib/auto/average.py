"""The weighted average of the members, as a fit."""

from functools import cached_property

import numpy as np
import pandas as pd

from hazardlib.auto.cells import Clock, prepare
from hazardlib.auto.members import corrected, wide_enough
from hazardlib.binning import Data, checked_data
from hazardlib.checks import Array
from hazardlib.engine import pointwise
from hazardlib.engine.regression import Regression
from hazardlib.fit import Fit
from hazardlib.intervals import Uncertainty
from hazardlib.kernels import Kernel
from hazardlib.selection.result import Minimum, Selection
from hazardlib.table import LifeTable

# These were set on the development hazards of the accuracy study, not on its test hazards.
PRICE = 4.5  # of a degree of freedom, in deviance: AIC's 2, and more for the later corrections
HANDICAP = {"time": 0.0, "log time": 4.0}  # log time must earn its place
WIDEST = 4.0  # bandwidth, on a clock that runs from 0 to 1
INTERVAL_WINDOW = 0.7  # the limits' bandwidth, as a share of the members' average
CAP = 2


class AutoFit(Fit):
    """The library's default estimate, which is always positive and bridges gaps in the data.

    Attributes
    ----------
    members
        A row for each curve in the average: its clock, bandwidth, degrees of freedom, score and
        weight. On log time the window widens as time goes on; the bandwidth given is the
        half-width at the median event.
    bandwidth
        The members' weighted geometric mean.
    dispersion
        How many times Poisson's the variance from cell to cell was taken to be; at least 1.
    """

    def __init__(self, data: Data, kernel: Kernel, nonnegative: bool = True) -> None:
        table, clocks, self._median = prepare(checked_data(data))
        self._clocks = {clock.name: clock for clock in clocks}
        self._cells = cells = _exposed_cells(table)
        frames, curves = zip(*(self._members(clock, kernel) for clock in clocks))
        self.dispersion = min(_dispersion(cells, c[len(c) // 3]) for c in curves)
        members, stacked = pd.concat(frames, ignore_index=True), np.concatenate(curves)
        score = _deviance(cells, stacked) / self.dispersion + PRICE * members["freedom"].to_numpy()
        score += members["clock"].map(HANDICAP).to_numpy()
        weight = np.exp((score.min() - score) / 2)
        self.members = members.assign(score=score, weight=weight / weight.sum())
        self._at_cells = weight @ stacked / weight.sum()
        super().__init__(data, table, "auto", kernel, _selection(self.members, kernel), nonnegative)

    def _members(self, clock: Clock, kernel: Kernel) -> tuple[pd.DataFrame, Array]:
        cells, u = self._cells, clock(self._cells.positions)
        narrowest = 3 * np.median(np.diff(u)) if len(u) > 1 else 1
        steps = np.arange(np.ceil(2 * np.log2(WIDEST / min(narrowest, 1)) + 1e-6))
        bandwidths = WIDEST / np.sqrt(2) ** steps[::-1]
        members = corrected(u, cells.occurrences, cells.exposure, bandwidths, kernel)
        in_time = bandwidths * clock.time_per_unit(self._median)
        frame = pd.DataFrame(
            {"clock": clock.name, "bandwidth": in_time, "freedom": members.freedom}
        )
        return frame, members.curves

    def _values(self, t: Array) -> Array:
        return self._between_cells(self._at_cells, t)

    def _between_cells(self, values: Array, t: Array) -> Array:
        """A monotone cubic through the logarithms, continued straight past the end cells."""
        from scipy.interpolate import PchipInterpolator

        x, logs = self._cells.positions, np.log(np.maximum(values, 1e-300))
        if len(x) == 1:
            return np.full(len(t), values[0])
        first, last = np.diff(logs)[[0, -1]] / np.diff(x)[[0, -1]]
        inside = t.clip(x[0], x[-1])
        beyond = (np.where(t < inside, first, last) * (t - inside)).clip(-1.5, 1.5)
        return np.exp(PchipInterpolator(x, logs)(inside) + beyond)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        """The limits smooth the ratio of the data to this curve, on the clock with most weight."""
        name = str(self.members.groupby("clock")["weight"].sum().idxmax())
        clock, cells = self._clocks[name], self._cells
        average = _mean_bandwidth(self.members[self.members["clock"] == name])
        u, width = clock(cells.positions), average / clock.time_per_unit(self._median)
        width = INTERVAL_WINDOW * min(width, CAP)
        # One more event in each window keeps the limits apart where the curve is all but zero.
        widths = wide_enough(u, u, width)
        nearby = pointwise.kernel_sum(u, cells.exposure, u, widths, self._kernel) * widths
        baseline = self._at_cells + self._kernel.height / nearby
        counts = cells.occurrences / self.dispersion
        return Uncertainty(
            Regression(u, cells.widths, counts, baseline * cells.exposure, self.dispersion),
            self._kernel,
            lambda t: wide_enough(u, clock(t), width),
            clock,
            lambda t: self._between_cells(baseline, t),
        )

    def _method(self, chosen: str) -> list[str]:
        shares = self.members.groupby("clock", sort=False)["weight"].sum()
        lines = [
            f"estimator: auto, {self.kernel} kernel; "
            + ", ".join(f"{share:.0%} on {name}" for name, share in shares.items()),
            f"bandwidth: {self.bandwidth:.3g} at time {self._median:.3g}, averaged",
        ]
        if self.dispersion > 1:
            lines.append(f"note: the counts vary {self.dispersion:.3g} times as much as Poisson's")
        return lines


def _exposed_cells(table: LifeTable) -> Regression:
    """The cells with exposure. Occurrences in any other go to the nearest of these."""
    exposed = table.exposure > 0
    x = table.midpoints[exposed]
    nearest = np.searchsorted((x[1:] + x[:-1]) / 2, table.midpoints)
    occurrences = np.bincount(nearest, table.occurrences, len(x)).astype(float)
    return Regression(x, table.widths[exposed], occurrences, table.exposure[exposed])


def _deviance(cells: Regression, curves: Array) -> Array:
    """Poisson's, with a little added to both sides so that no stray event can veto a curve."""
    padding = 0.02 * cells.exposure * min(cells.occurrences.sum(), 100) / cells.exposure.sum()
    seen, expected = cells.occurrences + padding, curves * cells.exposure + padding
    return 2 * (seen * np.log(seen / expected) - seen + expected).sum(axis=1)


def _dispersion(cells: Regression, curve: Array) -> float:
    """A cautious estimate, from how far each cell's ratio to `curve` is from its neighbours'."""
    expected = np.maximum(curve * cells.exposure, 1e-12)
    if len(expected) < 10:
        return 1.0
    residuals = np.convolve(cells.occurrences / expected, [-0.5, 1, -0.5], "valid")
    variances = np.convolve(1 / expected, [0.25, 1, 0.25], "valid")
    estimate = np.median(residuals**2 / variances) / 0.455  # the median of chi-squared(1)
    return max(1.0, float(estimate * np.exp(-6 / np.sqrt(len(residuals)))))  # two standard errors


def _mean_bandwidth(members: pd.DataFrame) -> float:
    return float(np.exp(np.average(np.log(members["bandwidth"]), weights=members["weight"])))


def _selection(members: pd.DataFrame, kernel: Kernel) -> Selection:
    scores = members.pivot(index="bandwidth", columns="clock", values="score")[list(HANDICAP)]
    minima = {}
    for name in HANDICAP:
        curve = scores[name].dropna()
        limit = {0: "lower", len(curve) - 1: "upper"}.get(int(curve.argmin()))
        minima[name] = Minimum(float(curve.idxmin()), float(curve.min()), limit)
    scores = scores.rename_axis(columns=None)
    return Selection(_mean_bandwidth(members), "auto", "auto", kernel.name, scores, minima)

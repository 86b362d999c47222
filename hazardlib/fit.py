"""What every fitted curve can do."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hazardlib import checks
from hazardlib.binning import Data, observed_range
from hazardlib.checks import Array
from hazardlib.engine.regression import Regression
from hazardlib.intervals import Curve, Uncertainty, normal_quantile
from hazardlib.kernels import Kernel
from hazardlib.selection.result import Selection
from hazardlib.table import LifeTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INTEGRATION_STEPS = 2000


class Fit(ABC):
    """An estimated curve. Call it with times; outside the observed range it is NaN.

    Attributes
    ----------
    estimator, kernel, bandwidth
        How it was made. The bandwidth is the kernel's half-width.
    selection
        The `Selection` behind the bandwidth, or None if that was given as a number.
    data, table
        The data, and the cells in which they were counted.
    support
        The observed range: from the first to the last moment at which anyone is at risk.
    """

    # A subclass gives `_values`, and `_uncertainty` unless it smooths the hazard of `table`
    # on the time axis with `bandwidth`.

    quantity = "hazard"

    def __init__(
        self,
        data: Data,
        table: LifeTable,
        estimator: str,
        kernel: Kernel,
        bandwidth: float | Selection,
        nonnegative: bool = True,
    ) -> None:
        self.data, self.table, self.estimator = data, table, estimator
        self.kernel, self._kernel = kernel.name, kernel
        self.selection = bandwidth if isinstance(bandwidth, Selection) else None
        self.bandwidth = bandwidth.bandwidth if isinstance(bandwidth, Selection) else bandwidth
        self.nonnegative = nonnegative
        self.support = observed_range(data)

    @abstractmethod
    def _values(self, t: Array) -> Array:
        """The unclipped estimate at a row of times within the support."""

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return Uncertainty(Regression.of(self.table), self._kernel, self.bandwidth)

    def __call__(self, t: ArrayLike) -> Array:
        """The estimate, in an array shaped like `t`."""
        values = self._within_support(self._values, t)
        return np.maximum(values, 0, out=values) if self.nonnegative else values

    def interval(self, t: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise confidence limits, (lower, upper), that allow for the smoothing bias.

        They are built around a bias-corrected estimate, so the curve need not be midway between
        them. They always hold the curve, are never negative, and stay apart where no event was
        seen. They take the bandwidth as given.
        """
        return self._limits(t, normal_quantile(checks.probability(level, "level")))

    def band(self, t: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Limits like those of `interval` that hold at once from the first of `t` to the last."""
        level, times = checks.probability(level, "level"), checks.numbers(t, "t")
        seen = times[np.isfinite(times)].clip(*self.support)
        if not seen.size:
            return self.interval(times, level)
        path = np.linspace(seen.min(), seen.max(), 401)
        path = np.union1d(path, self._thinned(self.table.midpoints, 400).clip(path[0], path[-1]))
        return self._limits(times, self._uncertainty.band_quantile(path, level))

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """The hazard, clipped at zero, integrated from the start of the support.

        It is NaN after any stretch in which the estimate is undefined.
        """
        return self._within_support(lambda times: np.interp(times, *self._integral), t)

    def survival(self, t: ArrayLike) -> Array:
        """The chance of lasting until `t`, for one who is alive at the start of the support."""
        return np.exp(-self.cumulative_hazard(t))

    def to_frame(self, t: ArrayLike | None = None, *, level: float = 0.95) -> pd.DataFrame:
        """The estimate, its pointwise limits and the number at risk; by default at each cell."""
        if t is None:
            x = self.table.midpoints
            t = x[(self.support[0] <= x) & (x <= self.support[1])]
        times = checks.numbers(t, "t").ravel()
        lower, upper = self.interval(times, level)
        columns = {"time": times, self.quantity: self(times), "lower": lower, "upper": upper}
        return pd.DataFrame(columns | {"at_risk": self.at_risk(times)})

    def at_risk(self, t: ArrayLike) -> Array:
        """The average number at risk in the cell that holds each time."""

        def in_cell(times: Array) -> Array:
            cells = np.searchsorted(self.table.edges, times).clip(1, len(self.table))
            return self.table.at_risk[cells - 1]

        return self._within_support(in_cell, t)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        log: bool = False,
        limits: str | None = "interval",
        level: float = 0.95,
        rates: bool = True,
        at_risk: bool = True,
        **style: Any,
    ) -> "Axes":
        """Draw the curve, paler and dotted where fewer than ten are at risk.

        Parameters
        ----------
        ax, label
            To overlay groups, pass the axes that the first plot returned and a label for each.
        log
            Whether the vertical axis is logarithmic.
        limits, level
            Shade the pointwise "interval", the simultaneous "band", or None.
        rates, at_risk
            Whether to show the crude rates as points, and the numbers at risk below the axis.
        style
            Passed to Matplotlib's `plot`.
        """
        from hazardlib.plotting import plot_fit

        checks.option(limits, "limits", ("interval", "band", None))
        return plot_fit(self, ax, label, log, limits, level, rates, at_risk, style)

    def __repr__(self) -> str:
        start, end = self.support
        chosen = f"chosen by {self.selection.method}" if self.selection else "as given"
        lines = [
            f"{self.quantity.capitalize()} from {start:g} to {end:g}, "
            f"on {self.table.occurrences.sum():,.7g} events",
            *self._method(chosen),
        ]
        return "\n  ".join(lines)

    def _method(self, chosen: str) -> list[str]:
        """The lines of the summary that say how the curve was made."""
        return [
            f"estimator: {self.estimator}, {self.kernel} kernel",
            f"bandwidth: {self.bandwidth:.4g}, {chosen}",
            *(f"note: {remark}" for remark in (self.selection.remarks if self.selection else [])),
        ]

    def _within_support(self, curve: Curve, t: ArrayLike) -> Array:
        """`curve` at the times within the support, and NaN elsewhere. It may give several rows."""
        times = checks.numbers(t, "t")
        start, end = self.support
        slack = 1e-12 * (end - start)
        inside = (times >= start - slack) & (times <= end + slack)
        found = curve(times[inside].clip(start, end))
        values = np.full(found.shape[:-1] + times.shape, np.nan)
        values[..., inside] = found
        return values

    def _limits(self, t: ArrayLike, z: float) -> tuple[Array, Array]:
        def both(times: Array) -> Array:
            lower, upper = self._uncertainty.limits(times, z)
            curve = np.maximum(self._values(times), 0)
            return np.array([np.minimum(lower, curve), np.maximum(upper, curve)])

        limits = self._within_support(both, t)
        return limits[0, ...], limits[1, ...]

    @staticmethod
    def _thinned(values: Array, most: int) -> Array:
        return values[:: -(-len(values) // most)]

    @cached_property
    def _integral(self) -> tuple[Array, Array]:
        """Times, and the clipped curve's integral up to each, by the midpoint rule."""
        edges = self._thinned(self.table.edges, 10 * _INTEGRATION_STEPS)
        edges = np.union1d(edges.clip(*self.support), self.support)
        parts = -(-_INTEGRATION_STEPS // (len(edges) - 1))
        times = np.interp(np.arange((len(edges) - 1) * parts + 1) / parts, range(len(edges)), edges)
        areas = np.maximum(self._values((times[1:] + times[:-1]) / 2), 0) * np.diff(times)
        return times, np.r_[0, np.cumsum(areas)]

"""The Nelson-Aalen and Kaplan-Meier estimators."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hazardlib import checks
from hazardlib.binning import Data, checked_data, observed_range
from hazardlib.checks import Array
from hazardlib.table import LifeTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class StepEstimate:
    """A right-continuous step function: a cumulative hazard or a survival curve.

    Attributes
    ----------
    quantity
        "cumulative hazard" or "survival".
    times, events, at_risk
        The distinct event times, the events at each, and the number at risk just before each.
    values, variance
        The estimate and its variance from each of those times on.
    support
        The observed range. After it the estimate is NaN.
    """

    quantity: str
    times: Array
    events: Array
    at_risk: Array
    values: Array
    variance: Array
    support: tuple[float, float]

    def __repr__(self) -> str:
        return f"StepEstimate({self.quantity}, {len(self.times):,} steps)"

    def __call__(self, t: ArrayLike) -> Array:
        """The estimate at each time."""
        initial = 1.0 if self.quantity == "survival" else 0.0
        times = checks.numbers(t, "t")
        values = np.r_[initial, self.values][np.searchsorted(self.times, times, side="right")]
        return np.where(times <= self.support[1], values, np.nan)

    def to_frame(self) -> pd.DataFrame:
        """A row for each step."""
        return pd.DataFrame(
            {
                "time": self.times,
                "events": self.events,
                "at_risk": self.at_risk,
                self.quantity.replace(" ", "_"): self.values,
                "variance": self.variance,
            }
        )

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the steps. Keywords go to Matplotlib's `step`."""
        from hazardlib.plotting import plot_steps

        times = np.r_[self.support[0], self.times, self.support[1]]
        return plot_steps(times, self(times), self.quantity, ax, **style)


def _risk_sets(data: Data) -> tuple[Array, Array, Array]:
    data = checked_data(data)
    if isinstance(data, LifeTable):
        exposed = data.exposure > 0
        return data.edges[1:][exposed], data.occurrences[exposed], data.at_risk[exposed]
    moments, weights = data.events()
    times, which = np.unique(moments, return_inverse=True)
    events = np.bincount(which, weights, len(times)).astype(float)
    return times, events, np.maximum(data.at_risk(times), events)


def nelson_aalen(data: Data) -> StepEstimate:
    """Estimate the cumulative hazard.

    With d events tied at a time and n at risk just before it, the estimate jumps by d / n and
    its variance by d / n^2. Those censored at that time are among the n; those who enter at it
    are not. In a table, n is a cell's average number at risk and the jump is at the cell's end.

    Examples
    --------
    >>> from hazardlib import Lifetimes
    >>> nelson_aalen(Lifetimes([1, 1, 2, 2], event=[1, 1, 0, 0]))([0.5, 1])
    array([0. , 0.5])
    """
    times, d, n = _risk_sets(data)
    values, variance = np.cumsum(d / n), np.cumsum(d / n**2)
    return StepEstimate("cumulative hazard", times, d, n, values, variance, observed_range(data))


def kaplan_meier(data: Data) -> StepEstimate:
    """Estimate survival from the first entry on, with Greenwood's variance.

    Each step multiplies by 1 - d / n, under the tie rule of `nelson_aalen`. A table does not say
    when within a cell its events fell, so its factor is exp(-d / n), that of a constant hazard.

    Examples
    --------
    >>> from hazardlib import Lifetimes
    >>> kaplan_meier(Lifetimes([1, 2, 3, 4], event=[1, 0, 1, 0]))([1, 3])
    array([0.75 , 0.375])
    """
    times, d, n = _risk_sets(data)
    if isinstance(data, LifeTable):
        values, terms = np.exp(-np.cumsum(d / n)), d / n**2
    else:
        values = np.cumprod(1 - d / n)
        terms = np.divide(d, n * (n - d), out=np.zeros(len(d)), where=n > d)
    variance = values**2 * np.cumsum(terms)
    return StepEstimate("survival", times, d, n, values, variance, observed_range(data))


def cell_means(steps: StepEstimate, values: Array, table: LifeTable) -> Array:
    """The mean over each cell's events of `values`, one for each step; NaN if it has none."""
    # Both running totals take the events in order of time, so they meet at each cell's end.
    counted = np.cumsum(steps.events) - steps.events / 2
    cells = np.searchsorted(np.cumsum(table.occurrences), counted).clip(max=len(table) - 1)
    total, events = (np.bincount(cells, steps.events * v, len(table)) for v in (values, 1))
    return np.divide(total, events, out=np.full(len(table), np.nan), where=events > 0)

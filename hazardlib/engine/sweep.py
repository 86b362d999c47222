"""Estimates at every cell, for many bandwidths and any side, with what one event adds to each."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazardlib.checks import Array, Mask
from hazardlib.engine import pointwise
from hazardlib.engine.moments import Moments, MomentSums, moment_sums
from hazardlib.engine.pointwise import Indices, Side
from hazardlib.engine.regression import Regression, divide
from hazardlib.engine.widening import WideningWindows
from hazardlib.kernels import Kernel

ESTIMATORS = ("local_constant", "ramlau_hansen", "local_linear", "mbc")
SIDES = (None, "left", "right", "best")
SIDE_BY = ("exposure", "occurrences")

_GROUP = 1 << 13  # estimates computed at a time: the work stays in the cache
_CANCELLED = 1e-5  # a determinant this small beside its terms has lost too many digits


class Estimates(NamedTuple):
    """A row for each bandwidth and a column for each cell; NaN where undefined.

    `own` is how much `values` falls when a unit leaves the cell's own numerator. It is None
    for a one-sided kernel, which does not look at that cell.
    """

    values: Array
    own: Array | None


def sweep(
    regression: Regression,
    bandwidths: Array,
    kernel: Kernel,
    estimator: str = "local_linear",
    sides: Sequence[str | None] = (None,),
    side_by: str = "exposure",
) -> Iterator[tuple[Indices, list[Estimates]]]:
    """For one group of bandwidths after another: their indices, and each side's estimates.

    "ramlau_hansen" is the plain kernel sum of the numerator, so it needs a regression with
    Ramlau-Hansen weighting. "pilot" is the local linear estimate as "mbc" uses it, with values
    that are zero but for rounding made exactly zero.
    """
    # Freeing one large block stops the C allocator from returning every temporary array's pages
    # to the system, which can otherwise take a third of the time. The block is never touched.
    np.empty(1 << 21)
    order = np.argsort(bandwidths)
    size = max(_GROUP // len(regression) // (1 if regression.spacing else 4), 1)
    halves = [str(sides[0])] if list(sides) in (["left"], ["right"]) else ["left", "right"]
    widening = None
    if regression.spacing and min(size, len(order)) > 4:
        widening = WideningWindows(regression, regression.spacing, kernel, halves)
    measures = regression.denominator[None], regression.numerator[None]
    for start in range(0, len(order), size):
        rows = order[start : start + size]
        group = _Group(regression, bandwidths[rows], kernel)
        with np.errstate(all="ignore"):
            moments = widening(group.bandwidths) if widening else group.sums(*measures, halves)
            results = [
                group.estimate(dict(zip(halves, moments)), estimator, side, side_by)
                for side in sides
            ]
        yield rows, results


def estimates(
    regression: Regression,
    bandwidths: Array,
    kernel: Kernel,
    estimator: str = "local_linear",
    side: str | None = None,
    side_by: str = "exposure",
) -> Array:
    """The unclipped estimate at the cells, with a row for each bandwidth."""
    values = np.empty((len(bandwidths), len(regression)))
    for rows, (result,) in sweep(regression, bandwidths, kernel, estimator, [side], side_by):
        values[rows] = result.values
    return values


def left_is_richer(
    regression: Regression, at: Array, bandwidth: Array | float, side_by: str
) -> Mask:
    """Whether the left window, after t, holds at least as much as the right one."""
    x, totals = regression.positions, _running_totals(regression, side_by)
    (first, last), (start, stop) = (pointwise.bounds(x, at, bandwidth, s) for s in SIDES[1:3])
    return _at_least(totals[last] - totals[first], totals[stop] - totals[start])


def _running_totals(regression: Regression, side_by: str) -> np.ndarray:
    """In integers, so that a thin tail's totals are not lost in those of the cells before it."""
    amounts = getattr(regression, side_by)
    units = np.rint(divide(amounts, amounts.sum()) * 2.0**62).astype(np.int64)
    return np.concatenate([[0], np.cumsum(units)])


def _at_least(left: np.ndarray, right: np.ndarray) -> Mask:
    """With a slack of about 1e-9, so that rounding does not decide a tie."""
    return left >= right - (right >> 30)


def _combine(halves: dict[str, Moments], mass: Array, numerator: Array, side: Side) -> Moments:
    """A side's moments, from those of the left and the right half of the window."""
    if isinstance(side, str):
        return halves[side]
    left, right = halves["left"], halves["right"]
    if side is not None:
        return [np.where(side, *pair) for pair in zip(left, right)]
    a0, a2, n0 = (left[j] + right[j] for j in (0, 2, 3))
    return [a0 + mass, right[1] - left[1], a2, n0 + numerator, right[4] - left[4]]


class _Group:
    def __init__(self, regression: Regression, bandwidths: Array, kernel: Kernel) -> None:
        self.regression, self.bandwidths, self.kernel = regression, bandwidths, kernel

    @cached_property
    def sums(self) -> MomentSums:
        return moment_sums(self.regression, self.bandwidths, self.kernel)

    def estimate(
        self, halves: dict[str, Moments], estimator: str, name: str | None, side_by: str
    ) -> Estimates:
        measures = self.regression.denominator[None], self.regression.numerator[None]
        side = self._best(side_by) if name == "best" else name
        moments = _combine(halves, *measures, side)
        if estimator in ("local_constant", "ramlau_hansen"):
            return self._constant(moments, side, estimator)
        linear = self._linear(moments, *measures, side, is_pilot=estimator != "local_linear")
        return self._corrected(linear.values, side) if estimator == "mbc" else linear

    def _best(self, side_by: str) -> Mask:
        x, spacing = self.regression.positions, self.regression.spacing
        if spacing is None:
            return left_is_richer(self.regression, x, self.bandwidths[:, None], side_by)
        totals, m = _running_totals(self.regression, side_by), len(x)
        reach = np.minimum(np.ceil(pointwise.REACH * self.bandwidths / spacing) - 1, m).astype(int)
        padded = np.concatenate([np.zeros(m, int), totals, np.full(m, totals[-1])])
        shifted = np.lib.stride_tricks.as_strided(padded, (2 * m + 2, m), padded.strides * 2)
        return _at_least(shifted[m + 1 + reach] - totals[1:], totals[:-1] - shifted[m - reach])

    def _constant(self, moments: Moments, side: Side, estimator: str) -> Estimates:
        a0, _, _, n0, _ = moments
        if estimator == "local_constant":
            own = divide(np.ones(1), a0, np.nan)
        else:
            height = self.kernel.height * (1 if side is None else 2)
            own = np.where(a0 > 0, height / self.bandwidths[:, None], np.nan)
        return Estimates(n0 * own, own if side is None else None)

    def _linear(
        self, moments: Moments, mass: Array, numerator: Array, side: Side, is_pilot: bool = False
    ) -> Estimates:
        a0, a1, a2, n0, n1 = moments
        product, level = a0 * a2, a2 * n0
        determinant, top = product - a1 * a1, level - a1 * n1
        result = Estimates(top / determinant, a2 / determinant if side is None else None)
        suspect = determinant <= _CANCELLED * product
        if is_pilot:  # whether a pilot is exactly zero decides where the correction is defined
            suspect |= np.abs(top) < 1e-9 * np.abs(level)
        self._repair(result, np.flatnonzero(suspect), mass, numerator, side)
        return result

    def _repair(
        self, result: Estimates, suspects: Indices, mass: Array, numerator: Array, side: Side
    ) -> None:
        """Mark windows with fewer than two cells, and redo the other suspects the careful way."""
        if not suspects.size:
            return
        x = self.regression.positions
        for array in result:
            if array is not None:
                array.flat[suspects] = np.nan
        group, cell = np.divmod(suspects, len(x))
        offset = group * len(x) if len(mass) > 1 else np.zeros_like(group)
        if isinstance(side, np.ndarray):
            side = side[group, cell]
        start, stop = pointwise.bounds(x, x[cell], self.bandwidths[group], side)
        massive = np.flatnonzero(mass > 0)
        redo = massive.searchsorted(offset + stop) - massive.searchsorted(offset + start) >= 2
        if not redo.any():
            return
        group, cell, offset = group[redo], cell[redo], offset[redo]
        if isinstance(side, np.ndarray):
            side = side[redo]
        for window in pointwise.windows(x, x[cell], self.bandwidths[group], self.kernel, side):
            index, where = offset[window.rows, None] + window.index, window.rows
            values, own = pointwise.local_fit(window, numerator.take(index), mass.take(index), 1)
            result.values[group[where], cell[where]] = values
            if result.own is not None:
                result.own[group[where], cell[where]] = own * self.kernel.height

    def _corrected(self, linear: Array, side: Side) -> Estimates:
        """The pilot at a cell comes from that cell's side, and keeps the event that is left out."""
        pilot = np.where(np.isnan(linear), 0, linear)
        measures = pilot * pilot * self.regression.denominator, pilot * self.regression.numerator
        names = [side] if isinstance(side, str) else ["left", "right"]
        halves = dict(zip(names, self.sums(*measures, names)))
        factor, own = self._linear(_combine(halves, *measures, side), *measures, side)
        return Estimates(linear * factor, None if own is None else linear * own * pilot)

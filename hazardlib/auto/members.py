"""The curves that are averaged: a log-linear start, corrected at each of many bandwidths."""

from dataclasses import dataclass

import numpy as np

from hazardlib.checks import Array
from hazardlib.engine import pointwise
from hazardlib.kernels import Kernel

CORRECTIONS = 4
FLOOR = 0.3  # a local linear factor is at least this share of the local constant one


@dataclass(frozen=True, eq=False)
class Members:
    """For each bandwidth and cell: the curve, and the first smoothing's degrees of freedom."""

    curves: Array
    freedom: Array


def flat(occurrences: Array, exposure: Array) -> Members:
    """The constant hazard: the one member that has no slope to estimate."""
    rate = np.full((1, len(exposure)), occurrences.sum() / exposure.sum())
    return Members(rate, exposure[None, :] / exposure.sum())


def log_linear(u: Array, occurrences: Array, exposure: Array) -> Array:
    """The Poisson maximum likelihood fit of exp(a + b u), at the cells.

    At the maximum, the expected events have the mean of u that the observed ones have. A trace of
    events spread like the exposure keeps b finite when all the real ones are in an end cell.
    """
    events = occurrences + 1e-3 * min(occurrences.sum(), 1) * exposure / exposure.sum()
    centred = u - events @ u / events.sum()
    low, high = -np.arcsinh(1e9), np.arcsinh(1e9)
    for _ in range(8):  # each pass narrows the bracket 32 times
        trials = np.linspace(low, high, 33)
        exponents = np.sinh(trials)[:, None] * centred
        shapes = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        above = int(np.count_nonzero(shapes[1:-1] @ (exposure * centred) < 0)) + 1
        low, high = trials[above - 1], trials[above]
    shape = np.maximum(shapes[above], 1e-30)
    return shape * occurrences.sum() / (shape @ exposure)


def wide_enough(positions: Array, at: Array, bandwidth: Array | float) -> Array:
    """`bandwidth`, widened where need be so that each window holds three cells, if there are."""
    around = np.searchsorted(positions, at)[:, None] + np.arange(6)
    padded = np.r_[[-4.0] * 3, positions, [5.0] * 3]
    return np.maximum(bandwidth, 1.3 * np.sort(np.abs(padded[around] - at[:, None]))[:, 2])


def corrected(
    u: Array, occurrences: Array, exposure: Array, bandwidths: Array, kernel: Kernel
) -> Members:
    """Multiply the start, again and again, by the smoothed ratio of observed to expected events."""
    count = len(bandwidths)
    widths = wide_enough(u, u, bandwidths[:, None])
    moments = pointwise.varying_moments(u, widths, kernel)
    n0, n1, _ = moments(np.tile(occurrences, (count, 1)))
    curves = np.tile(log_linear(u, occurrences, exposure), (count, 1))
    half_event = kernel.height / 2 * min(occurrences.sum(), 1)
    for step in range(CORRECTIONS):
        a0, a1, a2 = moments(curves * exposure)
        a2 = a2 + 1e-10 * a0  # where one cell outweighs all others, this leaves the local constant
        determinant = a0 * a2 - a1 * a1
        if step == 0:
            freedom = kernel.height * a2 / determinant * curves * exposure
        constant = (n0 + half_event) / (a0 + half_event)
        curves = curves * np.maximum((a2 * n0 - a1 * n1) / determinant, FLOOR * constant)
    return Members(curves, freedom)

"""Kernel windows and local polynomial weights at any times, a block of times at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazardlib.checks import Array, Mask
from hazardlib.engine.regression import divide
from hazardlib.kernels import Kernel

Indices = NDArray[np.intp]
Side = str | Mask | None  # a mask is true where the left kernel is used, false for the right

# A point that is inside a window only by rounding is outside it, whatever the time unit.
REACH = 1 - 1e-9
_BLOCK = 1 << 15  # numbers in a block: they stay in the cache


@dataclass(frozen=True)
class Window:
    """For the times `rows`: the positions' `index`, u = (t - s) / b, and K(u), padded with 0."""

    rows: Indices
    index: Indices
    u: Array
    k: Array


class Term(NamedTuple):
    """What one degree adds to a local polynomial's weights over K: in the window, and at lag 0."""

    weights: Array
    own: Array
    defined: Mask


def bounds(
    positions: Array, at: Array, bandwidth: Array | float, side: Side = None
) -> tuple[Indices, Indices]:
    """The slice of the sorted `positions` in each window. A one-sided window omits lag 0."""
    lower, upper = at - REACH * bandwidth, at + REACH * bandwidth
    if side is not None:
        left = side == "left" if isinstance(side, str) else side
        slack = (1 - REACH) * np.minimum(bandwidth, (positions[-1] - positions[0]) / len(positions))
        lower, upper = np.where(left, at + slack, lower), np.where(left, upper, at - slack)
    start = np.searchsorted(positions, lower, side="right")
    return start, np.maximum(np.searchsorted(positions, upper), start)


def windows(
    positions: Array, at: Array, bandwidth: Array | float, kernel: Kernel, side: Side = None
) -> Iterator[Window]:
    """The windows around `at` that hold any of the sorted `positions`, in blocks of like size.

    `bandwidth` is a number, or one for each time.
    """
    start, stop = bounds(positions, at, bandwidth, side)
    sizes, bandwidths = stop - start, np.broadcast_to(bandwidth, at.shape)
    waiting = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    height = kernel.height * (1 if side is None else 2)
    while waiting.size:
        size = sizes[waiting[0]]
        rows, waiting = np.split(waiting, [max(_BLOCK // size, 1)])
        index = start[rows, None] + np.arange(size)
        inside = index < stop[rows, None]
        np.minimum(index, stop[rows, None] - 1, out=index)
        u = (at[rows, None] - positions[index]) / bandwidths[rows, None]
        yield Window(rows, index, u, kernel.profile(u) * (height * inside))


def dot(first: Array, second: Array) -> Array:
    """The sum of products along each row."""
    return np.einsum("ij,ij->i", first, second)


def polynomial_terms(window: Window, mass: Array, degree: int) -> list[Term]:
    """The term of each degree. Where too few cells carry mass to define it, it is zero.

    The terms are orthogonal polynomials about the heaviest cell, so nothing cancels even when
    one cell outweighs the rest by many powers of ten.
    """
    weight = window.k * mass
    cells = np.count_nonzero(weight, axis=1)
    pivot = np.take_along_axis(window.u, weight.argmax(axis=1)[:, None], axis=1)
    u, target = window.u - pivot, -pivot[:, 0]
    norm = weight.sum(axis=1)
    scale = divide(np.ones(len(u)), norm)
    terms = [Term(scale[:, None], scale, cells > 0)]
    value, at_target, weighted = np.ones((1, 1)), np.ones(len(u)), weight
    before, before_target, step = value, at_target, np.zeros(len(u))
    for order in range(1, degree + 1):
        centre = divide(dot(weighted, u), norm)
        following = u - centre[:, None]
        if order > 1:
            following = following * value - step[:, None] * before
        before, value = value, following
        before_target, at_target = at_target, (target - centre) * at_target - step * before_target
        weighted = weight * value * value
        norm, previous_norm = weighted.sum(axis=1) * (cells > order), norm
        step = divide(norm, previous_norm)
        scale = divide(at_target, norm)
        terms.append(Term(scale[:, None] * value, scale * at_target, norm > 0))
    return terms


def local_fit(window: Window, numerator: Array, mass: Array, degree: int) -> tuple[Array, Array]:
    """A local polynomial's value, and the weight it would give the numerator at lag 0 over K(0).

    `numerator` and `mass` are laid out like the window. Both results are NaN where no more
    than `degree` cells carry mass.
    """
    terms = polynomial_terms(window, mass, degree)
    weighted = window.k * numerator
    parts = np.array([(weighted * term.weights).sum(axis=1) for term in terms])
    value = parts.sum(axis=0)
    value[np.abs(value) < 1e-12 * np.abs(parts).sum(axis=0)] = 0  # zero but for rounding
    own, defined = sum(term.own for term in terms), terms[-1].defined
    return np.where(defined, value, np.nan), np.where(defined, own, np.nan)


def smooth(
    positions: Array,
    numerator: Array,
    mass: Array,
    at: Array,
    bandwidth: Array | float,
    kernel: Kernel,
    side: Side = None,
    degree: int = 1,
) -> Array:
    """The local polynomial regression of `numerator` on `mass`, at the times `at`."""
    values = np.full(len(at), np.nan)
    for window in windows(positions, at, bandwidth, kernel, side):
        cells = window.index
        values[window.rows] = local_fit(window, numerator[cells], mass[cells], degree)[0]
    return values


def kernel_sum(
    positions: Array,
    amounts: Array,
    at: Array,
    bandwidth: Array | float,
    kernel: Kernel,
    side: Side = None,
    order: int = 0,
) -> Array:
    """The sum of K_b(t - s) u^order amount(s) over the sorted positions s, with u = (t - s) / b."""
    values = np.zeros(len(at))
    for window in windows(positions, at, bandwidth, kernel, side):
        k = window.k * window.u**order if order else window.k
        values[window.rows] = dot(k, amounts[window.index])
    return values / bandwidth


def varying_moments(
    positions: Array, bandwidths: Array, kernel: Kernel
) -> Callable[[Array], Array]:
    """A function for the sums of K(u) u^j measure, j = 0, 1, 2, with a bandwidth for each cell.

    `bandwidths` and the measure have a row for each fit. The kernels are kept for the next
    measure, so this is for a few hundred cells.
    """
    at, blocks = np.tile(positions, len(bandwidths)), []
    for window in windows(positions, at, bandwidths.ravel(), kernel):
        rows, u, k = window.rows, window.u, window.k
        index = (rows - rows % len(positions))[:, None] + window.index
        blocks.append((rows, index, np.stack([k, k * u, k * u * u], axis=1)))

    def moments(measure: Array) -> Array:
        sums = np.empty((len(at), 3))
        for rows, index, powers in blocks:
            sums[rows] = np.einsum("ijk,ik->ij", powers, measure.take(index))
        return sums.T.reshape(3, *bandwidths.shape)

    return moments

"""One-sided kernel moments at every cell, for a group of bandwidths, as matrix products.

With v = |t - s| / b and k = K(v) / K(0), a side's moments are the sums of k, k v and k v^2
times the denominator, and of k and k v times the numerator. Lag 0 is on neither side.
No FFT is used: its rounding error is that of the largest cell, which swamps a thin tail.
"""

from functools import cache
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.polynomial import chebyshev

from hazardlib.checks import Array
from hazardlib.engine.pointwise import REACH
from hazardlib.engine.regression import Regression
from hazardlib.kernels import Kernel

Wanted = dict[str, slice]  # for "left", "right" or both, the cells at which to compute
BySide = dict[str, Array]  # by side: a0, a1, a2, n0, n1, by bandwidth and cell; unset elsewhere

_BLOCK, _STRETCH = 8, 160  # cells in a block of results, and lags in one product


class MomentSums(Protocol):
    def __call__(self, denominator: Array, numerator: Array, wanted: Wanted) -> BySide:
        """The moments of each side. A measure has one row, or a row for each bandwidth."""


def moment_sums(regression: Regression, bandwidths: Array, kernel: Kernel) -> MomentSums:
    if regression.spacing is None:
        return _UnequalCells(regression.positions, bandwidths, kernel)
    return _EqualCells(len(regression), bandwidths / regression.spacing, kernel)


def _powers(v: Array, kernel: Kernel) -> Array:
    """k, k v and k v^2 along a new second axis."""
    result = np.empty((len(v), 3, *v.shape[1:]))
    np.multiply(kernel.profile(v), (v > 0) & (v < REACH), out=result[:, 0])
    np.multiply(result[:, 0], v, out=result[:, 1])
    np.multiply(result[:, 1], v, out=result[:, 2])
    return result


def slide(values: np.ndarray, start: int, count: int, step: int, width: int) -> np.ndarray:
    """A view of `count` stretches of a contiguous array's last axis, each `step` after the last."""
    *outer, inner = values.strides
    shape, strides = (*values.shape[:-1], count, width), (*outer, step * inner, inner)
    return np.ndarray(shape, values.dtype, values, start * inner, strides)


@cache
def _interpolation(block: int, nodes: int) -> tuple[Array, Array]:
    """Chebyshev nodes in a block, and the matrix that takes values there to its cells."""
    points = chebyshev.chebpts1(nodes)
    at_cells = chebyshev.chebvander(np.linspace(-1, 1, block), nodes - 1)
    matrix = at_cells @ np.linalg.inv(chebyshev.chebvander(points, nodes - 1))
    return (points + 1) * (block - 1) / 2, matrix


class _EqualCells:
    """A convolution cut into blocks, which makes it a few products with narrow Hankel matrices.

    In a long window the kernel is one polynomial over most blocks, so each of those blocks is
    replaced, exactly, by a few Chebyshev nodes. That keeps the time nearly linear in the cells.
    Only the left side is computed: the right is the left of the data in reverse.
    """

    def __init__(self, cells: int, bandwidths: Array, kernel: Kernel) -> None:
        reach = int(min(bandwidths.max(), cells - 1))
        long = min(bandwidths.min(), cells) > 320 and cells > 1000
        block = min(16 * round(np.sqrt(min(reach, cells / 2)) / 14 + 0.5), 1024) if long else _BLOCK
        self.cells, self.block, self.blocks = cells, block, -(-cells // block)
        self.count = len(bandwidths)
        # Stay clear of the end of the window, where nodes would lose the relative accuracy.
        self.far = int(min(bandwidths.min() / block - 1.25, self.blocks - 1)) if long else 0
        end = min(reach + block, self.blocks * block)
        self.length = (self.blocks + -(-end // block)) * block
        scale, self.direct = 1 / bandwidths[:, None], []
        for first, last in [(0, block), ((self.far + 1) * block, end)] if self.far else [(0, end)]:
            by_lag = _powers(np.arange(first - block + 1, last) * scale, kernel)
            # In stretches, because a later one is skipped for the cells whose data end before it.
            cuts = [first] if self.far else range(0, max(end - _STRETCH // 2, 1), _STRETCH)
            for start, stop in pairwise([*cuts, last]):
                if start < stop:
                    hankel = slide(by_lag, start - first, stop - start, 1, block).swapaxes(1, 2)
                    self.direct.append((start, hankel.reshape(len(scale), stop - start, -1)))
        if self.far:
            nodes, self.spread = _interpolation(block, 2 * kernel.power + 3)
            lags = block * np.arange(1, self.far + 1)[:, None, None] + nodes[:, None] - nodes
            between = _powers(lags.reshape(-1, len(nodes)) * scale[..., None], kernel)
            self.between_nodes = between.swapaxes(1, 2).reshape(len(scale), -1, 3 * len(nodes))

    def __call__(self, denominator: Array, numerator: Array, wanted: Wanted) -> BySide:
        m, block, halves = self.cells, self.block, {}
        for side, cells in wanted.items():
            step = 1 if side == "left" else -1
            start, stop = cells.start, cells.stop
            if side == "right":
                start, stop = m - stop, m - start
            first, end = start // block, -(-stop // block)
            sums = np.empty((5, self.count, self.blocks, block))
            for measure, target in (denominator, sums[:3]), (numerator, sums[3:]):
                padded = np.zeros((len(measure), self.length))
                padded[:, :m] = measure[:, ::step]
                if first < end:
                    total = self._sums(padded, first, end, len(target))
                    target[:, :, ::step][:, :, first:end] = total[..., ::-step]
            sums = sums.reshape(5, self.count, -1)
            halves[side] = sums[..., :m] if step == 1 else sums[..., -m:]
        return halves

    def _sums(self, data: Array, first: int, end: int, orders: int) -> Array:
        """Indexed by order, bandwidth, block, and place in the block from last to first."""
        block = self.block
        total, *others = (
            _product(data, first * block + start, count, block, hankel, orders)
            for start, hankel in self.direct
            if (count := min(end, self.blocks - start // block) - first) > 0
        )
        if self.far:
            nodes = self.spread.shape[1]
            at_nodes = (data.reshape(-1, block) @ self.spread).reshape(len(data), -1)
            far = _product(
                at_nodes, (first + 1) * nodes, end - first, nodes, self.between_nodes, orders
            )
            others.append(
                (far.reshape(-1, nodes) @ self.spread[::-1].T.copy()).reshape(total.shape)
            )
        for other in others:
            total[:, : other.shape[1]] += other
        return total.reshape(len(total), -1, orders, block).transpose(2, 0, 1, 3)


def _product(
    values: Array, start: int, blocks: int, step: int, matrix: Array, orders: int
) -> Array:
    """Rows for each block, and columns for each order and place in the block."""
    rows = np.ascontiguousarray(slide(values, start, blocks, step, matrix.shape[1]))
    return rows @ matrix[..., : orders * step]


class _UnequalCells:
    """The kernel at each pair of cells within reach, a band of the matrix at a time."""

    BAND = 32

    def __init__(self, positions: Array, bandwidths: Array, kernel: Kernel) -> None:
        self.positions, self.bandwidths, self.kernel = positions, bandwidths, kernel

    def __call__(self, denominator: Array, numerator: Array, wanted: Wanted) -> BySide:
        measures = np.stack([denominator, numerator], axis=-1)
        return {side: self._side(measures, 1 if side == "left" else -1) for side in wanted}

    def _side(self, measures: Array, direction: int) -> Array:
        x, measures = direction * self.positions[::direction], measures[:, None, ::direction]
        sums = np.empty((len(self.bandwidths), 3, len(x), 2))
        ends = np.searchsorted(x, x + self.bandwidths.max(), side="right")
        scale = 1 / self.bandwidths[:, None, None]
        for start in range(0, len(x), self.BAND):
            band = slice(start, start + self.BAND)
            within = slice(start, ends[band][-1])
            powers = _powers((x[within] - x[band, None]) * scale, self.kernel)
            sums[:, :, band] = powers @ np.ascontiguousarray(measures[:, :, within])
        sums = sums[:, :, ::direction]
        return np.concatenate([sums[..., 0].swapaxes(0, 1), sums[:, :2, :, 1].swapaxes(0, 1)])

"""One-sided kernel moments at every cell, for a group of bandwidths, as matrix products.

With v = |t - s| / b and k = K(v) / K(0), a side's moments are the sums of k, k v and k v^2
times the denominator, and of k and k v times the numerator. Lag 0 is on neither side.
No FFT is used: its rounding error is that of the largest cell, which swamps a thin tail.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.polynomial import chebyshev

from hazardlib.checks import Array
from hazardlib.engine.pointwise import REACH
from hazardlib.engine.regression import Regression
from hazardlib.kernels import Kernel

Moments = list[Array]  # a0, a1, a2, n0, n1, each with a row for each bandwidth


class MomentSums(Protocol):
    def __call__(self, denominator: Array, numerator: Array, sides: Sequence[str]) -> list[Moments]:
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


def _slide(values: Array, count: int, step: int, width: int) -> Array:
    """A view of `count` stretches of the last axis, each `width` long and `step` after the last."""
    *outer, inner = values.strides
    return as_strided(values, (*values.shape[:-1], count, width), (*outer, step * inner, inner))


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
        block = min(16 * round(np.sqrt(min(reach, cells / 2)) / 14 + 0.5), 1024) if long else 16
        self.cells, self.block, self.blocks = cells, block, -(-cells // block)
        # Stay clear of the end of the window, where nodes would lose the relative accuracy.
        self.far = int(min(bandwidths.min() / block - 1.25, self.blocks - 1)) if long else 0
        end = min(reach + block, self.blocks * block)
        self.length = (self.blocks + -(-end // block)) * block
        if self.far:
            stretches = [(0, block), ((self.far + 1) * block, end)]
        else:  # a later stretch is skipped for the cells whose data end before it
            stretches = list(pairwise([*range(0, max(end - 64, 1), 160), end]))
        scale = 1 / bandwidths[:, None]
        self.direct = []
        for start, stop in stretches:
            if start < stop:
                by_lag = _powers(np.arange(start - block + 1, stop) * scale, kernel)
                hankel = _slide(by_lag, stop - start, 1, block).swapaxes(1, 2)
                self.direct.append((start, hankel.reshape(len(scale), stop - start, -1)))
        if self.far:
            nodes, self.spread = _interpolation(block, 2 * kernel.power + 3)
            lags = block * np.arange(1, self.far + 1)[:, None, None] + nodes[:, None] - nodes
            between = _powers(lags.reshape(-1, len(nodes)) * scale[..., None], kernel)
            self.between_nodes = between.swapaxes(1, 2).reshape(len(scale), -1, 3 * len(nodes))

    def __call__(self, denominator: Array, numerator: Array, sides: Sequence[str]) -> list[Moments]:
        sums = [*self._sums(denominator, 3, sides), *self._sums(numerator, 2, sides)]
        return [
            [moment[i, :, :: -1 if side == "left" else 1] for moment in sums]
            for i, side in enumerate(sides)
        ]

    def _sums(self, measure: Array, orders: int, sides: Sequence[str]) -> Array:
        """Indexed by order, side, bandwidth and cell, the cells from last to first."""
        block, padded = self.block, np.zeros((len(measure), len(sides), self.length))
        for i, side in enumerate(sides):
            padded[:, i, : self.cells] = measure[:, :: 1 if side == "left" else -1]
        total, *others = (
            _product(padded[..., start:], self.blocks - start // block, block, hankel, orders)
            for start, hankel in self.direct
        )
        if self.far:
            nodes = self.spread.shape[1]
            at_nodes = (padded.reshape(-1, block) @ self.spread).reshape(*padded.shape[:2], -1)
            far = _product(at_nodes[..., nodes:], self.blocks, nodes, self.between_nodes, orders)
            others.append(
                (far.reshape(-1, nodes) @ self.spread[::-1].T.copy()).reshape(total.shape)
            )
        for other in others:
            total[:, : other.shape[1]] += other
        total = total.reshape(len(total), self.blocks, len(sides), orders, block)[:, ::-1]
        total = total.transpose(3, 2, 0, 1, 4).reshape(orders, len(sides), len(total), -1)
        return total[..., -self.cells :]


def _product(values: Array, blocks: int, step: int, matrix: Array, orders: int) -> Array:
    """Rows for each block and side, and columns for each order and place in the block."""
    width = matrix.shape[1]
    rows = np.ascontiguousarray(_slide(values, blocks, step, width).swapaxes(1, 2))
    return rows.reshape(len(values), -1, width) @ matrix[..., : orders * step]


class _UnequalCells:
    """The kernel at each pair of cells within reach, a band of the matrix at a time."""

    BAND = 32

    def __init__(self, positions: Array, bandwidths: Array, kernel: Kernel) -> None:
        self.positions, self.bandwidths, self.kernel = positions, bandwidths, kernel

    def __call__(self, denominator: Array, numerator: Array, sides: Sequence[str]) -> list[Moments]:
        measures = np.stack([denominator, numerator], axis=-1)
        return [self._side(measures, 1 if side == "left" else -1) for side in sides]

    def _side(self, measures: Array, direction: int) -> Moments:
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
        return [*sums[..., 0].swapaxes(0, 1), *sums[:, :2, :, 1].swapaxes(0, 1)]

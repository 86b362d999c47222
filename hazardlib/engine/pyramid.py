"""The moments of one pair of measures on equal cells, for many bandwidths.

The kernel is a polynomial, so a run of cells counts only through a few sums: those of the data
times x^j (1 - x)^(n - j), with x from 0 to 1 along the run. They are tabulated once, for runs of
64, 128, 256, ... cells from every start. A window is then a few runs, and under 64 single cells.
In this (Bernstein) basis no coefficient is negative, so nothing cancels, even in a thin tail.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from hazardlib.checks import Array
from hazardlib.engine.moments import BySide, Wanted, slide
from hazardlib.engine.pointwise import REACH
from hazardlib.engine.regression import Regression
from hazardlib.kernels import Kernel

RUN = 64  # cells in the shortest run
_LEVELS = 6  # lengths of run: a fixed number keeps the memory linear in the cells


class Pyramid:
    """For sorted `bandwidths`, in cells. Call it with a slice of them that is `covered` alike.

    Column c of a table is the run that ends at cell c. Its rows are the sums or, in `singles`,
    the cells themselves.
    """

    def __init__(self, regression: Regression, bandwidths: Array, kernel: Kernel) -> None:
        m, p = self.cells, self.power = len(regression), kernel.power
        padded = np.zeros((2, m + 2 * (RUN - 1)))
        padded[:, RUN - 1 : 1 - RUN] = regression.denominator, regression.numerator
        self.singles = slide(padded, 0, RUN, 1, m + RUN - 1).copy()
        self.tables: list[Array] = []
        b = bandwidths[:, None]
        covered = RUN * (np.clip(REACH * b - 0.5, 0, m) // RUN)  # the lags that runs account for
        self.covered, self.reach = covered[:, 0].astype(int), np.ceil(b[:, 0].clip(max=m + RUN))
        unused = 1 - ((covered + 0.5) / np.maximum(b, 0.5)) ** 2
        self.mix = _binomials(p) * unused ** np.arange(p + 1)
        lags = covered + np.arange(1, RUN + 1)
        k = kernel.profile(lags / b) * (lags < REACH * b)
        self.on_singles = np.stack([k, k * lags, k * lags * lags])

    def __call__(self, rows: slice, wanted: Wanted) -> BySide:
        terms, m, halves = list(self._terms(rows)), self.cells, {}
        count = rows.stop - rows.start
        for side, cells in wanted.items():
            sums = np.empty((5 * count, m))
            sums[:, -1 if side == "left" else 0] = 0  # nothing lies beyond the end
            for skipped, length, table, weights in terms:
                start, stop = cells.start, cells.stop
                if side == "left":
                    shift, table = skipped + length, table[:, : weights.shape[1]]
                    stop = min(stop, m - skipped - 1)
                else:
                    shift, table = -skipped - 1, table[:, -weights.shape[1] :]
                    start, weights = max(start, skipped + 1), weights[:, ::-1].copy()
                if start >= stop:
                    break
                part, target = table[:, :, start + shift : stop + shift], sums[:, start:stop]
                term = np.empty(target.shape) if skipped else target
                np.matmul(weights, part[0], out=term[: 3 * count])
                np.matmul(weights[: 2 * count], part[1], out=term[3 * count :])
                if skipped:
                    target += term
            halves[side] = sums.reshape(5, count, m)
        return halves

    def _terms(self, rows: slice) -> Iterator[tuple[int, int, Array, Array]]:
        """For each part of the window: the lags before it, its length, table and weights."""
        covered = int(self.covered[rows.start])
        if covered:
            runs, bases = _runs(covered, self.power)
            for (skipped, level), weights in zip(runs, self.mix[rows] @ bases):
                yield skipped, RUN << level, self._table(level), np.concatenate(weights)
        weights = self.on_singles[:, rows, : int(self.reach[rows.stop - 1]) - covered]
        yield covered, RUN, self.singles, np.concatenate(weights)

    def _table(self, level: int) -> Array:
        from_cells, from_first, from_second = _tabulation(2 * self.power + 2)
        if not self.tables:
            self.tables.append(from_cells @ self.singles)
        while len(self.tables) <= level:
            halves, half = self.tables[-1], RUN << (len(self.tables) - 1)
            table = np.zeros((*halves.shape[:2], halves.shape[2] + half))
            np.matmul(from_second, halves, out=table[..., :-half])
            table[..., half:] += from_first @ halves
            self.tables.append(table)
        return self.tables[level]


def _times_line(polynomial: Array, start: ArrayLike, end: ArrayLike) -> Array:
    """Multiply by start (1 - x) + end x. The last axis holds the Bernstein coefficients."""
    lower, upper = (np.asarray(value)[..., None] * polynomial for value in (start, end))
    zero = np.zeros_like(lower[..., :1])
    return np.concatenate([lower, zero], axis=-1) + np.concatenate([zero, upper], axis=-1)


@cache
def _binomials(n: int) -> Array:
    return np.array([comb(n, j) for j in range(n + 1)], float)


@cache
def _tabulation(degree: int) -> tuple[Array, Array, Array]:
    """The matrices that give a run's sums from its cells, and from the sums of its two halves."""
    x, j = (np.arange(RUN) + 0.5) / RUN, np.arange(degree + 1)
    first = np.ones((degree + 1, 1))
    for factor in range(degree):
        first = _times_line(first, 1.0 * (factor >= j), np.full(degree + 1, 0.5))
    return x ** j[:, None] * (1 - x) ** j[::-1, None], first, first[::-1, ::-1].copy()


@lru_cache(256)
def _runs(covered: int, power: int) -> tuple[list[tuple[int, int]], Array]:
    """The runs that make up the first lags, as (lags skipped, level), and a basis on each.

    With z = (lag / (covered + 1/2))^2, any wider kernel is a positive mix of z^q (1 - z)^(p - q).
    The array has these times lag^j, indexed by run, j, q and the coefficient.
    """
    runs, skipped = [], 0
    while skipped < covered:
        level = min(((covered - skipped) // RUN).bit_length(), _LEVELS) - 1
        runs.append((skipped, level))
        skipped += RUN << level
    edges = np.array([*(run[0] for run in runs), covered]) + 0.5
    lag, q = np.stack([edges[:-1], edges[1:]])[..., None], np.arange(power + 1)
    u, basis = lag / edges[-1], np.ones(1)
    for factor in range(power):
        basis = _times_line(basis, *np.where(factor < q, u, 1 - u))
        basis = _times_line(basis, *np.where(factor < q, u, 1 + u))
    once = _times_line(basis, *lag)
    orders = [_times_line(_times_line(basis, 1, 1), 1, 1), _times_line(once, 1, 1)]
    return runs, np.stack([*orders, _times_line(once, *lag)], axis=1)

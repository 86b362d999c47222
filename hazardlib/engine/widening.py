"""The moments of one pair of measures on equal cells, for ever wider windows.

A wider window reuses the narrower one. With z = (lag / b)^2, keep the sums of the data times
z^q (1 - z)^(p - q) for q = 0, ..., p; the first is the kernel's own. Those of a wider bandwidth
are a combination of them, plus the lags that are new. No coefficient is negative, so nothing
cancels, and each lag is visited once, not once for each bandwidth.
"""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hazardlib.checks import Array
from hazardlib.engine.moments import Moments
from hazardlib.engine.pointwise import REACH
from hazardlib.engine.regression import Regression
from hazardlib.kernels import Kernel

_LAGS = 128  # at a time


class WideningWindows:
    """Call it with one sorted group of bandwidths after another, for the moments of each side."""

    def __init__(
        self, regression: Regression, spacing: float, kernel: Kernel, sides: Sequence[str]
    ) -> None:
        m, p = len(regression), kernel.power
        self.cells, self.spacing, self.kernel, self.sides = m, spacing, kernel, sides
        padded = np.zeros((2, 3 * m))
        padded[:, m : 2 * m] = regression.denominator, regression.numerator
        shifted = sliding_window_view(padded, m, axis=1)
        self.at_lag = [shifted[:, m:] if side == "left" else shifted[:, m::-1] for side in sides]
        self.bandwidth, self.next_lag = 0.0, 1
        self.state = np.zeros((5, p + 1, len(sides) * m))
        q = np.arange(p + 1)
        self.q, self.beyond = q, np.maximum(q - q[:, None], 0)
        self.ways = np.array([[comb(p - i, j - i) if j >= i else 0 for j in q] for i in q])

    def __call__(self, bandwidths: Array) -> list[Moments]:
        b, q = bandwidths[:, None] / self.spacing, self.q
        kept = (self.bandwidth / b) ** 2
        to_widest = self.ways * kept[-1] ** q[:, None] * (1 - kept[-1]) ** self.beyond
        sums = np.concatenate([self.ways[0] * (1 - kept) ** q, to_widest]) @ self.state
        end = int(min(np.ceil(REACH * b[-1, 0]), self.cells))
        for start in range(self.next_lag, end, _LAGS):
            self._add_lags(sums, b, start, min(start + _LAGS, end))
        self.state, self.bandwidth, self.next_lag = sums[:, len(b) :], b[-1, 0], end
        by_side = sums[:, : len(b)].reshape(5, len(b), len(self.sides), self.cells)
        return [list(by_side[:, :, i]) for i in range(len(self.sides))]

    def _add_lags(self, sums: Array, b: Array, start: int, stop: int) -> None:
        lags, q = np.arange(start, stop, dtype=float), self.q[:, None]
        v = lags / b
        z = v[-1] * v[-1]
        rows = np.concatenate([self.kernel.profile(v) * (v < REACH), z**q * (1 - z) ** q[::-1]])
        weights = np.concatenate([rows, rows * lags, rows * lags**2])
        data = np.concatenate([view[:, start:stop] for view in self.at_lag], axis=2)
        sums[:3] += (weights @ data[0]).reshape(3, len(rows), -1)
        sums[3:] += (weights[: 2 * len(rows)] @ data[1]).reshape(2, len(rows), -1)

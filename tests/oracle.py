"""The estimators and scores by weighted least squares, one window at a time. Slow and plain."""

import numpy as np

from hazardlib import LifeTable

POWERS = {"epanechnikov": 1, "quartic": 2, "triweight": 3, "sextic": 6}


def kernel_row(x, t, b, kernel, side, richness):
    u = (t - x) / b
    k = np.where(np.abs(u) < 1, 1 - u**2, 0) ** POWERS[kernel]
    if side == "best":
        after, before = (richness[(k > 0) & half].sum() for half in (u < 0, u > 0))
        side = "left" if after >= before else "right"
    return k * {None: 1, "left": u < 0, "right": u > 0}[side]


def line_weights(x, t, k, mass):
    """Cramer's rule with each 2 x 2 minor written out, so that nothing cancels."""
    if np.count_nonzero(k * mass) < 2:
        return np.full(len(x), np.nan)
    w, apart = k * mass, x[None, :] - x[:, None]
    determinant = w @ apart**2 @ w / 2
    return k * (apart @ (w * (x - t))) / determinant


def smoother(table, at, b, kernel, side, side_by, mass):
    x, richness = table.midpoints, getattr(table, side_by)
    rows = [line_weights(x, t, kernel_row(x, t, b, kernel, side, richness), mass) for t in at]
    return np.array(rows)


def estimate(
    table, at, b, kernel="sextic", estimator="local_linear", side=None, side_by="exposure"
):
    """The estimate at `at`, and its derivative in each cell's occurrences, the pilot held fixed."""
    O, E = table.occurrences, table.exposure
    rows = smoother(table, at, b, kernel, side, side_by, E)
    if estimator == "mbc":
        pilot = np.nan_to_num(smoother(table, table.midpoints, b, kernel, side, side_by, E) @ O)
        correction = smoother(table, at, b, kernel, side, side_by, pilot**2 * E) * pilot
        rows = (rows @ O)[:, None] * correction
    return rows @ O, rows


def score(table, b, kernel, estimator, side, side_by, weight):
    values, rows = estimate(table, table.midpoints, b, kernel, estimator, side, side_by)
    left_out = values - np.diag(rows)
    if weight == "exposure":
        return np.nansum(values**2 * table.exposure - 2 * left_out * table.occurrences)
    return np.nansum(table.widths * (values**2 - 2 * left_out * np.nan_to_num(table.rates)))


def random_table(seed, cells=40, unequal=False, holes=False, start=0.0, steep=False):
    rng = np.random.default_rng(seed)
    widths = rng.uniform(0.3, 1.7, cells) if unequal else np.ones(cells)
    exposure = np.geomspace(1e8, 1, cells) if steep else rng.uniform(50, 500, cells)
    if holes:
        exposure[rng.random(cells) < 0.25] = 0
    occurrences = exposure * rng.gamma(4, 0.02 + 0.05 * np.linspace(0, 1, cells) ** 2)
    return LifeTable(start + np.r_[0, np.cumsum(widths)], occurrences, exposure)

"""The baseline: a score from dense smoother matrices, one bandwidth and one side at a time."""

import numpy as np

from hazardlib import LifeTable


def kernel_matrix(lag: np.ndarray, b: float, side: str, exposure: np.ndarray) -> np.ndarray:
    k = np.maximum(1 - (lag / b) ** 2, 0) ** 6
    left, right = k * (lag < 0), k * (lag > 0)
    if side == "best":
        richer = (left > 0) @ exposure >= (right > 0) @ exposure
        return np.where(richer[:, None], left, right)
    return left if side == "left" else right


def smoother(lag: np.ndarray, k: np.ndarray, mass: np.ndarray) -> np.ndarray:
    total = (k @ mass)[:, None]
    with np.errstate(all="ignore"):
        mean = ((k * lag) @ mass)[:, None] / total
        spread = ((k * (lag - mean) ** 2) @ mass)[:, None]
        rows = k / total - k * (lag - mean) * mean / spread
    rows[np.count_nonzero(k * mass, axis=1) < 2] = np.nan
    return rows


def score(table: LifeTable, b: float, estimator: str, side: str) -> float:
    """A one-sided score with the sextic kernel and the exposure weight."""
    x, O, E = table.midpoints, table.occurrences, table.exposure
    lag = x[:, None] - x
    k = kernel_matrix(lag, b, side, E)
    fit = smoother(lag, k, E) @ O
    if estimator == "mbc":
        pilot = np.nan_to_num(fit)
        fit = fit * (smoother(lag, k, pilot**2 * E) @ (pilot * O))
    return float(np.nansum(fit**2 * E - 2 * fit * O))

"""Tables 1 to 4 of Moriyama and Maesono (2018), as the paper computed them and corrected."""

from collections.abc import Callable
from functools import cache
from typing import Any

import pandas as pd
import sympy as sp
from scipy import stats

from hazardlib import checks
from hazardlib.datasets.printed import printed_table
from hazardlib.errors import InputError
from hazardlib.theory.direct import PointAsymptotics

__all__ = ["recomputed_table"]

SCALE = 100
PRINTED_ROUGHNESS_SHARE = 1 / 2  # the paper takes R(K) to be 3/10, and it is 3/5


def recomputed_table(number: int) -> pd.DataFrame:
    """One of the paper's four tables of asymptotic errors, with two more columns.

    ``as_printed`` repeats the paper's slips: 3/10 for the Epanechnikov kernel's R(K), and in
    Table 4 a second derivative of the beta density that lacks the 2 of its cross term.
    ``corrected`` has neither. Powers of n are left out, as they are in the paper.

    Examples
    --------
    >>> recomputed_table(2).loc[0, ["printed", "as_printed", "corrected"]].astype(float).round(4)
    printed       0.0744
    as_printed    0.0744
    corrected     0.1295
    Name: 0, dtype: float64
    """
    if checks.whole(number, "number") > 4:
        raise InputError(f"number={number} is not an asymptotic table. Choose from 1 to 4.")
    table = printed_table("moriyama2018", number)
    cells = list(table.itertuples(index=False))
    return table.assign(
        as_printed=[_value(number, cell, slips=True) for cell in cells],
        corrected=[_value(number, cell, slips=False) for cell in cells],
    )


def _value(number: int, cell: Any, slips: bool) -> float:
    bias, variance = _leading_terms(cell.estimator)(*_survival_derivatives(number, cell, slips))
    variance *= PRINTED_ROUGHNESS_SHARE if slips else 1
    if number == 1:
        parts = {"squared_bias": bias**2, "variance": variance, "amse": bias**2 + variance}
        return parts[cell.measure]
    best = (variance / (4 * bias**2)) ** (1 / 5)
    return bias**2 * best**4 + variance / best


@cache
def _leading_terms(estimator: str) -> Callable[..., tuple[float, float]]:
    """Bias and variance for b = n = 1, from the survival function and three derivatives."""
    t, values = sp.Symbol("t"), sp.symbols("s0:4")
    S = sp.Function("S")(t)
    theory = PointAsymptotics(-S.diff(t) / S, S, t, estimator=estimator, kernel="epanechnikov")
    terms = sp.Tuple(theory.bias(1), theory.variance(1, 1))
    return sp.lambdify(values, terms.xreplace({S.diff(t, k): values[k] for k in range(4)}))


@cache
def _log_slopes(number: int) -> Callable[..., tuple[float, float]]:
    """The first two derivatives of the log density, at scale 1."""
    x, p, q = sp.symbols("x p q", positive=True)
    rest = {1: -x, 2: -x, 3: -(x**p), 4: (q - 1) * sp.log(1 - x)}[number]
    log_density = (p - 1) * sp.log(x) + rest
    return sp.lambdify((x, p, q), (log_density.diff(x), log_density.diff(x, 2)))


def _survival_derivatives(number: int, cell: Any, slips: bool) -> list[float]:
    family = {1: stats.gamma, 2: stats.gamma, 3: stats.weibull_min, 4: stats.beta}[number]
    shapes = (cell.r, cell.s) if number == 4 else (cell.shape,)
    x = float(family.ppf(cell.quantile, *shapes))
    slope, bend = _log_slopes(number)(x, shapes[0], shapes[-1])
    second = slope**2 + bend
    if slips and number == 4:
        second += (cell.r - 1) * (cell.s - 1) / (x * (1 - x))
    density = float(family.pdf(x, *shapes)) / SCALE
    return [1 - cell.quantile, -density, -density * slope / SCALE, -density * second / SCALE**2]

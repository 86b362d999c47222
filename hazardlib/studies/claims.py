"""Forecasts of outstanding claims on simulated triangles, whose future is known.

The claims of Gámiz et al. (2018, section 6.2) are not public. The "sparse" portfolio has their
size: 267 months, with 1,558 claims reported and about 300 outstanding on average. "jump" and
"drift" each change it in one way. "dense" and "seasonal" are short, full and quickly reported.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hazardlib.checks import Array
from hazardlib.errors import DataWarning
from hazardlib.reserving import Triangle, forecast
from hazardlib.reserving.reversal import seen_cells
from hazardlib.studies import Scenario, Study, mean, median, ratio

LEVEL = 0.95
BOOTSTRAP = 79  # so that the second error from each end gives the level exactly


@dataclass(frozen=True)
class Portfolio:
    """Independent Poisson counts by month. The volume grows by half from first to last.

    Attributes
    ----------
    months, reported
        The triangle's size, and the expected number of claims in it.
    mean_delay
        In months. The delay is gamma with shape 1.5, rounded down.
    jump
        A factor on the volume of the last 24 months.
    season
        The amplitude of a yearly wave in the volume, as a share of it.
    drift
        The share by which the mean delay falls from the first origin to the last. Any drift
        breaks the forecasts' assumption that delay and origin are independent.

    Examples
    --------
    >>> triangle, future = Portfolio(months=24, mean_delay=3).draw(np.random.default_rng(1))
    >>> triangle.counts.shape, bool(future.sum() == triangle.held_out.sum())
    ((24, 24), True)
    """

    months: int = 267
    reported: float = 1558
    mean_delay: float = 38
    jump: float = 1
    season: float = 0
    drift: float = 0

    @cached_property
    def means(self) -> Array:
        """The expected count of every cell, past and future."""
        month = np.arange(self.months)
        volume = np.linspace(1, 1.5, self.months) * (1 + self.season * np.cos(month * np.pi / 6))
        volume[-24:] *= self.jump
        scales = self.mean_delay / 1.5 * np.linspace(1, 1 - self.drift, self.months)
        waiting = stats.gamma.sf(np.arange(self.months + 1), 1.5, scale=scales[:, None])
        cells = volume[:, None] * (waiting[:, :-1] - waiting[:, 1:])
        return cells * self.reported / cells.sum(where=seen_cells(*cells.shape))

    def draw(self, rng: np.random.Generator) -> tuple[Triangle, Array]:
        """A triangle from January 1990 on, with its `held_out`, and the future by origin."""
        counts, seen = rng.poisson(self.means), seen_cells(self.months, self.months)
        months = pd.period_range("1990-01", periods=2 * self.months - 1, freq="M", name="calendar")
        triangle = Triangle(pd.DataFrame(np.where(seen, counts, np.nan), months[: self.months]))
        reports = np.bincount(np.indices(seen.shape).sum(axis=0).ravel(), counts.ravel())
        triangle.held_out = pd.Series(reports.astype(int), months, name="held_out")[self.months :]
        return triangle, counts.sum(axis=1, where=~seen)


PORTFOLIOS = {
    "sparse": Portfolio(),
    "jump": Portfolio(jump=2),
    "drift": Portfolio(drift=0.3),
    "dense": Portfolio(months=60, reported=12_000, mean_delay=3),
    "seasonal": Portfolio(months=60, reported=12_000, mean_delay=3, season=0.3),
}
PAIRS = {
    f"{name}-{method.upper()}": {"estimator": estimator, "bandwidth": method}
    for name, estimator in [("LL", "local_linear"), ("MBC", "mbc")]
    for method in ("cv", "do", "bo")
}
METHODS: dict[str, dict[str, Any]] = {
    "chain ladder": {"estimator": "chain_ladder"},
    **PAIRS,
    "LL-BO, origin only": {"estimator": "local_linear", "bandwidth": ("bo", None)},
    "LL-BO, exposure weight": {**PAIRS["LL-BO"], "weight": "exposure"},
}
WITH_INTERVAL = ("chain ladder", "LL-CV", "LL-BO", "MBC-BO")


def replicate(scenario: Scenario, rng: np.random.Generator) -> dict[str, float]:
    portfolio = PORTFOLIOS[str(scenario.labels["portfolio"])]
    triangle, future = portfolio.draw(rng)
    actual, seed = future.sum(), int(rng.integers(2**32))
    known = portfolio.means.sum(axis=1, where=~seen_cells(*portfolio.means.shape))
    values = {"actual": actual, **_errors("true means", known, future)}
    for name, settings in METHODS.items():
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            result = forecast(triangle, **settings)
        values |= _errors(name, result.to_frame("origin")["outstanding"].to_numpy(), future)
        if name in PAIRS:
            values[f"{name}: at limit"] = any(s.at_limit for s in result.selections.values())
            for component, choice in result.selections.items():
                values[f"{name}: {component} bandwidth"] = choice.bandwidth
        if name in WITH_INTERVAL:
            lower, upper = result.interval(LEVEL, replicates=BOOTSTRAP, seed=seed)
            values[f"{name}: coverage"] = lower <= actual <= upper
            values[f"{name}: width"] = upper - lower
    return values


def _errors(name: str, by_origin: Array, future: Array) -> dict[str, float]:
    errors = by_origin - future
    return {f"{name}: bias": errors.sum(), f"{name}: origin squares": errors @ errors}


def summarise(scenario: Scenario, draws: dict[str, Array]) -> dict[str, tuple[float, float]]:
    """Measures are named "method: measure". A ratio is to the chain ladder's error."""
    summary: dict[str, tuple[float, float]] = {
        key: (median if key.endswith("bandwidth") else mean)(values)
        for key, values in draws.items()
        if not key.endswith("squares")
    }
    for name in ("true means", *METHODS):
        squares = draws[f"{name}: bias"] ** 2
        summary[f"{name}: rmse"] = _root(*mean(squares))
        summary[f"{name}: ratio"] = _root(*ratio(squares, draws["chain ladder: bias"] ** 2))
        by_origin = (draws[f"{method}: origin squares"] for method in (name, "chain ladder"))
        summary[f"{name}: origin ratio"] = _root(*ratio(*by_origin))
    return summary


def _root(value: float, se: float) -> tuple[float, float]:
    return value**0.5, se / (2 * value**0.5)


STUDY = Study(
    "claims",
    [Scenario({"portfolio": name}) for name in PORTFOLIOS],
    replicate,
    replicates=200,
    seed=2018_62,
    summarise=summarise,
)

"""The seven densities of Gámiz et al. (2013, section 4), and the settings that the paper omits.

The paper does not give the end of observation, the shares censored and truncated, or the
"range" of a density that bounds the search. Here they are 10, 25%, 10% and the 99.9% quantile.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special, stats

from hazardlib.checks import Array
from hazardlib.studies._scenarios import Hazard, Sampling, Scenario

END = 10.0
CENSORED = 0.25  # of those who are seen
TRUNCATED = 0.10  # of those who are drawn
RANGE_QUANTILE = 0.999

_TIMES = np.linspace(0, END, 10_001)


@dataclass(frozen=True)
class Mixture:
    """Equal parts of gamma densities with these means and variance 1.

    >>> Mixture((1,)).survival(np.array([1.0])).round(4)
    array([0.3679])
    """

    means: tuple[float, ...]

    def __call__(self, t: Array) -> Array:
        parts = [
            m * np.exp(special.xlogy(m * m - 1, m * t) - m * t - special.gammaln(m * m))
            for m in self.means
        ]
        return np.mean(parts, axis=0)

    def survival(self, t: Array) -> Array:
        return np.mean([special.gammaincc(m * m, m * t) for m in self.means], axis=0)

    @cached_property
    def hazard(self) -> Hazard:
        return Hazard(lambda t: self(t) / self.survival(t), 0, END)

    @cached_property
    def range(self) -> float:
        return round(float(np.interp(RANGE_QUANTILE, 1 - self.survival(_TIMES), _TIMES)), 2)

    @cached_property
    def filtering(self) -> Sampling:
        return self.filtered(CENSORED, TRUNCATED)

    def filtered(self, censored_share: float, truncated_share: float) -> Sampling:
        """Uniform censoring and entry, whose upper ends give the shares asked for."""
        survival = self.survival(_TIMES)

        def gaps(log_ends: Array) -> list[float]:
            last_exit, last_entry = np.exp(log_ends)
            watched, entered = (1 - _TIMES / last_exit).clip(0), (_TIMES / last_entry).clip(0, 1)
            present = survival * watched
            seen = np.trapezoid(present, entered)
            censored = -np.trapezoid(survival * entered, watched) + present[-1]
            return [censored / seen - censored_share, 1 - seen - truncated_share]

        mean = np.mean(self.means)
        ends = np.exp(optimize.fsolve(gaps, np.log([4 * mean, mean / 3]))).round(3)
        return Sampling(censoring=stats.uniform(0, ends[0]), entry=stats.uniform(0, ends[1]))


DENSITIES = {
    number: Mixture(means)
    for number, means in enumerate([(1,), (1.5,), (3,), (1.5, 3), (1.5, 6), (3, 6), (1.5, 3, 6)], 1)
}


def scenario(number: int, size: int, data: str = "complete") -> Scenario:
    """One row of Table 1, for "complete" or "filtered" data."""
    truth = DENSITIES[number]
    sampling = truth.filtering if data == "filtered" else Sampling()
    labels: dict[str, str | int] = {"density": number, "n": size, "data": data}
    return Scenario(labels, truth.hazard, size, sampling, {"truth": truth})

"""The 14 models of González-Manteiga, Cao and Marron (1994, section 5)."""

from typing import Any

import numpy as np
from scipy import stats

from hazardlib.checks import Array
from hazardlib.studies._scenarios import Hazard, Sampling, Scenario

SEED = 1994  # of both studies, so that they draw the same samples
SIZE = 100
KERNEL = "quartic"  # the paper does not name one; this is the simplest that its pilot rule allows


class Proportional:
    """The positive lifetime whose hazard is `factor` times that of a SciPy distribution."""

    def __init__(self, base: Any, factor: float = 1.0) -> None:
        self.base, self.factor, self.positive = base, factor, base.sf(0)

    def logsf(self, t: Array) -> Array:
        return self.factor * (self.base.logsf(t) - np.log(self.positive))

    def logpdf(self, t: Array) -> Array:
        return np.log(self.factor) + self.base.logpdf(t) - self.base.logsf(t) + self.logsf(t)

    def isf(self, share: Array) -> Array:
        return self.base.isf(self.positive * share ** (1 / self.factor))


def _scenario(name: str, lifetime: Proportional, censoring: Proportional | None = None) -> Scenario:
    quartiles = tuple(lifetime.isf(np.array([0.75, 0.25])).tolist())
    hazard, sampling = Hazard.from_distribution(lifetime), Sampling(censoring=censoring)
    return Scenario({"model": name}, hazard, SIZE, sampling, {"window": quartiles})


def _pair(name: str, base: Any, factor: float = 1.0) -> list[Scenario]:
    """A model, and its version with `factor` times the hazard and a quarter censored."""
    censored = _scenario(f"C{name}", Proportional(base, factor), Proportional(base, factor / 3))
    return [_scenario(name, Proportional(base)), censored]


SCENARIOS = [
    *(s for shape in (1, 2, 3) for s in _pair(f"W({shape},1)", stats.weibull_min(shape))),
    *(s for level in (1, 2, 3) for s in _pair(f"G({level},1)", stats.gompertz(level))),
    # The paper gets a quarter censored here by letting the lifetime be the least of three normals.
    *_pair("N(1,0.5)", stats.norm(1, 0.5), factor=3),
]

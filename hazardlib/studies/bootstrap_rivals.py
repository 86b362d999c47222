"""The bootstrap, CV, DO, BO and the plug-in on the same samples, for the local linear estimator.

The samples are the first of `bootstrap_table`, and the error is that study's too: the squared
error, integrated evenly over a window. Each selector is the library's, told of that weight. The
paper's hazards are close to straight lines, which rewards any selector that oversmooths, so two
curved ones are added, with 1,000 people each.

"mean METHOD" is the mean error, and "versus METHOD" its ratio to the bootstrap's.
"""

import numpy as np
from numpy.random import Generator
from scipy import stats

from hazardlib.api import select_bandwidth
from hazardlib.binning import as_table
from hazardlib.checks import Array
from hazardlib.engine.regression import Regression, divide
from hazardlib.engine.sweep import estimates
from hazardlib.kernels import KERNELS
from hazardlib.studies import Hazard, Scenario, Study, mean, median, ratio, sd
from hazardlib.studies._bootstrap_models import KERNEL, SCENARIOS, SEED

METHODS = ("bootstrap", "cv", "do", "bo", "plugin")
FIXED = np.geomspace(0.05, 12.8, 25)  # bandwidths for the benchmark, in lengths of the window


def hump(t: Array) -> Array:
    """Model 2 of Gámiz et al. (2016)."""
    return stats.beta.pdf(t, 4, 4)


def spike(t: Array) -> Array:
    """A narrow peak on a flat floor."""
    return 0.5 + 0.4 * stats.beta.pdf(t, 30, 30)


CURVED = [
    Scenario({"model": shape.__name__}, Hazard(shape), 1000, settings={"window": (0.1, 0.9)})
    for shape in (hump, spike)
]


def replicate(scenario: Scenario, rng: Generator) -> dict[str, Array]:
    records, (start, end) = scenario.records(rng), scenario.settings["window"]
    table = as_table(records)

    def weight(t: Array) -> Array:
        return divide(1.0 * ((start <= t) & (t <= end)), table.at_risk)

    choices = [select_bandwidth(records, method=m, kernel=KERNEL, weight=weight) for m in METHODS]
    chosen = np.array([choice.bandwidth for choice in choices])
    fitted = estimates(Regression.of(table), np.r_[chosen, FIXED * (end - start)], KERNELS[KERNEL])
    misses = np.fmax(fitted, 0) - scenario.hazard(table.midpoints)
    errors = misses**2 @ np.diff(table.edges.clip(start, end))
    return {
        "bandwidths": chosen,
        "errors": errors[: len(METHODS)],
        "fixed": errors[len(METHODS) :],
        "at_limit": np.array([choice.at_limit for choice in choices]),
    }


def summarise(scenario: Scenario, draws: dict[str, Array]) -> dict[str, tuple[float, float]]:
    best, errors = draws["fixed"].mean(axis=0).argmin(), draws["errors"]
    measures: dict[str, tuple[float, float]] = {"mean best fixed": mean(draws["fixed"][:, best])}
    for i, name in enumerate(METHODS):
        measures |= {
            f"mean {name}": mean(errors[:, i]),
            f"median {name}": median(errors[:, i]),
            f"versus {name}": ratio(errors[:, i], errors[:, 0]),
            f"bandwidth median {name}": median(draws["bandwidths"][:, i]),
            f"log bandwidth sd {name}": sd(np.log(draws["bandwidths"][:, i])),
            f"at limit {name}": mean(draws["at_limit"][:, i]),
        }
    return measures


STUDY = Study(
    "bootstrap_rivals",
    [*SCENARIOS, *CURVED],
    replicate,
    replicates=300,
    seed=SEED,
    summarise=summarise,
)

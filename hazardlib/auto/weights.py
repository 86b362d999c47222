"""How much each member counts at each time."""

import numpy as np

from hazardlib.checks import Array
from hazardlib.engine.regression import Regression

# The constants of this package were set by simulation, on hazards that are not kept here.
# Neither the accuracy study nor its comparison with the R packages was used to set them.
PRICE = 4.5  # of a degree of freedom, in deviance: AIC's 2, and more for the later corrections
HANDICAP = {"time": 0.0, "mild log time": 2.0, "log time": 6.0}  # a clock must earn its place
SOFTNESS = 2.4  # Akaike's weights have 2; more shares them out more evenly
SWITCHES = 0.002  # the prior chance that another member takes over somewhere


def deviance(cells: Regression, curves: Array) -> Array:
    """Poisson's, for each curve and cell, padded a little so that no stray event vetoes a curve."""
    padding = 0.02 * cells.exposure * min(cells.occurrences.sum(), 100) / cells.exposure.sum()
    seen, expected = cells.occurrences + padding, curves * cells.exposure + padding
    return 2 * (seen * np.log(seen / expected) - seen + expected)


def dispersion(cells: Regression, curve: Array) -> float:
    """How many times Poisson's the variance is, judged with caution from neighbouring cells."""
    expected = np.maximum(curve * cells.exposure, 1e-12)
    if len(expected) < 10:
        return 1.0
    residuals = np.convolve(cells.occurrences / expected, [-0.5, 1, -0.5], "valid")
    variances = np.convolve(1 / expected, [0.25, 1, 0.25], "valid")
    estimate = np.median(residuals**2 / variances) / 0.455  # the median of chi-squared(1)
    return max(1.0, float(estimate * np.exp(-6 / np.sqrt(len(residuals)))))  # two standard errors


def shares(scores: Array, handicaps: Array) -> Array:
    """Weights for each member and cell, from scores on the scale of a deviance.

    With no switching they would be exp(-total score / SOFTNESS), normalised, at every cell. A
    small chance of a switch at each cell makes the members the states of a hidden Markov chain.
    Its posterior changes over time only where the evidence is strong, as at an infant peak.
    """
    prior = np.exp(-handicaps / SOFTNESS) / np.exp(-handicaps / SOFTNESS).sum()
    evidence = np.exp((scores.min(axis=0) - scores) / SOFTNESS).T
    switch = SWITCHES / len(evidence)

    def predictions(cells: Array) -> Array:
        """The members' chances at each cell, given the cells before it."""
        chances, current = np.empty_like(cells), prior
        for row, likelihood in enumerate(cells):
            chances[row] = current
            current = current * likelihood
            current = current * ((1 - switch) / current.sum()) + switch * prior
        return chances

    posterior = predictions(evidence) * evidence * predictions(evidence[::-1])[::-1] / prior
    return (posterior / posterior.sum(axis=1, keepdims=True)).T

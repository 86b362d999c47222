"""A fitted parametric hazard."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import xlogy

from hazardlib import checks
from hazardlib.binning import Data, observed_range
from hazardlib.checks import Array
from hazardlib.intervals import normal_quantile
from hazardlib.parametric.family import Family
from hazardlib.parametric.likelihood import TableLikelihood, likelihood_of, log_likelihood
from hazardlib.parametric.scoring import Maximum, maximise
from hazardlib.table import LifeTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ParametricFit:
    """What `fit_frailty` and `fit_model` return. Unlike a kernel estimate, it extrapolates.

    Attributes
    ----------
    name
        The model's name.
    data
        What it was fitted to.
    loglik
        The maximised log-likelihood, without terms that are free of the parameters.
    origin
        The start of the data. Survival and the cumulative hazard are counted from there.
    converged
        Whether a maximum was found.

    Examples
    --------
    >>> from hazardlib.parametric import fit_model
    >>> model = fit_model(LifeTable([0, 1, 2], [10, 20], [100, 100]), "gompertz")
    >>> model.hazard([0.5, 1.5, 2.5]).round(4)
    array([0.1, 0.2, 0.4])
    >>> model.to_frame().round(3)
        estimate  standard_error
    a0    -2.649           0.487
    a1     0.693           0.387
    """

    def __init__(self, data: Data, family: Family, maximum: Maximum, covariance: Array) -> None:
        self.data, self.name = data, family.name
        self.loglik, self.converged = maximum.loglik, bool(maximum.converged)
        self.origin = float(data.edges[0]) if isinstance(data, LifeTable) else data.span[0]
        self._family, self._maximum, self._covariance = family, maximum, covariance

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"ParametricFit({self.name}: {values}; log-likelihood {self.loglik:,.2f})"

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        estimates = self._family.reported(self._maximum.theta)[0]
        return pd.Series(estimates.copy(), self._family.names, name="estimate")

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the observed information, or of the expected one at a limit."""
        change = self._family.reported(self._maximum.theta)[1]
        names = self._family.names
        return pd.DataFrame(change @ self._covariance @ change.T, index=names, columns=names)

    @property
    def standard_errors(self) -> pd.Series:
        """By name. They hold if the model is true.

        Within two standard errors of its limit an estimate is not normal. Use the profile
        likelihood there, as with `fit_frailty(data, variance=...)`.
        """
        errors = np.sqrt(np.diag(self.covariance))
        return pd.Series(errors, self._family.names, name="standard_error")

    @property
    def at_limit(self) -> list[str]:
        """The parameters estimated at their least value, as a frailty variance of 0 is."""
        family = self._family
        return [key for key, held in zip(family.names, self._maximum.theta <= family.lower) if held]

    @property
    def aic(self) -> float:
        """Akaike's criterion, for comparing models of the same data. Less is better."""
        return 2 * len(self._family.names) - 2 * self.loglik

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood lost against a free rate in every cell; NaN for records.

        If the model is true and no cell is sparse, it is roughly chi-squared, with as many
        degrees of freedom as there are cells with exposure, less one for each parameter.
        """
        if not isinstance(self.data, LifeTable):
            return np.nan
        seen = self.data.exposure > 0
        events = self.data.occurrences[seen]
        return 2 * float(np.sum(xlogy(events, self.data.rates[seen]) - events) - self.loglik)

    def hazard(self, t: ArrayLike) -> Array:
        """The fitted hazard at each time."""
        return _at(t, lambda times: self._family.hazard(times, self._maximum.theta))

    __call__ = hazard

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """The integral of the hazard from `origin` to each time."""
        theta = self._maximum.theta
        return _at(t, lambda times: self._family.cumulative_hazard(times, theta, self.origin))

    def survival(self, t: ArrayLike) -> Array:
        """The chance of surviving to each time, for one alive at `origin`."""
        return np.exp(-np.maximum(self.cumulative_hazard(t), 0))

    def interval(self, t: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise limits for the hazard, by the delta method on its logarithm."""
        z = normal_quantile(checks.probability(level, "level"))
        theta, nudges = self._maximum.theta, self._maximum.nudges

        def factor(times: Array) -> Array:
            moved = np.array([self._family.hazard(times, p) for p in theta + np.diag(nudges)])
            gradient = np.log(moved / self._family.hazard(times, theta)) / nudges[:, None]
            return np.exp(z * np.sqrt(np.sum(gradient * (self._covariance @ gradient), axis=0)))

        hazard, spread = self.hazard(t), _at(t, factor)
        with np.errstate(invalid="ignore"):
            return hazard / spread, hazard * spread

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter, with its estimate and standard error."""
        return pd.concat([self.params, self.standard_errors], axis=1)

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None, **style: Any) -> "Axes":
        """Draw the hazard and its 95% interval over the data's range. Keywords style the line."""
        from hazardlib.plotting import as_text, axes

        ax, t = axes(ax), np.linspace(*observed_range(self.data), 801)[1::2]
        (line,) = ax.plot(t, self(t), label=as_text(self.name if label is None else label), **style)
        ax.fill_between(t, *self.interval(t), color=line.get_color(), alpha=0.18, linewidth=0)
        ax.set(xlabel=ax.get_xlabel() or "time", ylabel=ax.get_ylabel() or "hazard")
        ax.legend()
        return ax


def was_fitted_to(model: ParametricFit, data: Data) -> bool:
    """Whether `data` are the model's own, or a copy of them."""
    loglik = log_likelihood(likelihood_of(model._family, data), model._maximum.theta)
    return bool(np.isclose(loglik, model.loglik, rtol=1e-12, atol=0))


def refitted(model: ParametricFit, times: Array, events: Array, exposure: Array) -> ParametricFit:
    """The curve refitted to simulated cells, starting from where it is. Only the curve is new."""
    likelihood = TableLikelihood(model._family, times, events, exposure)
    maximum = maximise(likelihood, model._maximum.theta, model._maximum.nudges, tolerance=1e-3)
    return ParametricFit(model.data, model._family, maximum, model._covariance)


def _at(t: ArrayLike, function: Callable[[Array], Array]) -> Array:
    times = checks.numbers(t, "t")
    with np.errstate(all="ignore"):
        values = function(times.ravel()).reshape(times.shape)
    return np.where(np.isnan(times), np.nan, values)

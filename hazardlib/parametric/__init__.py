"""Parametric hazards, fitted by maximum likelihood to records or to a table.

`fit_frailty` fits the gamma-frailty mortality model of Gámiz et al. (2013, section 6.1).
`fit_model` fits its simpler relatives by name, or a `Family` of your own. A curve with nothing
left to fit needs only the two methods of `HazardModel` to serve in `hazardlib.transformation`.
"""

from hazardlib.parametric.family import Family, HazardModel
from hazardlib.parametric.fitting import FitWarning, fit_frailty, fit_model
from hazardlib.parametric.result import ParametricFit

__all__ = ["Family", "FitWarning", "HazardModel", "ParametricFit", "fit_frailty", "fit_model"]

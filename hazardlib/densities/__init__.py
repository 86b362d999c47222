"""The local linear density for censored, truncated and grouped lifetimes (Gámiz et al., 2013)."""

from hazardlib.densities.fitting import density
from hazardlib.densities.result import DensityFit

__all__ = ["DensityFit", "density"]

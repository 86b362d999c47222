"""The limit theory of the estimators and their bandwidth selectors, in exact arithmetic.

A kernel is a name, or your own SymPy expression in one symbol, such as ``1 - abs(u)``.
Results are SymPy objects, and `float` accepts every one that is a number.

>>> from hazardlib import theory
>>> theory.rho("epanechnikov") ** 5
847/18944
>>> theory.psi("epanechnikov", "local_linear", "cv")
18/5
"""

from hazardlib.theory.asymptotics import Asymptotics
from hazardlib.theory.factors import G, H, combined_psi, psi, rho
from hazardlib.theory.kernels import equivalent, exact_kernel, moment, one_sided, roughness, twiced
from hazardlib.theory.piecewise import PiecewisePolynomial

__all__ = [
    "Asymptotics",
    "G",
    "H",
    "PiecewisePolynomial",
    "combined_psi",
    "equivalent",
    "exact_kernel",
    "moment",
    "one_sided",
    "psi",
    "rho",
    "roughness",
    "twiced",
]

"""Kernel hazard estimation for censored, truncated and grouped lifetimes."""

from importlib import import_module
from typing import Any

from hazardlib.cumulative import kaplan_meier, nelson_aalen
from hazardlib.errors import BandwidthWarning, DataWarning, HazardlibWarning, InputError
from hazardlib.lifetimes import Lifetimes
from hazardlib.table import LifeTable

__version__ = "0.1.0"

_LAZY = {
    "hazard": "api",
    "select_bandwidth": "api",
    "cv_score": "api",
    "density": "densities",
    "fit_frailty": "parametric",
    "Triangle": "reserving",
    "forecast": "reserving",
    "read": "reading",
    "read_hmd": "reading",
}


def __getattr__(name: str) -> Any:
    if name in ("theory", "datasets"):
        return import_module(f"hazardlib.{name}")
    if name in _LAZY:
        return getattr(import_module(f"hazardlib.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'hazardlib' has no attribute {name!r}")

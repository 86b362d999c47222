"""Outstanding claims, and other right-truncated data, by reversing time."""

from hazardlib.reserving.forecasting import forecast
from hazardlib.reserving.result import Forecast
from hazardlib.reserving.reversal import ReversedLifetimes
from hazardlib.reserving.triangle import Triangle

__all__ = ["Forecast", "ReversedLifetimes", "Triangle", "forecast"]

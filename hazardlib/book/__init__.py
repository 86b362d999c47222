"""What the chapters use to look alike and to check themselves. Not part of the estimators."""

from hazardlib.book.figures import COLOURS, TRUTH, setup
from hazardlib.book.prose import quoted
from hazardlib.book.tables import show

__all__ = ["COLOURS", "TRUTH", "quoted", "setup", "show"]

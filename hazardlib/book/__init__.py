"""What the chapters use to look alike and to check themselves. Not part of the estimators."""

from hazardlib.book import marks
from hazardlib.book.figures import COLOURS, TRUTH, setup
from hazardlib.book.marks import Panel
from hazardlib.book.prose import quoted
from hazardlib.book.sliders import Slider
from hazardlib.book.tables import show

__all__ = ["COLOURS", "TRUTH", "Panel", "Slider", "marks", "quoted", "setup", "show"]

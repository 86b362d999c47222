"""Read records and life tables from files as people save them."""

from hazardlib.reading.hmd import read_hmd
from hazardlib.reading.reader import read

__all__ = ["read", "read_hmd"]

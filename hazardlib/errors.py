"""The errors and warnings that hazardlib raises."""

import warnings
from inspect import currentframe


class InputError(ValueError):
    """An argument or a file cannot be used. The message says why and how to mend it."""


class HazardlibWarning(UserWarning):
    """The base of every warning from hazardlib."""


class DataWarning(HazardlibWarning):
    """Some of the data could not count towards the result."""


class BandwidthWarning(HazardlibWarning):
    """A selected bandwidth should not be trusted without a look at its score."""


def warn(message: str, category: type[HazardlibWarning]) -> None:
    """Warn at the first line outside the library, which is the one a user can change."""
    frame, level = currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

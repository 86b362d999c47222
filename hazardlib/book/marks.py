"""What a slider draws: panels with fixed axes, and the marks that move within them."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike

from hazardlib.book.figures import COLOURS
from hazardlib.checks import Array
from hazardlib.errors import InputError

GRID = 500  # a panel's width and height in SVG units, to which every point is rounded
_FAR = 20  # in panel widths: points beyond are drawn at this distance, well out of sight


@dataclass(frozen=True, eq=False)
class Mark:
    """One thing drawn in one frame. `curve`, `dots`, `rule` and `shade` make them."""

    kind: str
    x: Array
    y: Array
    label: str
    colour: int | None

    def __post_init__(self) -> None:
        if self.x.ndim != 1 or self.x.shape != self.y.shape:
            raise InputError(
                f"A {self.kind} mark needs two rows of one length, "
                f"not the shapes {self.x.shape} and {self.y.shape}."
            )
        if self.colour is not None and self.colour not in range(len(COLOURS)):
            raise InputError(f"colour must be None or from 0 to {len(COLOURS) - 1}.")


def curve(x: ArrayLike, y: ArrayLike, label: str = "", colour: int | None = 0) -> Mark:
    """A line, broken at NaN. `colour` counts through the book's styles; None is thick grey."""
    return Mark("curve", _row(x), _row(y), label, colour)


def dots(x: ArrayLike, y: ArrayLike, label: str = "", colour: int | None = None) -> Mark:
    """Small grey points, or large ones in a colour."""
    return Mark("dots", _row(x), _row(y), label, colour)


def rule(x: ArrayLike, label: str = "") -> Mark:
    """A dotted upright line at each x."""
    return Mark("rule", _row(x), _row(x), label, None)


def shade(starts: ArrayLike, ends: ArrayLike, label: str = "", colour: int | None = None) -> Mark:
    """An upright band from each start to its end."""
    return Mark("shade", _row(starts), _row(ends), label, colour)


def _row(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, float))


@dataclass(frozen=True)
class Panel:
    """A pair of axes. They stay still as the slider moves, and cut off what lies outside."""

    xlabel: str
    xlim: tuple[float, float]
    ylabel: str
    ylim: tuple[float, float]
    log_x: bool = False
    log_y: bool = False

    def __post_init__(self) -> None:
        for name, (low, high), log in [("x", self.xlim, self.log_x), ("y", self.ylim, self.log_y)]:
            if not (0 if log else -np.inf) < low < high < np.inf:
                raise InputError(
                    f"{name}lim must be finite and rising, and positive on a logarithmic axis, "
                    f"not ({low:g}, {high:g})."
                )

    def across(self, x: Array) -> Array:
        """The SVG coordinate of each x."""
        return _place(x, self.xlim, self.log_x)

    def down(self, y: Array) -> Array:
        """The SVG coordinate of each y."""
        return GRID - _place(y, self.ylim, self.log_y)

    def ticks(self) -> tuple[Array, Array]:
        """A few round values on each axis."""
        return _ticks(self.xlim, self.log_x), _ticks(self.ylim, self.log_y)

    def path(self, mark: Mark) -> str:
        """The mark as the `d` attribute of an SVG path."""
        x = self.across(mark.x)
        y = self.across(mark.y) if mark.kind in ("rule", "shade") else self.down(mark.y)
        seen = np.isfinite(x + y)
        points = np.c_[x, y][seen].astype(int)
        if mark.kind == "curve":
            runs = np.split(points, np.flatnonzero(np.diff(np.flatnonzero(seen)) > 1) + 1)
            return "".join(_polyline(run) for run in runs if len(run))
        shape = {"dots": "M{0} {1}h0", "rule": "M{0} 0V{2}", "shade": "M{0} 0V{2}H{1}V0z"}
        return "".join(shape[mark.kind].format(*point, GRID) for point in points)


def _place(values: Array, limits: tuple[float, float], log: bool) -> Array:
    """Rounding twice settles ties that noise would decide, since nbval compares the drawing."""
    low, high = np.log(limits) if log else limits
    if log:
        values = np.log(np.where(values > 0, values, np.nan))
    share: Array = np.clip((values - low) / (high - low), -_FAR, _FAR)
    return np.round(np.round(GRID * share, 4))


def _ticks(limits: tuple[float, float], log: bool) -> Array:
    low, high = limits
    locator: LogLocator | MaxNLocator = MaxNLocator(6, steps=[1, 2, 5, 10])
    if log and high / low >= 5:
        locator = LogLocator(subs=(1, 2, 5) if high / low < 150 else (1,), numticks=7)
    values = np.asarray(locator.tick_values(low, high))
    slack = 1e-9 * (low if log else high - low)
    return values[(low - slack <= values) & (values <= high + slack)]


def _polyline(points: np.ndarray) -> str:
    steps = " ".join(f"{dx} {dy}" for dx, dy in np.diff(points, axis=0)) or "0 0"
    return f"M{points[0, 0]} {points[0, 1]}l{steps}".replace(" -", "-")

"""The estimators' formulas, evaluated exactly at any points of their axis."""

from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from hazardlib.checks import Array
from hazardlib.direct.estimators import Estimator
from hazardlib.direct.scales import Atoms
from hazardlib.direct.sums import polynomial, window_sums
from hazardlib.engine.regression import divide

_U = Polynomial([0, 1])
_EDGE_NODES = 1025  # for the one integral, within a bandwidth of each end, with no closed form


def terrell_scott(narrow: Array, wide: Array) -> Array:
    """narrow^(4/3) wide^(-1/3), for estimates with bandwidths b and 2b."""
    narrow = np.maximum(narrow, 0)
    return narrow * np.cbrt(np.minimum(divide(narrow, wide), 2))  # above 2 only by rounding


class Smoother:
    """The masses of one data set, smoothed with one bandwidth."""

    def __init__(
        self, atoms: Atoms, ends: tuple[float, float], estimator: Estimator, bandwidth: float
    ) -> None:
        self.positions, self.masses = atoms
        self.ends, self.estimator, self.bandwidth = ends, estimator, bandwidth
        self.shape = polynomial(estimator.kernel)

    def __call__(self, x: Array) -> Array:
        match self.estimator.smoother:
            case "nielsen":
                return self._plain(x) * self._plain(x, self.masses / self._pilot)
            case "terrell_scott":
                return terrell_scott(self._plain(x), self._plain(x, stretch=2))
            case "ruppert_cline":
                return self._ruppert_cline(x)
            case "linear":
                level, slope = self._boundary_kernel(x)
                return level * self._sum(x, self.shape) + slope * self._sum(x, self.shape * _U)
        return self._plain(x)

    def _sum(
        self, x: Array, shape: Polynomial, masses: Array | None = None, stretch: float = 1
    ) -> Array:
        width = stretch * self.bandwidth
        masses = self.masses if masses is None else masses
        return window_sums(self.positions, masses, x, width, shape) / width

    def _moment(
        self, order: int, x: Array, width: float | Array, ends: tuple[float, float]
    ) -> Array:
        """The integral of u^order K(u) over the part of the window that lies between the ends."""
        integral = (self.shape * _U**order).integ()
        upper, lower = (np.clip((x - end) / width, -1, 1) for end in ends)
        return integral(upper) - integral(lower)

    def _inside(self, x: Array, stretch: float = 1) -> Array:
        if not self.estimator.renormalised:
            return np.ones(len(x))
        return self._moment(0, x, stretch * self.bandwidth, self.ends)

    def _boundary_kernel(self, x: Array) -> tuple[Array, Array]:
        """The line in u by which a local linear fit multiplies K(u)."""
        a0, a1, a2 = (self._moment(j, x, self.bandwidth, self.ends) for j in range(3))
        return a2 / (a0 * a2 - a1**2), -a1 / (a0 * a2 - a1**2)

    def _plain(self, x: Array, masses: Array | None = None, stretch: float = 1) -> Array:
        return np.maximum(self._sum(x, self.shape, masses, stretch), 0) / self._inside(x, stretch)

    @cached_property
    def _pilot(self) -> Array:
        own = self.masses * self.estimator.kernel.height / self.bandwidth
        return np.maximum(self._plain(self.positions), own)

    def _ruppert_cline(self, x: Array) -> Array:
        """Smooth again on the axis of the pilot's integral, in a window of the same local size."""
        values, widths = np.zeros(len(x)), self.bandwidth * self._plain(x)
        seen = widths > 0
        placed, widths = self._integral(x[seen]), widths[seen]
        sums = window_sums(self._transformed, self.masses, placed, widths, self.shape)
        if self.estimator.renormalised:
            start, end = self._integral(np.array(self.ends))
            sums /= self._moment(0, placed, widths, (start, end))
        values[seen] = np.maximum(sums, 0) / self.bandwidth
        return values

    @cached_property
    def _transformed(self) -> Array:
        return np.maximum.accumulate(self._integral(self.positions))

    def _integral(self, x: Array) -> Array:
        """The pilot's integral up to x, less its total, which keeps a thin tail's digits."""
        later = np.r_[np.cumsum(self.masses[::-1])[::-1], 0]
        ahead = later[np.searchsorted(self.positions, x + self.bandwidth)]
        partly = self._sum(x, 1 - self.shape.integ(lbnd=-1)) * self.bandwidth
        added = np.interp(x, *self._added_mass) if self.estimator.renormalised else 0
        return -(ahead + partly + added)

    @cached_property
    def _added_mass(self) -> tuple[Array, Array]:
        """How much renormalising adds to the pilot's integral beyond each node."""
        start, end = self.ends
        steps = np.linspace(0, min(self.bandwidth, (end - start) / 2), _EDGE_NODES)
        nodes = np.unique(np.r_[start + steps, end - steps])
        excess = self._plain(nodes) * (1 - self._inside(nodes))
        pieces = np.diff(nodes) * (excess[1:] + excess[:-1]) / 2
        return nodes, np.r_[np.cumsum(pieces[::-1])[::-1], 0]

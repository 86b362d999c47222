"""A few hundred cells that resolve the start, the events and the tail, however far apart."""

from dataclasses import dataclass

import numpy as np

from hazardlib.binning import Data, lattice, observed_range, require_events
from hazardlib.checks import Array
from hazardlib.lifetimes import Lifetimes
from hazardlib.table import LifeTable

FEWEST, MOST = 160, 400  # cells, for few events and for very many
# These clocks are log(t + c), with c this multiple of the median time to an event.
OFFSETS = {"mild log time": 1.0, "log time": 0.05}
_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Clock:
    """Time, or log time if there is an `offset`, scaled to run from 0 to 1 over the data."""

    name: str
    start: float
    end: float
    offset: float | None = None

    def __call__(self, t: Array) -> Array:
        if self.offset is None:
            return (t - self.start) / (self.end - self.start)
        return np.log1p((t - self.start) / self.offset) / self._log_length(self.offset)

    def time_per_unit(self, t: Array) -> Array:
        """How much time one unit of the clock stands for, near `t`."""
        if self.offset is None:
            return np.full(len(t), self.end - self.start)
        return (t - self.start + self.offset) * self._log_length(self.offset)

    def _log_length(self, offset: float) -> float:
        return float(np.log1p((self.end - self.start) / offset))


def prepare(data: Data) -> tuple[LifeTable, list[Clock], float]:
    """The cells, the three clocks, and the median time of the events."""
    start, end = observed_range(data)
    if isinstance(data, Lifetimes):
        times, weights = data.events()
    else:
        times, weights = data.midpoints.clip(start, end), data.occurrences
    require_events(weights.sum())
    deciles = _quantiles(times, weights, _SHARES[1:-1])
    median = float(deciles[4])
    wait = max(median - start, 1e-9 * (end - start))
    clocks = [Clock("time", start, end)]
    clocks += [Clock(name, start, end, share * wait) for name, share in OFFSETS.items()]
    if isinstance(data, LifeTable) and len(data) <= MOST:
        return data, clocks, median
    count = int(np.clip(30 * weights.sum() ** 0.2, FEWEST, MOST))
    edges = _spread(clocks, np.r_[start, deciles, end], count)
    if isinstance(data, LifeTable):
        return _merged(data, edges), clocks, median
    rounded = _rounding(data, times)
    return _of_rounded(data, edges, *rounded) if rounded else data.bin(edges), clocks, median


def _quantiles(times: Array, weights: Array, shares: Array) -> Array:
    if weights.min() == weights.max():
        return np.sort(times)[np.ceil(shares * len(times) * (1 - 1e-9)).astype(int) - 1]
    order = np.argsort(times)
    total = np.cumsum(weights[order])
    return times[order[np.searchsorted(total, shares * total[-1] * (1 - 1e-9))]]


def _spread(clocks: list[Clock], deciles: Array, count: int) -> Array:
    """Edges evenly spaced in a blend of time, log time and the share of the events."""
    time, log_time = clocks[0], clocks[-1]
    steps = np.geomspace(1, 1 + (time.end - time.start) / (log_time.offset or 1), 200) - 1
    t = np.union1d(deciles, (time.start + steps * (log_time.offset or 1)).clip(max=time.end))
    distinct, last = np.unique(deciles[::-1], return_index=True)
    share = np.interp(t, distinct, _SHARES[::-1][last])
    blend = 0.45 * time(t) + 0.25 * log_time(t) + 0.3 * share
    return np.unique(np.interp(np.linspace(blend[0], blend[-1], count + 1), blend, t))


def _rounding(records: Lifetimes, times: Array) -> tuple[float, float] | None:
    """The lattice of the event times. The first may be off it, as a zero moved to half a day is."""
    later = times[times > times.min()]
    start = np.full(len(later), records.span[0])
    return (lattice(Lifetimes(later, entry=start)) if later.size else None) or lattice(records)


def _of_rounded(records: Lifetimes, edges: Array, anchor: float, step: float) -> LifeTable:
    """Cells of whole steps, since unequal numbers of rounded times would show a false ripple.

    An event counts as half a step before its rounded time. Otherwise the rate would be the chance
    of an event within a step, which is below the hazard. But a first time off the lattice is a
    zero that was moved, so the times were not rounded up: they then go in the middles of steps.
    """
    start, end = edges[0], edges[-1]
    centred = 0.1 < (records.events()[0].min() - anchor) / step % 1 < 0.9
    anchor += centred * step / 2
    edges = anchor + step * np.unique(np.round((edges - anchor) / step))
    margin = 0.51 * step
    table = records.bin(np.r_[start, edges[(edges > start + margin) & (edges < end - margin)], end])
    if centred:
        return table
    exposure = np.maximum(table.exposure - table.occurrences * step / 2, table.exposure / 2)
    return LifeTable(table.edges, table.occurrences, exposure)


def _merged(table: LifeTable, edges: Array) -> LifeTable:
    nearest = np.rint(np.interp(edges[1:-1], table.edges, np.arange(len(table) + 1))).astype(int)
    kept = np.union1d(nearest, [0, len(table)])
    occurrences, exposure = (
        np.add.reduceat(v, kept[:-1]) for v in (table.occurrences, table.exposure)
    )
    return LifeTable(table.edges[kept], occurrences, exposure, open_ended=table.open_ended)

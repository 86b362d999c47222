"""The plots of fits, selections and step estimates. Matplotlib is loaded only with this module."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from hazardlib.checks import Array, Mask
from hazardlib.densities.pilots import marked_cells
from hazardlib.engine.regression import divide
from hazardlib.lifetimes import Lifetimes

if TYPE_CHECKING:
    from hazardlib.fit import Fit
    from hazardlib.selection.result import Selection

THIN = 10  # with fewer at risk, the data have run thin
MOST_RATES = 120
_THIN, _RISK_ROW = "hazardlib-thin", "hazardlib-at-risk"


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def as_text(label: object) -> str:
    """A user's label, safe from being read as mathematics or hidden from the legend."""
    text = str(label).replace("$", r"\$")
    return "\u200b" + text if text.startswith("_") else text


def plot_steps(times: Array, values: Array, quantity: str, ax: Axes | None, **style: Any) -> Axes:
    ax = axes(ax)
    if "label" in style:
        style["label"] = as_text(style["label"])
    ax.step(times, values, where="post", **style)
    _name_axes(ax, "time", quantity)
    return ax


def plot_scores(selection: "Selection", ax: Axes | None) -> Axes:
    ax = axes(ax)
    heights = []
    for name, minimum in selection.minima.items():
        curve = selection.scores[name].dropna() - minimum.score
        (line,) = ax.plot(curve.index, curve.to_numpy(), label=f"{name} score")
        marked = np.array([minimum.bandwidth, *minimum.rivals])
        points = np.interp(marked, curve.index, curve.to_numpy())
        ax.plot(marked[:1], points[:1], "o", color=line.get_color())
        if minimum.rivals:
            ax.plot(marked[1:], points[1:], "o", color=line.get_color(), markerfacecolor="white")
        # A score rises by powers of ten at its ends; show the valley.
        near = np.interp(minimum.bandwidth * np.array([0.4, 2.5]), curve.index, curve.to_numpy())
        heights.append(max(2 * near.min(), near.max() / 3, 1.5 * points.max()))
    chosen = f"choice, {selection.bandwidth:.3g}"
    ax.axvline(selection.bandwidth, color="0.3", linestyle=":", linewidth=1, label=chosen)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    if max(heights) > 0:
        ax.set_ylim(-0.05 * max(heights), max(heights))
    _name_axes(ax, "bandwidth", "score above its minimum")
    ax.legend()
    return ax


def plot_fit(
    fit: "Fit",
    ax: Axes | None,
    label: str | None,
    log: bool,
    limits: str | None,
    level: float,
    rates: bool,
    at_risk: bool,
    style: dict[str, Any],
) -> Axes:
    ax = axes(ax)
    if log:
        ax.set_yscale("log")
    log = ax.get_yscale() == "log"
    earlier = ax.get_ylim() if ax.has_data() else None
    cells = fit.table.midpoints[:: -(-len(fit.table) // 400)]
    t = np.union1d(np.linspace(*fit.support, 401), cells.clip(*fit.support))
    values, risk = fit(t), fit.at_risk(t)
    values[log & (values <= 0)] = np.nan
    thin = risk < THIN if risk.max() >= 1.5 * THIN else risk < risk.max() / 2
    name = None if label is None else as_text(label)
    (line,) = ax.plot(t, np.where(thin, np.nan, values), label=name, **style)
    colour = line.get_color()
    if thin.any():
        _draw_thin(ax, t, values, thin, colour, min(THIN, np.ceil(risk[~thin].min())))
    shown = [values[~thin]]
    if limits:
        lower, upper = getattr(fit, limits)(t, level)
        ax.fill_between(t, lower, upper, color=colour, alpha=0.18, linewidth=0)
        shown.append(np.minimum(upper, 2 * np.nanmax(values[~thin], initial=0))[~thin])
    if rates:
        x, crude = _crude_rates(fit)
        crude[log & (crude <= 0)] = np.nan
        ax.plot(x, crude, ".", color=colour, alpha=0.6, markersize=4)
        shown.append(np.minimum(crude, 1.5 * np.nanmax(values[~thin], initial=0)))
    _set_height(ax, values[~thin], np.concatenate(shown), earlier, log)
    _name_axes(ax, "time", fit.quantity)
    if at_risk:
        _write_at_risk(ax, fit, colour, name)
    entries = sorted(zip(*ax.get_legend_handles_labels()), key=lambda e: e[0].get_gid() == _THIN)
    if entries:
        ax.legend(*zip(*entries))
    return ax


def _name_axes(ax: Axes, x: str, y: str) -> None:
    ax.set(xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)


def _draw_thin(ax: Axes, t: Array, values: Array, thin: Mask, colour: Any, few: float) -> None:
    joined = thin | np.r_[thin[1:], False] | np.r_[False, thin[:-1]]
    ax.plot(t, np.where(joined, values, np.nan), color=colour, linestyle=":", alpha=0.7)
    name = f"fewer than {few:.3g} at risk"
    if name not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], color="0.4", linestyle=":", label=name, gid=_THIN)


def _crude_rates(fit: "Fit") -> tuple[Array, Array]:
    """A table's own rates, or those of a few dozen merged cells; times survival for a density."""
    table = fit.table
    most = MOST_RATES
    if isinstance(fit.data, Lifetimes):
        most = int(np.clip(np.sqrt(table.occurrences.sum()), 5, 40))
    starts = np.arange(0, len(table), -(-len(table) // most))
    events = table.occurrences
    if fit.quantity == "density":
        events = marked_cells(fit.data, table).numerator
    occurrences, exposure, moment = (
        np.add.reduceat(column, starts)
        for column in (events, table.exposure, table.exposure * table.midpoints)
    )
    return divide(moment, exposure, np.nan), divide(occurrences, exposure, np.nan)


def _set_height(
    ax: Axes, curve: Array, shown: Array, earlier: tuple[float, float] | None, log: bool
) -> None:
    """Fit the axis to where the data are rich: limits in a thin tail would flatten the curve."""
    top = float(np.nanmax(shown, initial=0))
    if top <= 0:
        return
    lowest = float(np.nanmin(curve))
    if log:
        bottom, top = max(lowest, float(np.nanquantile(curve, 0.05)) / 10) / 2, 1.5 * top
    else:
        bottom, top = min(1.05 * lowest, -0.02 * top), 1.05 * top
    if earlier is not None:
        bottom, top = min(bottom, earlier[0]), max(top, earlier[1])
    ax.set_ylim(bottom, top)


def _write_at_risk(ax: Axes, fit: "Fit", colour: Any, name: str | None) -> None:
    """A row of numbers under the axis, one at each tick; a further fit gets the next row."""
    row = sum(text.get_gid() == _RISK_ROW for text in ax.texts)
    style: dict[str, Any] = {"textcoords": "offset points", "fontsize": "small", "va": "top"}
    drop = -38 - 12 * row
    title = "at risk" if name is None else f"{name}, at risk"
    ax.annotate(title, (0, 0), (-12, drop), "axes fraction", ha="right", gid=_RISK_ROW, **style)
    style |= {"xycoords": ("data", "axes fraction"), "ha": "center", "color": colour}
    numbers: list[Annotation] = []

    def write(_: Axes) -> None:
        ticks = ax.get_xticks()
        while numbers:
            numbers.pop().remove()
        for tick, count in zip(ticks, _at_risk(fit, ticks)):
            if np.isfinite(count):
                numbers.append(ax.annotate(f"{count:,.0f}", (tick, 0), (0, drop), **style))

    write(ax)
    ax.callbacks.connect("xlim_changed", write)  # a longer group, or a zoom, moves the ticks


def _at_risk(fit: "Fit", t: Array) -> Array:
    """Records are counted exactly, and a table gives its cells' averages. NaN outside the fit."""
    averages = fit.at_risk(t)
    if not isinstance(fit.data, Lifetimes):
        return averages
    return fit.data.at_risk(np.maximum(t, np.nextafter(fit.support[0], np.inf))) + 0 * averages

"""One figure style, and a text summary of each figure that nbval can compare."""

from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure

from hazardlib.checks import Array

# The Okabe-Ito colours. Each has its own dashes, so that curves differ in greyscale too.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2))]
TRUTH: dict[str, Any] = {"color": "0.6", "linestyle": "-", "linewidth": 3.5, "zorder": 1.5}

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "figure.figsize": (7, 3.6),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.7,
    "lines.markersize": 4,
}


def setup() -> None:
    """Use the book's style and, in a notebook, print each figure's numbers beside its image."""
    import matplotlib.pyplot as plt
    from IPython.core.getipython import get_ipython

    shell: Any = get_ipython()
    if shell is not None:
        plt.close(plt.figure())  # starts the inline backend, which resets the formatters
        shell.display_formatter.formatters["text/plain"].for_type(
            Figure, lambda figure, printer, cycle: printer.text(summarise(figure))
        )
    mpl.rcParams.update(STYLE)


def summarise(figure: Figure) -> str:
    """A line for each thing drawn, rounded so as to hold across platforms."""
    lines = []
    for number, ax in enumerate(figure.axes, 1):
        if ax.get_label() != "<colorbar>":
            lines.append(f"axes {number}: {ax.get_ylabel()!r} against {ax.get_xlabel()!r}")
            lines += [f"  {kind}: {describe(x)}; {describe(y)}" for kind, x, y in _drawn(ax)]
    return "\n".join(lines)


def _drawn(ax: Axes) -> Iterator[tuple[Any, ...]]:
    for line in ax.lines:
        yield "line", *np.transpose(line.get_xydata())
    for collection in ax.collections:
        if isinstance(collection, QuadMesh):
            yield "mesh", collection.get_coordinates(), collection.get_array()
        elif isinstance(collection, PathCollection):
            yield "points", *np.ma.asarray(collection.get_offsets()).T
        elif paths := collection.get_paths():
            yield "shape", *np.concatenate([np.asarray(path.vertices) for path in paths]).T
    if ax.patches:
        corners = [p.get_patch_transform().transform(p.get_path().vertices) for p in ax.patches]
        yield "patches", *np.concatenate(corners).T
    for image in ax.images:
        yield "image", image.get_extent(), image.get_array()


def describe(values: Any) -> str:
    """The range, the mean, and a mean that leans on the later values, to notice a reordering."""
    flat: Array = np.ma.filled(np.ma.asarray(values, float), np.nan).ravel()
    flat = flat[np.isfinite(flat)]
    if not flat.size:
        return "empty"
    late = np.average(flat, weights=np.arange(1, flat.size + 1))
    low, high, mean, late = _rounded(np.array([flat.min(), flat.max(), flat.mean(), late]))
    return f"{low:g} to {high:g}, mean {mean:g}, late {late:g}"


def _rounded(values: Array) -> Array:
    """Three digits of the spread. Rounding twice settles ties that noise would decide."""
    size = np.abs(values).max()
    scale = max(np.ptp(values), 1e-3 * size)
    if size < 1e-12:
        return np.zeros(len(values))
    unit = 10.0 ** (np.floor(np.log10(scale) + 1e-6) - 2)
    return np.round(np.round(values / unit, 4)) * unit + 0.0
